"""The modifier that presses tracks into the sand in renders.

Faces near a print are halved until they are small enough for their distance from the camera. Each vertex then takes
the relief of its nearest print, from the image in `core.placed.prints`.
"""

from typing import Any

from ...core.placed import prints
from ...core.shading.palette import COVERING_DEPTH
from ..util import compat
from ..util.nodes import Graph, Socket, Sockets
from . import displacement, modifiers, textures
from .modifiers import get_attribute, store_attribute
from .surface import REST_NORMAL

NAME = "Sandsea Tracks"
_INPUTS: dict[str, tuple[str, Any]] = {"Prints": ("Object", None), "Relief": ("Image", None)}
_HALVINGS = 10
_FINEST_FACE, _FACE_PER_METRE, _COARSEST_FACE = 0.018, 0.0016, 0.2  # m; the second for each metre from the camera
_DUNE_NORMAL, _FLAT_NORMAL, _PRINT = "dune_normal", "flat_normal", "nearest_print"  # attributes, while it works


def add(obj: Any) -> Any:
    """Add and return the modifier. It needs its Prints: an object with a vertex for each, in metres."""
    modifier = modifiers.add(obj, NAME, _INPUTS, _build)
    image = prints.print_image() * (0.5 / prints.MAX_RELIEF, 0.5 / prints.MAX_RELIEF, 1) + (0.5, 0.5, 0)
    compat.set_input(modifier, "Relief", textures.find("Prints") or textures.precise_image("Prints", image.clip(0, 1)))
    return modifier


def keep_last(obj: Any) -> None:
    """Keep the modifier after that of the ripples, which would subdivide its small faces again."""
    ours, ripples = (modifiers.find(obj, name) for name in (NAME, displacement.NAME))
    if ours and ripples and (place := obj.modifiers.find(ripples.name)) > obj.modifiers.find(ours.name):
        obj.modifiers.move(obj.modifiers.find(ours.name), place)


def _build(graph: Graph, inputs: Sockets) -> Socket:
    """Return the mesh with its tracks."""
    points = graph.node("GeometryNodeObjectInfo", {"Object": inputs["Prints"]}).outputs["Geometry"]
    parts = graph.node("GeometryNodeSeparateComponents", {0: inputs["Geometry"]}).outputs
    split = graph.group("Sandsea Track Faces", _faces_near_prints, {"Mesh": parts["Mesh"], "Prints": points})
    target = graph.sum(0.0, (modifiers.camera_distance(graph, inputs), _FACE_PER_METRE))
    target = graph.math("MINIMUM", graph.math("MAXIMUM", target, _FINEST_FACE), _COARSEST_FACE)
    step = graph.group("Sandsea Halve Faces", _halved, {"Mesh": split["Near"], "Prints": points, "Size": target})
    finished, halving = [step["Done"]], step["Done"].node.node_tree
    for _ in range(_HALVINGS - 1):
        arguments = {"Mesh": step["Halved"], "Prints": points, "Size": target}
        step = graph.node("GeometryNodeGroup", arguments, node_tree=halving).outputs
        finished.append(step["Done"])
    fine = modifiers.join_geometry(graph, *finished, step["Halved"])
    pressed = graph.group("Sandsea Press", _pressed, {"Mesh": fine, "Prints": points, "Relief": inputs["Relief"]})
    return modifiers.join_geometry(graph, split["Rest"], pressed["Mesh"], parts["Instances"])


def _plan(graph: Graph) -> Socket:
    return graph.vector("MULTIPLY", graph.output("GeometryNodeInputPosition"), (1, 1, 0))


def _print_distance(graph: Graph, points: Socket) -> Socket:
    arguments = {0: points, "Sample Position": _plan(graph)}
    return graph.node("GeometryNodeProximity", arguments, target_element="POINTS").outputs["Distance"]


def _face_size(graph: Graph) -> Socket:
    return graph.math("SQRT", graph.output("GeometryNodeInputMeshFaceArea"))


def _touches_print(graph: Graph, points: Socket, faces: float) -> Socket:
    """Return whether the middle of a face is within a print's reach and so many of its own sizes."""
    return graph.math("LESS_THAN", _print_distance(graph, points), graph.sum(prints.REACH, (_face_size(graph), faces)))


def _rest_normal(graph: Graph, fallback: Socket) -> Socket:
    """Return the rest normal where the mesh has one, and otherwise the `fallback`."""
    stored = get_attribute(graph, REST_NORMAL, "FLOAT_VECTOR")
    is_missing = graph.math("LESS_THAN", graph.vector_to_scalar("LENGTH", stored), 0.5)
    return graph.vector_sum(stored, (fallback, is_missing))


