"""Modifiers that show something else in place of a field's own mesh, which they leave untouched."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ...core.util.arrays import Doubles
from ..util import undo
from ..util.nodes import Graph, Socket, remove_tree

PREVIEW, VIEWPORT, MIGRATION = "Sandsea Preview", "Sandsea Viewport", "Sandsea Migration"

_ORDER = (VIEWPORT, MIGRATION, PREVIEW)  # each hides those before it
_MARK = "sandsea_stand_in"
_SHOWN_ATTRIBUTES = ("sand", "vegetation", "moisture")


def geometry_tree(name: str, make: Callable[[Graph, Socket], Socket]) -> Any:
    """Return a new geometry node group whose output is `make(graph, its input)`."""
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    graph = Graph(tree)
    graph.node("NodeGroupOutput", {"Geometry": make(graph, graph.node("NodeGroupInput").outputs["Geometry"])})
    graph.arrange()
    return tree


def find(obj: Any, name: str) -> Any:
    """Return one of these modifiers, also if the artist has renamed it, or None."""
    trees = ((modifier, getattr(modifier, "node_group", None)) for modifier in obj.modifiers)
    renamed = (modifier for modifier, tree in trees if tree and _MARK in tree and tree.name.startswith(name))
    return obj.modifiers.get(name) or next(renamed, None)


def add(obj: Any, name: str, make: Callable[[Graph, Socket], Socket], in_renders: bool = False) -> None:
    """Add or replace one of these modifiers, ahead of the artist's own."""
    modifier = find(obj, name) or obj.modifiers.new(name, "NODES")
    modifier.node_group, modifier.show_render, modifier.show_in_editmode = geometry_tree(name, make), in_renders, False
    modifier.node_group[_MARK] = True
    place = sum(bool(find(obj, earlier)) for earlier in _ORDER[: _ORDER.index(name)])
    obj.modifiers.move(obj.modifiers.find(modifier.name), place)
    remove_unused()


def remove(obj: Any, name: str) -> None:
    """Take a modifier off, with whatever only it used."""
    if modifier := find(obj, name):
        undo.note_unrecorded_change()
        obj.modifiers.remove(modifier)
        remove_unused()


def remove_unused() -> None:
    """Remove the node groups of these modifiers that no field has any more, and the meshes that they held."""
    data: Any = bpy.data
    for tree in [tree for tree in data.node_groups if _MARK in tree and tree.users == 0]:
        undo.note_unrecorded_change()
        remove_tree(tree)
    for holder in [obj for obj in data.objects if _MARK in obj and obj.users == 0]:
        undo.note_unrecorded_change()
        data.meshes.remove(holder.data)  # which removes the object too


def new_holder(mesh: Any) -> Any:
    """Return an object in no scene, by which nodes can read a mesh. `remove_unused` removes both once nothing does."""
    holder: Any = bpy.data.objects.new(mesh.name, mesh)
    holder[_MARK] = True
    return holder


def mesh_geometry(graph: Graph, obj: Any, mesh: Any) -> Socket:
    """Return a socket with the geometry of `mesh`, in the field's material."""
    holder = new_holder(mesh)
    return _with_material(graph, graph.node("GeometryNodeObjectInfo", {"Object": holder}).outputs["Geometry"], obj)


def match_materials(obj: Any) -> None:
    """Give these modifiers the field's first material, if the artist has changed it."""
    material = obj.data.materials[0] if obj.data.materials else None

    def stale(tree: Any) -> list[Any]:
        sockets = (node.inputs["Material"] for node in tree.nodes if node.type == "SET_MATERIAL")
        return [socket for socket in sockets if socket.default_value != material]

    for modifier in filter(None, (find(obj, name) for name in _ORDER)):
        if modifier.node_group and stale(modifier.node_group):
            undo.note_unrecorded_change()
            for socket in stale(_own_tree(modifier)):
                socket.default_value = material


