"""The modifier for lone tufts of grass and bushes round the camera, and the tails of sand that they shelter."""

from typing import Any

from ...core.shading.palette import Palette
from ..util.nodes import Graph, Socket, Sockets
from . import material, modifiers, scatter, shrubs
from .modifiers import get_attribute, store_attribute

NAME = "Sandsea Tufts"
_INPUTS = {
    "Field": ("Object", None),
    "Density": ("Float", 0.3),
    "Heading": ("Float", 0.0),
    "Color": ("Color", (*Palette.plants, 1)),
}
_SQUARES = 130  # across the grid of each size
_SPACINGS, _RADII = (1.6, 8.0), ((0.1, 0.34), (0.3, 1.3))  # m, of grass and of bushes
_SLOPE_LIMITS = (8.0, 17.0)  # degrees
_DETAIL = 4.0  # times as fine as shrubs: they are few, and a long lens may pick one out
_ON_DUNES = 0.035  # the share that also grows on deep sand


def add(holder: Any) -> None:
    """Add the modifier to an object that is a field's child."""
    modifiers.add(holder, NAME, _INPUTS, _build).show_viewport = True  # the object itself is hidden there


def _build(graph: Graph, inputs: Sockets) -> Socket:
    """Return the holder's own geometry, with the plants and their tails."""
    field = modifiers.field_geometry(graph, inputs)
    arguments = {"Field": field} | {name: inputs[name] for name in ("Density", "Color", modifiers.METRE)}
    stands = graph.group("Sandsea Tuft Places", _stands, arguments)["Stands"]
    sprigs = graph.group("Sandsea Sprigs", shrubs.sprigs, {"Stands": stands})["Sprigs"]
    leaves = material.new_material(NAME, shrubs.leaf_shader, Palette.plants)
    sprigs = graph.output("GeometryNodeSetMaterial", {"Geometry": sprigs, "Material": leaves})
    arguments = {
        "Points": stands,
        "Radius": get_attribute(graph, "girth"),
        "Field": field,
        "Heading": inputs["Heading"],
    }
    tails = graph.group("Sandsea Tails", scatter.sand_tails, arguments)["Tails"]
    return modifiers.join_geometry(graph, inputs["Geometry"], tails, modifiers.as_instance(graph, sprigs))


def _stands(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Stands of the plants: in clusters, and mostly where the sand is thin."""
    terrain, distance = scatter.refresh_bounds(graph, inputs["Field"]), modifiers.camera_distance(graph, inputs)
    is_bush = graph.math("GREATER_THAN", graph.output("GeometryNodeInputIndex"), _SQUARES**2 - 0.5)
    spacing = graph.smoothstep(is_bush, 0, 1, *_SPACINGS)
    points = scatter.grid_points(graph, modifiers.camera_position(graph, inputs), spacing, _SQUARES, _SQUARES, 2)
    points = store_attribute(graph, points, "bush", is_bush, "FLOAT")
    is_bush, position = get_attribute(graph, "bush"), graph.output("GeometryNodeInputPosition")
    reach = graph.smoothstep(is_bush, 0, 1, *(_SQUARES / 2 * spacing for spacing in _SPACINGS))
    clusters = graph.smoothstep(graph.noise(position, 55.0, detail=3, roughness=0.65)[0], 0.45, 0.68, 0.04, 1.0)
    near = graph.math("SUBTRACT", 0.55 * _SQUARES * _SPACINGS[1], distance)
    near = graph.product(near, graph.math("LESS_THAN", get_attribute(graph, "shelter"), 0.2))  # not indoors or in props
    points = scatter.drop_points(graph, points, terrain, scatter.select_geometry(graph, terrain, near, "FACE"), "sand")
    sand, level = scatter.ground_at_points(graph, _SLOPE_LIMITS)
    fade = graph.smoothstep(graph.math("DIVIDE", distance, reach), 0.5, 1.0, 1.0, 0.0)
    share = graph.product(clusters, graph.smoothstep(sand, 0.3, 5.0, 1.0, _ON_DUNES), fade, level, inputs["Density"])
    radii = tuple(graph.smoothstep(is_bush, 0, 1, *pair) for pair in zip(*_RADII, strict=True))
    return shrubs.grow(graph, inputs | {"Size": 1.0}, points, share, radii, graph.sum(0.6, (is_bush, -0.55)), _DETAIL)