def _faces_near_prints(graph: Graph, inputs: Sockets) -> Sockets:
    """Split a Mesh into the faces Near the Prints and the Rest. Both keep its normals, which the cut would change."""
    mesh = store_attribute(
        graph, inputs["Mesh"], _PRINT, _touches_print(graph, inputs["Prints"], 1.2), "BOOLEAN", "FACE"
    )
    is_near, normal = get_attribute(graph, _PRINT, "BOOLEAN"), graph.output("GeometryNodeInputNormal")
    kept = _rest_normal(graph, graph.scale(normal, graph.product(is_near, displacement.is_smooth(graph))))
    mesh = store_attribute(graph, mesh, REST_NORMAL, kept, "FLOAT_VECTOR")
    parts = graph.node("GeometryNodeSeparateGeometry", {0: mesh, "Selection": is_near}, domain="FACE").outputs
    near = store_attribute(
        graph, parts["Selection"], _DUNE_NORMAL, _rest_normal(graph, normal), "FLOAT_VECTOR", "CORNER"
    )
    return {"Near": near, "Rest": parts["Inverted"]}


def _halved(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the faces of a Mesh that are Done, and the others Halved: those at Prints that are over some Size."""
    is_large = graph.math("GREATER_THAN", _face_size(graph), inputs["Size"])
    selection = graph.product(is_large, _touches_print(graph, inputs["Prints"], 1.0))
    parts = graph.node(
        "GeometryNodeSeparateGeometry", {0: inputs["Mesh"], "Selection": selection}, domain="FACE"
    ).outputs
    return {"Done": parts["Inverted"], "Halved": graph.output("GeometryNodeSubdivideMesh", {0: parts["Selection"]})}


def _pressed(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Mesh with the Relief of its nearest Prints in place of ripples, and rest normals to match."""
    nearest = graph.output("GeometryNodeSampleNearest", {0: inputs["Prints"], "Sample Position": _plan(graph)})
    mesh = store_attribute(graph, inputs["Mesh"], "print_index", nearest, "INT")

    def of_print(name: str) -> Socket:
        value, index = get_attribute(graph, name, "FLOAT_VECTOR"), get_attribute(graph, "print_index", "INT")
        arguments = {0: inputs["Prints"], "Value": value, "Index": index}
        return graph.output("GeometryNodeSampleIndex", arguments, data_type="FLOAT_VECTOR")

    offset, tile = graph.vector("SUBTRACT", _plan(graph), of_print("position")), of_print("tile")
    local = graph.join(*(graph.vector_to_scalar("DOT_PRODUCT", offset, of_print(name)) for name in ("ahead", "aside")))
    local = graph.vector(
        "MINIMUM", graph.vector("MAXIMUM", graph.scale(local, 1 / prints.TILE_SIZE), (-0.49,) * 3), (0.49,) * 3
    )
    place = graph.vector("DIVIDE", graph.vector_sum((0.5, 0.5, 0), (tile, 1.0), (local, 1.0)), (prints.VARIANTS, 3, 1))
    texel = textures.sample(graph, inputs["Relief"], place)[0]
    texel = graph.vector_sum((-prints.MAX_RELIEF, -prints.MAX_RELIEF, 0), (texel, (2 * prints.MAX_RELIEF,) * 2 + (1,)))
    fresh, old, mask = graph.split(graph.vector("MULTIPLY", texel, of_print("strength")))

    dune = get_attribute(graph, _DUNE_NORMAL, "FLOAT_VECTOR")
    fall = graph.math("DIVIDE", graph.vector_to_scalar("DOT_PRODUCT", offset, dune), graph.split(dune)["Z"])
    fall = graph.output("ShaderNodeClamp", {0: fall, "Min": -prints.MAX_RELIEF, "Max": prints.MAX_RELIEF})
    relief = graph.sum(fresh, (old, 1.0), (graph.product(fall, mask, graph.split(tile)["Z"]), prints.TERRACING))
    relief = graph.product(relief, graph.smoothstep(get_attribute(graph, "sand"), 0.0, 2 * COVERING_DEPTH, 0.15, 1.0))
    mesh = store_attribute(
        graph, mesh, "shelter", graph.math("MAXIMUM", get_attribute(graph, "shelter"), mask), "FLOAT"
    )
    erased = graph.product(get_attribute(graph, displacement.RIPPLE_RISE), mask, -1)
    mesh = graph.output("GeometryNodeSetPosition", {0: mesh, "Offset": graph.join(0.0, 0.0, erased)})
    normal = graph.output("GeometryNodeInputNormal")
    mesh = store_attribute(graph, mesh, _FLAT_NORMAL, normal, "FLOAT_VECTOR")
    mesh = graph.output("GeometryNodeSetPosition", {0: mesh, "Offset": graph.join(0.0, 0.0, relief)})
    tilted = graph.vector_sum(dune, (normal, 1.0), (get_attribute(graph, _FLAT_NORMAL, "FLOAT_VECTOR"), -1.0))
    mesh = store_attribute(graph, mesh, REST_NORMAL, graph.scale(tilted, displacement.is_smooth(graph)), "FLOAT_VECTOR")
    for name in (_DUNE_NORMAL, _FLAT_NORMAL, "print_index"):
        mesh = graph.output("GeometryNodeRemoveAttribute", {0: mesh, "Name": name})
    return {"Mesh": mesh}