def transform_output(obj: Any, name: str, matrix: Doubles) -> None:
    """Put what one of these modifiers shows through a 4 x 4 matrix."""
    modifier = find(obj, name)
    if not (modifier and modifier.node_group) or np.array_equal(matrix, np.eye(4)):
        return
    graph = Graph(_own_tree(modifier))
    (link,) = (link for link in graph.tree.links if link.to_node.type == "GROUP_OUTPUT")
    geometry, output = link.from_socket, link.to_socket
    *axes, origin = (tuple(column) for column in matrix[:3].T.tolist())
    parts = graph.split(graph.node("GeometryNodeInputPosition").outputs[0])
    position = graph.vector_sum(origin, *zip(parts, axes, strict=True))
    geometry = graph.node("GeometryNodeSetPosition", {0: geometry, "Position": position}).outputs[0]
    if np.linalg.det(matrix) < 0:
        geometry = graph.node("GeometryNodeFlipFaces", {0: geometry}).outputs[0]
    graph.tree.links.new(geometry, output)
    graph.arrange()


def _own_tree(modifier: Any) -> Any:
    """Return the modifier's node group, copied first if a duplicate of the field or a library has it too."""
    if modifier.node_group.users > 1 or modifier.node_group.library:
        modifier.node_group = modifier.node_group.copy()
    return modifier.node_group


def _with_material(graph: Graph, geometry: Socket, obj: Any) -> Socket:
    """Return `geometry` with the field's first material set on it."""
    material = obj.data.materials[0] if obj.data.materials else None
    return graph.node("GeometryNodeSetMaterial", {0: geometry, "Material": material}).outputs[0]


def show_preview(obj: Any, mesh: Any) -> None:
    """Show a sketch's mesh in the viewport in place of the field's own."""
    add(obj, PREVIEW, lambda graph, _own: mesh_geometry(graph, obj, mesh))


def decimate_viewport(obj: Any, shape: tuple[int, int], resolution: int) -> None:
    """Show only some rows and columns in the viewport. `shape` is the terrain's; a resolution of 0 shows them all."""
    rows, columns = shape[0] + 2, shape[1] + 2
    if not 0 < resolution < max(shape) or len(obj.data.vertices) != rows * columns:
        remove(obj, VIEWPORT)
        return
    few_rows, few_columns = (max(2, round(side * resolution / max(shape))) for side in shape)

    def thinned(graph: Graph, own: Socket) -> Socket:
        size: dict[str | int, Socket] = {"Size X": 1, "Size Y": 1, "Vertices X": few_columns, "Vertices Y": few_rows}
        grid = graph.node("GeometryNodeMeshGrid", size).outputs["Mesh"]
        position = graph.node("GeometryNodeInputPosition").outputs["Position"]
        x, y, _ = graph.split(position)
        row = graph.math("ROUND", graph.math("MULTIPLY_ADD", y, 1 - rows, (rows - 1) / 2))
        column = graph.math("ROUND", graph.math("MULTIPLY_ADD", x, columns - 1, (columns - 1) / 2))
        index = graph.math("MULTIPLY_ADD", row, columns, column)

        def sampled(value: Socket, kind: str) -> Socket:
            inputs: dict[str | int, Socket] = {"Geometry": own, "Value": value, "Index": index}
            return graph.node("GeometryNodeSampleIndex", inputs, data_type=kind, clamp=True).outputs["Value"]

        for name in _SHOWN_ATTRIBUTES:
            grid = store(graph, grid, name, sampled(read_attribute(graph, name), "FLOAT"))
        placed = sampled(position, "FLOAT_VECTOR")
        grid = graph.node("GeometryNodeSetPosition", {0: grid, "Position": placed}).outputs[0]
        grid = graph.node("GeometryNodeSetShadeSmooth", {0: grid}).outputs[0]
        return _with_material(graph, grid, obj)

    add(obj, VIEWPORT, thinned)


def read_attribute(graph: Graph, name: Socket) -> Socket:
    """Return a socket that reads a float attribute."""
    return graph.node("GeometryNodeInputNamedAttribute", {"Name": name}).outputs["Attribute"]


def store(graph: Graph, geometry: Socket, name: str, value: Socket) -> Socket:
    """Return `geometry` with a float attribute written to it."""
    return graph.node("GeometryNodeStoreNamedAttribute", {0: geometry, "Name": name, "Value": value}).outputs[0]
