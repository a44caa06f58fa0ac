"""A layer of sand for the artist's own materials: it lies on ledges, and gathers in corners."""

import math
from typing import Any

import bpy

from ...core.shading.constants import HEAD_ON
from ...core.shading.palette import Palette
from ..util import compat
from ..util.nodes import Graph, Socket, Sockets
from . import colour_space
from .surface import diffuse, frosted, grazing

NAME = "Sandsea Ledge Sand"
_MARK = "sandsea_ledge_sand"
_SLOPES = (36, 27)  # degrees, between which sand comes to rest
_DEPTH = 0.012  # m: the scale of its shaded relief
_CORNER = 0.35  # m, within which a wall shelters it
_INPUTS = {  # the type, default and tooltip of each
    "Amount": ("Float", 0.5, "How much of each ledge is covered"),
    "Dust": ("Float", 0.12, "How much sand clings to steep faces too"),
    "Sand Color": ("Color", (1, 1, 1, 1), ""),
    "Metre": ("Float", 1.0, "The length of a metre in the scene"),
}


def add_to(material: Any, palette: Palette, metre: float) -> None:
    """Put the layer between a material's shader and each of its outputs that lacks it."""
    graph = Graph(compat.node_tree(material, clear=False))
    outputs = [node for node in graph.tree.nodes if node.type == "OUTPUT_MATERIAL" and node.inputs["Surface"].links]
    for output in outputs:
        shader = output.inputs["Surface"].links[0].from_socket
        if _MARK in (getattr(shader.node, "node_tree", None) or ()):
            continue
        inputs = {"Surface": shader, "Sand Color": (*colour_space.to_working(palette.sand), 1), "Metre": metre}
        layer = graph.node("ShaderNodeGroup", inputs, node_tree=_group(), width=200)
        layer.location = output.location
        output.location.x += 260
        graph.tree.links.new(layer.outputs[0], output.inputs["Surface"])


def _group() -> Any:
    """Return the layer's node group, which all materials share."""
    if tree := next((tree for tree in bpy.data.node_groups if tree.get(_MARK) and not tree.library), None):
        return tree
    new: Any = bpy.data.node_groups.new(NAME, "ShaderNodeTree")
    new[_MARK] = True
    for side in ("INPUT", "OUTPUT"):
        new.interface.new_socket("Surface", in_out=side, socket_type="NodeSocketShader")
    for name, (kind, default, tooltip) in _INPUTS.items():
        new.interface.new_socket(name, description=tooltip, socket_type=f"NodeSocket{kind}").default_value = default
    graph = Graph(new)
    inputs = {socket.name: socket for socket in graph.node("NodeGroupInput").outputs}
    graph.node("NodeGroupOutput", {"Surface": _sanded(graph, inputs)})
    graph.arrange()
    return new


def _sanded(graph: Graph, inputs: Sockets) -> Socket:
    """Return the Surface with sand on it."""
    geometry = graph.node("ShaderNodeNewGeometry").outputs
    position = graph.vector("DIVIDE", geometry["Position"], inputs["Metre"])
    drifts = graph.noise(position, 0.7, detail=5, roughness=0.6, dimensions=3)[0]
    grains = graph.noise(position, 0.004, dimensions=3)[0]
    arguments = {"Distance": graph.product(inputs["Metre"], _CORNER)}
    openness = graph.node("ShaderNodeAmbientOcclusion", arguments, samples=4).outputs["AO"]
    crumbs = graph.noise(position, 0.06, detail=3, roughness=0.7, dimensions=3)[0]
    up = graph.sum(-0.24, (graph.split(geometry["Normal"])["Z"], 1.0), (drifts, 0.3), (crumbs, 0.18))
    level = graph.smoothstep(up, *(math.cos(math.radians(slope)) for slope in _SLOPES))
    supply = graph.sum(inputs["Amount"], (drifts, 1.0), (openness, -0.6), (grains, 0.1), (crumbs, 0.15))
    cover = graph.product(level, graph.smoothstep(supply, 0.3, 0.55), graph.smoothstep(inputs["Amount"], 0.0, 0.1))
    depth = graph.sum(0.0, (crumbs, 0.4), (drifts, 3.0))
    arguments = {"Height": depth, "Distance": graph.product(inputs["Metre"], _DEPTH), "Filter Width": 1.0}
    normal = graph.output("ShaderNodeBump", arguments)
    cover = graph.math("MAXIMUM", cover, graph.product(inputs["Dust"], drifts, 2.0))
    colour = graph.scale(frosted(graph, inputs["Sand Color"], grazing(graph)), graph.sum(HEAD_ON, (grains, 0.4)))
    return graph.mix_shaders(cover, inputs["Surface"], diffuse(graph, colour, normal))
