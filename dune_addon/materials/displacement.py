"""The modifier that refines the mesh round the camera: kinked brinks, avalanche tongues, and nearest of all ripples.

Each stage subdivides a disc of the one before, and adds a relief that falls to nothing at that disc's rim. So no crack
opens, and nothing appears suddenly while the camera moves.
"""

import math
from functools import partial
from typing import Any

from ...core.shading.palette import COVERING_DEPTH
from ...core.shading.textures.patterns import MAX_TONGUE_HEIGHT, TONGUE_IMAGE_SIZE
from ..util import compat, drivers
from ..util.nodes import Graph, Socket, Sockets
from . import keys, material, modifiers, ripples, sand, textures
from .modifiers import get_attribute, store_attribute
from .surface import REST_NORMAL, wind_frame

NAME = "Sandsea Ripples"
RIPPLE_RISE = "ripple_rise"  # an attribute: the metres by which a vertex was raised, so that tracks can undo it
_DRIVEN_INPUTS = {"Heading": keys.HEADING, "Wavelength": keys.WAVELENGTH, "Travel": keys.TRAVEL, "Repose": keys.REPOSE}
_INPUTS: dict[str, tuple[str, Any]] = {"Radius": ("Float", 5.0), "Height": ("Float", 1.0), "Tile": ("Image", None)}
_INPUTS |= dict.fromkeys(["Ripples Across", *_DRIVEN_INPUTS], ("Float", 1.0))
_FACES_PER_RIPPLE = 4.5  # at least, along the wind
_MAX_FACES = 1_500_000  # in a disc; beyond them, the radius shrinks
_MAX_SUBDIVISIONS = 9  # halvings of a cell

_BRINK = "brink"  # an attribute: 1 on a brink, falling to 0 a cell away
_COARSE_FACE, _COARSE_REACH = 0.27, 9.0  # m across the faces that carry tongues, and their radius in that of ripples
_BRINK_REACH = 6.0  # in the radius of those faces, on cells of 1 m or less; larger cells cost more, and reach less far
_KINKS = ((3.0, 0.06), (0.6, 0.06))  # m: the length of a brink's bends and their size, on the whole field and nearby
_ROUNDING = 10  # passes of blur over the subdivided faces
_SLUMP_LENGTH, _SLUMP_DEPTH, _STRETCH_LENGTH = 0.8, 0.05, 9.0  # m

_LEGACY_LAYERS = ((0.86, -4.0), (1.17, 5.0))  # scale, and rotation in degrees
_LEGACY_STRETCH = 1.5
_LEGACY_HEIGHT = 4 / (17 * 8**0.5)  # wavelengths between 0 and 1 in the image's blue


def add(obj: Any) -> Any:
    """Add and return the modifier, driven by the custom properties that the material reads."""
    image = material.ripple_image(obj.data)
    version = image.get(keys.VERSION)
    modifier = modifiers.add(obj, NAME, _INPUTS, partial(_build, version=version), version)
    compat.set_input(modifier, "Tile", image)
    compat.set_input(modifier, "Ripples Across", image[ripples.COUNT_KEY])
    for name, key in _DRIVEN_INPUTS.items():
        drivers.add(obj, compat.input_path(modifier, name), -1, obj, f'["{key}"]')
    return modifier


