"""Geometry nodes that scatter points which stay put, however the mesh under them slides or the camera moves.

Each square of a fixed grid has one point, which is dropped onto the surface from above.
"""

import math

from ..util.nodes import Graph, Socket, Sockets
from . import modifiers
from .modifiers import get_attribute, store_attribute

_GROUND_SAMPLE, _GROUND_NORMAL = "underfoot", "ground_normal"
_RIM = 0.01  # m inside the mesh's edge


def random_vector(graph: Graph, seed: int) -> Socket:
    """Return three random numbers from 0 to 1 for each point, which depend only on its ID and the seed."""
    point_id = graph.output("GeometryNodeInputID")
    hashed = graph.output("FunctionNodeHashValue", {"Value": point_id, "Seed": seed})
    small = graph.output("FunctionNodeIntegerMath", {0: hashed, 1: 2**22}, operation="MODULO")
    return graph.node("ShaderNodeTexWhiteNoise", {"W": small}, noise_dimensions="1D").outputs["Color"]


def grid_points(
    graph: Graph, centre: Socket, spacing: Socket, columns: Socket, rows: Socket, layers: int = 1
) -> Socket:
    """Return one random point in each square of a grid round `centre`. `spacing` may differ between `layers`."""
    index = graph.output("GeometryNodeInputIndex")
    column = graph.math("FLOORED_MODULO", index, columns)
    row = graph.math("FLOOR", graph.math("DIVIDE", graph.sum(0.5, (index, 1)), columns))
    row = graph.math("FLOORED_MODULO", row, rows)
    corner = graph.vector_sum(graph.scale(centre, graph.math("DIVIDE", 1, spacing)), (graph.join(columns, rows), -0.5))
    square = graph.vector("FLOOR", graph.vector_sum(graph.join(column, row, spacing), (corner, (1, 1, 0))))
    points = graph.output("GeometryNodePoints", {"Count": graph.product(columns, rows, layers)})
    hashed = graph.node("FunctionNodeHashValue", data_type="VECTOR")
    graph.tree.links.new(graph.vector("ADD", square, graph.join(0.0, 0.0, spacing)), hashed.inputs["Value"])
    points = graph.output("GeometryNodeSetID", {0: points, "ID": hashed.outputs[0]})
    plan = graph.vector("MULTIPLY", graph.vector("ADD", square, random_vector(graph, 0)), (1, 1, 0))
    return graph.output("GeometryNodeSetPosition", {0: points, "Position": graph.scale(plan, spacing)})


def refresh_bounds(graph: Graph, terrain: Socket) -> Socket:
    """Return the mesh 1 mm lower: moving it makes Blender drop bounds cached before a script last reshaped it."""
    return graph.output("GeometryNodeSetPosition", {0: terrain, "Offset": (0, 0, -1e-3)})


def drop_points(graph: Graph, points: Socket, terrain: Socket, target: Socket, attribute: str) -> Socket:
    """Return the points over `terrain`, dropped onto `target` (all or part of it), whose `attribute` they sample."""
    inputs = {"Points": points, "Terrain": terrain, "Target": target, "Layer": get_attribute(graph, attribute)}
    return graph.group("Sandsea Drop", _drop, inputs)["Points"]


def _drop(graph: Graph, inputs: Sockets) -> Sockets:
    """Cast each of the Points down onto the Target, and return those that lie within the field."""
    points, terrain = inputs["Points"], inputs["Terrain"]
    position = graph.output("GeometryNodeInputPosition")
    box = graph.node("GeometryNodeBoundBox", {"Geometry": terrain}).outputs
    # A migrating mesh slides off one edge of the field; the points there take the height of its rim.
    above = graph.vector("ADD", position, (0, 0, 1e6))
    above = graph.vector("MAXIMUM", above, graph.vector("ADD", box["Min"], (_RIM,) * 3))
    above = graph.vector("MINIMUM", above, graph.vector("ADD", box["Max"], (-_RIM, -_RIM, 1)))
    up = graph.split(graph.output("GeometryNodeInputNormal"))["Z"]
    arguments = {
        "Target Geometry": inputs["Target"],
        "Attribute": graph.join(inputs["Layer"], up, graph.split(position)["Z"]),
        "Source Position": above,
        "Ray Length": 1e5,
    }
    hit = graph.node("GeometryNodeRaycast", arguments, data_type="FLOAT_VECTOR").outputs
    points = store_attribute(graph, points, _GROUND_SAMPLE, hit["Attribute"], "FLOAT_VECTOR")
    points = store_attribute(graph, points, _GROUND_NORMAL, hit["Hit Normal"], "FLOAT_VECTOR")
    height = graph.split(get_attribute(graph, _GROUND_SAMPLE, "FLOAT_VECTOR"))["Z"]
    points = graph.output("GeometryNodeSetPosition", {0: points, "Offset": graph.join(0.0, 0.0, height)})
    return {"Points": select_geometry(graph, points, modifiers.edge_distance(graph, terrain))}