def _build(graph: Graph, inputs: Sockets, version: int | None) -> Socket:
    """Return the refined mesh, for a material of this version."""
    mesh, metre = inputs["Geometry"], {modifiers.METRE: inputs[modifiers.METRE]}
    width, depth = modifiers.extent(graph, mesh)
    faces = graph.node("GeometryNodeAttributeDomainSize", {"Geometry": mesh}).outputs["Face Count"]
    cell = graph.math("SQRT", graph.math("DIVIDE", graph.product(width, depth), faces))
    mesh = graph.group("Sandsea Brinks", _kinked_brinks, {"Mesh": mesh, "Cell": cell})["Mesh"]

    reach = graph.product(inputs["Radius"], _COARSE_REACH)
    arguments = {"Mesh": mesh, "Cell": cell, "Face": graph.product(_COARSE_FACE, 1.0), "Radius": reach} | metre
    coarse = graph.group("Sandsea Disc", partial(_subdivided_disc, is_first=True), arguments)
    relief = graph.group("Sandsea Tongues", _tongues, {name: inputs[name] for name in ("Heading", "Repose")})["Offset"]
    crumbled = graph.output("GeometryNodeSetPosition", {0: coarse["Disc"], "Offset": _crumbling(graph)})
    disc = graph.output("GeometryNodeSetPosition", {0: crumbled, "Offset": graph.scale(relief, coarse["Fade"])})

    face = graph.math("DIVIDE", inputs["Wavelength"], _FACES_PER_RIPPLE)
    radius = graph.math("MINIMUM", inputs["Radius"], coarse["Radius"])
    fine = graph.group(
        "Sandsea Disc", _subdivided_disc, {"Mesh": disc, "Cell": coarse["Cell"], "Face": face, "Radius": radius} | metre
    )
    arguments = {name: inputs[name] for name in _INPUTS}
    height = graph.group("Sandsea Ripple Heights", partial(_ripple_height, version=version), arguments)["Height"]
    raised = store_attribute(graph, fine["Disc"], RIPPLE_RISE, graph.product(height, fine["Fade"]), "FLOAT")
    disc = graph.output(
        "GeometryNodeSetPosition", {0: raised, "Offset": graph.join(0.0, 0.0, get_attribute(graph, RIPPLE_RISE))}
    )
    discs = _with_normals_on_points(graph, modifiers.join_geometry(graph, fine["Rest"], disc))
    return modifiers.join_geometry(graph, coarse["Rest"], discs)


def _with_normals_on_points(graph: Graph, discs: Socket) -> Socket:
    """Move the rest normals from corners to points, or the whole field's mesh would get four times as many.

    A point on a brink has two, so it gets none, and the material takes the mesh's own there.
    """
    normal = graph.scale(get_attribute(graph, REST_NORMAL, "FLOAT_VECTOR"), is_smooth(graph))
    return store_attribute(graph, discs, REST_NORMAL, normal, "FLOAT_VECTOR")


def _subdivided_disc(graph: Graph, inputs: Sockets, is_first: bool = False) -> Sockets:
    """Split a Mesh into the Disc round the camera, with its Cell halved down to the Face size, and the Rest.

    Also return the new Cell, the Radius that the budget of faces allows, and a Fade that is 0 at that radius. The
    first disc keeps the mesh's normals, and has arms along the brinks, which a long lens shows from much further off.
    """
    cell, distance = inputs["Cell"], modifiers.camera_distance(graph, inputs)
    ratio = graph.math("MAXIMUM", graph.math("DIVIDE", cell, inputs["Face"]), 1)
    levels = graph.math("MINIMUM", graph.math("CEIL", graph.math("LOGARITHM", ratio, 2)), _MAX_SUBDIVISIONS)
    small = graph.math("DIVIDE", cell, graph.math("POWER", 2, levels))
    radius = graph.math(
        "MINIMUM", inputs["Radius"], graph.sum(graph.product(small, (_MAX_FACES / 3.14) ** 0.5), (cell, -1.0))
    )
    # A cell more than is raised, so that the disc's rim stays on the coarser mesh's edges.
    near = graph.math("LESS_THAN", distance, graph.sum(radius, (cell, 1.0)))
    mesh = inputs["Mesh"]
    if is_first:
        arms = graph.math("MAXIMUM", graph.math("DIVIDE", _BRINK_REACH, graph.math("MAXIMUM", cell, 1)), 1)
        reach = graph.product(radius, arms)
        # Taken before the mesh is cut, or the normals would change along the cut.
        is_near = graph.math("LESS_THAN", distance, graph.sum(reach, (cell, 3.0)))
        normal = graph.scale(graph.output("GeometryNodeInputNormal"), graph.product(is_near, is_smooth(graph)))
        mesh = store_attribute(graph, mesh, REST_NORMAL, normal, "FLOAT_VECTOR")
        is_within = graph.math("LESS_THAN", distance, reach)
        on_brink = graph.output("GeometryNodeFieldOnDomain", {0: _on_brink(graph)})
        near = graph.math("MAXIMUM", near, graph.product(on_brink, is_within))
    parts = graph.node("GeometryNodeSeparateGeometry", {0: mesh, "Selection": near}, domain="FACE").outputs
    disc = parts["Selection"]
    if is_first:
        stored = get_attribute(graph, REST_NORMAL, "FLOAT_VECTOR")
        is_missing = graph.math("LESS_THAN", graph.vector_to_scalar("LENGTH", stored), 0.5)
        normal = graph.vector_sum(stored, (graph.output("GeometryNodeInputNormal"), is_missing))
        disc = store_attribute(graph, disc, REST_NORMAL, normal, "FLOAT_VECTOR", "CORNER")
        fade = graph.smoothstep(distance, graph.product(reach, 0.6), graph.sum(reach, (cell, -2)), 1.0, 0.0)
        disc = store_attribute(graph, disc, _BRINK, graph.product(_on_brink(graph), fade), "FLOAT")
    return {
        "Disc": graph.output("GeometryNodeSubdivideMesh", {"Mesh": disc, "Level": levels}),
        "Rest": parts["Inverted"],
        "Cell": small,
        "Radius": radius,
        "Fade": graph.smoothstep(distance, graph.product(radius, 0.3), radius, 1.0, 0.0),
    }


def is_smooth(graph: Graph) -> Socket:
    """Return 1 at the vertices that have no sharp edge."""
    return graph.math("LESS_THAN", get_attribute(graph, "sharp_edge"), 0.01)


def _on_brink(graph: Graph) -> Socket:
    """Return 1 at the vertices of sharp edges in deep sand, other than those of prints and drifts."""
    deep = graph.smoothstep(get_attribute(graph, "sand"), 0.3, 1.2)
    is_exposed = graph.math("LESS_THAN", get_attribute(graph, "shelter"), 0.2)
    return graph.product(get_attribute(graph, "sharp_edge", "BOOLEAN"), deep, is_exposed)


def _sideways(graph: Graph, length: float, size: Socket) -> Socket:
    """Return a level offset that changes over `length` metres, and is at most about `size`."""
    noise = graph.noise(graph.output("GeometryNodeInputPosition"), length, detail=1.5, roughness=0.6)[1]
    return graph.scale(graph.vector("MULTIPLY_ADD", noise, (3, 3, 0), (-1.5, -1.5, 0)), size)


def _kinked_brinks(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Mesh with its brinks bent a little, by less than would fold a Cell. Its edges stay, so it tiles."""
    is_inside = graph.math("GREATER_THAN", modifiers.edge_distance(graph, inputs["Mesh"]), inputs["Cell"])
    selection = graph.product(_on_brink(graph), is_inside)
    length, size = _KINKS[0]
    offset = _sideways(graph, length, graph.math("MINIMUM", graph.product(inputs["Cell"], size), size))
    return {
        "Mesh": graph.output("GeometryNodeSetPosition", {0: inputs["Mesh"], "Selection": selection, "Offset": offset})
    }


def _crumbling(graph: Graph) -> Socket:
    """Return the offset of a brink's finer kinks and slumps, which come in stretches."""
    position, brink = graph.output("GeometryNodeInputPosition"), get_attribute(graph, _BRINK)
    slumped = graph.smoothstep(graph.noise(position, _SLUMP_LENGTH, detail=1)[0], 0.5, 0.7, 0.0, -_SLUMP_DEPTH)
    offset = graph.vector_sum(_sideways(graph, *_KINKS[1]), (slumped, (0, 0, 1)))
    stretches = graph.smoothstep(graph.noise(position, _STRETCH_LENGTH)[0], 0.35, 0.6, 0.25, 1.0)
    stretches = graph.product(stretches, graph.smoothstep(get_attribute(graph, "descent"), 0.0, 0.03))  # over a face
    return graph.scale(offset, graph.product(graph.math("POWER", brink, 3), stretches))


def _tongues(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Offset that rounds the mesh's facets, and raises the tongues that the material shades."""
    position, brink = graph.output("GeometryNodeInputPosition"), get_attribute(graph, _BRINK)
    to_brink = graph.join(get_attribute(graph, "brink_east"), get_attribute(graph, "brink_north"))
    frame, _, fresh = sand.fall_line_frame(graph, position, to_brink, inputs["Heading"])
    tongue = graph.split(textures.read(graph, "Tongue Heights", frame, TONGUE_IMAGE_SIZE)[0])["X"]
    rippled = ripples.rippled_mask(
        graph, get_attribute(graph, REST_NORMAL, "FLOAT_VECTOR"), inputs["Repose"], inputs["Heading"]
    )
    on_face = graph.product(graph.sum(1.0, (rippled, -1)), graph.smoothstep(get_attribute(graph, "descent"), 0.0, 0.01))
    rise = graph.product(tongue, fresh, on_face, MAX_TONGUE_HEIGHT)
    # Flat facets under a smooth normal would cast blotchy shadows in a grazing light.
    height, weight = graph.split(position)["Z"], graph.smoothstep(brink, 0.0, 0.7, 1.0, 0.0)
    rounded = graph.output("GeometryNodeBlurAttribute", {"Value": height, "Iterations": _ROUNDING, "Weight": weight})
    return {"Offset": graph.join(0.0, 0.0, graph.sum(rise, (rounded, 1), (height, -1)))}


def _ripple_height(graph: Graph, inputs: Sockets, version: int | None) -> Sockets:
    """Return the ripples' Height in metres, which matches the pattern that a material of this version shades."""
    frame = wind_frame(
        graph, graph.output("GeometryNodeInputPosition"), inputs["Heading"], get_attribute(graph, "wind_lag")
    )
    normal = get_attribute(graph, REST_NORMAL, "FLOAT_VECTOR")
    if version is None:
        height = _legacy_height(graph, inputs, frame)
        rippled = ripples.gentle_slope_mask(graph, normal, inputs["Repose"])
    else:
        pattern = inputs["Tile"], inputs["Ripples Across"], frame, inputs["Wavelength"], inputs["Travel"]
        height = graph.split(ripples.main_relief(graph, *pattern, is_even=version < keys.CURRENT_VERSION))["Z"]
        rippled = ripples.rippled_mask(graph, normal, inputs["Repose"], inputs["Heading"])
        rippled = graph.product(rippled, ripples.slope_factor(graph, normal, inputs["Heading"]))
    loose = ripples.height_factor(
        graph, *(get_attribute(graph, name) for name in ("moisture", "vegetation", "shelter"))
    )
    covered = graph.smoothstep(get_attribute(graph, "sand"), 0.0, 2 * COVERING_DEPTH)
    return {"Height": graph.product(height, inputs["Wavelength"], inputs["Height"], rippled, loose, covered)}


def _legacy_height(graph: Graph, inputs: Sockets, frame: Socket) -> Socket:
    """Return the height in wavelengths of the ripples that an old material, whose image has no version, shades."""
    position = graph.scale(frame, graph.math("DIVIDE", 1, inputs["Wavelength"]))
    warp = graph.noise(position, 60.0, detail=1, roughness=0.4)[1]
    position = graph.vector_sum(position, (warp, (9, 18, 0)))
    position = graph.vector_sum(position, (graph.noise(position, 2.2, detail=1)[0], (0.42, 0, 0)))
    position = graph.vector_sum(position, (graph.noise(position, 9.0)[0], (0, 9, 0)))
    share = graph.smoothstep(graph.noise(position, 34.0)[0], 0.44, 0.56)
    position = graph.vector_sum(position, (inputs["Travel"], (-1, 0, 0)))
    position = graph.scale(position, graph.math("DIVIDE", 1, inputs["Ripples Across"]))
    layers = []
    for scale, angle in _LEGACY_LAYERS:
        rotated = graph.rotate_z(position, math.radians(angle))
        uv = graph.vector("MULTIPLY", rotated, (scale, scale / _LEGACY_STRETCH, 1))
        layers.append(textures.sample(graph, inputs["Tile"], uv)[0])
    blended = graph.split(graph.vector_sum(layers[0], (graph.vector("SUBTRACT", layers[1], layers[0]), share)))["Z"]
    height = graph.sum(-_LEGACY_HEIGHT / 2, (blended, _LEGACY_HEIGHT))
    return graph.product(height, graph.smoothstep(graph.split(warp)["Z"], 0.25, 0.65, 0.55, 1.2))