def ground_at_points(graph: Graph, steepest: tuple[float, float]) -> tuple[Socket, Socket]:
    """Return dropped points' sampled attribute, and a mask that falls from 1 to 0 between two slopes in degrees."""
    value, up, _ = graph.split(get_attribute(graph, _GROUND_SAMPLE, "FLOAT_VECTOR"))
    return value, graph.smoothstep(up, *(math.cos(math.radians(slope)) for slope in steepest[::-1]))


def instance_scale(graph: Graph, share: Socket) -> Socket:
    """Return a scale that is 0 for hidden points, and rises to 1 for most of the visible `share`."""
    margin = graph.math("SUBTRACT", share, graph.split(random_vector(graph, 5))["X"])
    return graph.math("SQRT", graph.smoothstep(graph.math("DIVIDE", margin, share), 0.0, 0.3))


def select_geometry(graph: Graph, geometry: Socket, where: Socket, domain: str = "POINT") -> Socket:
    """Return the part of the geometry where a number is above 0."""
    return graph.output("GeometryNodeSeparateGeometry", {0: geometry, "Selection": where}, domain=domain)


def sand_tails(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Tails of sand behind Points of a Radius, in the Field's own material."""
    mound = graph.output("GeometryNodeMeshGrid", {"Size X": 2, "Size Y": 2, "Vertices X": 9, "Vertices Y": 7})
    position = graph.output("GeometryNodeInputPosition")
    x, y, _ = graph.split(position)
    outward = graph.vector_to_scalar("LENGTH", position)
    # A bell that is round upwind and pointed downwind. Its skirt stays under the ground where that falls away.
    shape = graph.join(
        graph.sum(graph.product(x, 2.0), (graph.math("POWER", graph.math("MAXIMUM", x, 0), 2), 3.0)),
        graph.product(y, graph.smoothstep(x, -0.2, 1.0, 2.3, 1.0)),
        graph.math(
            "ADD", graph.smoothstep(outward, 0.0, 1.2, 0.36, -0.2), graph.smoothstep(outward, 0.8, 1.1, 0.0, -1.0)
        ),
    )
    mound = graph.output("GeometryNodeSetPosition", {0: mound, "Position": shape})
    mound = graph.output("GeometryNodeSetShadeSmooth", {0: mound})
    turn = graph.output("FunctionNodeEulerToRotation", {0: graph.join(0.0, 0.0, inputs["Heading"])})
    normal = get_attribute(graph, _GROUND_NORMAL, "FLOAT_VECTOR")
    turn = graph.output("FunctionNodeAlignRotationToVector", {"Rotation": turn, "Vector": normal})
    arguments = {"Points": inputs["Points"], "Selection": inputs["Radius"], "Instance": mound, "Rotation": turn}
    tails = graph.output("GeometryNodeInstanceOnPoints", arguments | {"Scale": inputs["Radius"]})
    tails = store_attribute(graph, graph.output("GeometryNodeRealizeInstances", {0: tails}), "sand", 0.06, "FLOAT")
    # One of the field's faces brings its materials along, and is then removed.
    first_face = graph.math("LESS_THAN", graph.output("GeometryNodeInputIndex"), 0.5)
    joined = modifiers.join_geometry(graph, select_geometry(graph, inputs["Field"], first_face, "FACE"), tails)
    joined = graph.output("GeometryNodeSetMaterialIndex", {0: joined})
    return {
        "Tails": modifiers.as_instance(
            graph, select_geometry(graph, joined, graph.output("GeometryNodeInputIndex"), "FACE")
        )
    }
