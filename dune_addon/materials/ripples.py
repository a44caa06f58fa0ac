"""The nodes that lay ripples over the dunes, at true scale and with no repeat.

The pattern is written with nodes that shaders and geometry nodes share, so displaced ripples match shaded ones.
"""

import math
from typing import Any

from ...core.ripples.tile import RippleTile
from ...core.shading import constants
from ...core.shading.textures.ripples import REPEATS, profile_stops, ripple_texture
from ..util.nodes import Graph, Socket, Sockets
from . import keys, textures
from .surface import pixel_fade, smooth_noise

COUNT_KEY = "sandsea_ripples_across"  # a custom property of the image: how many ripples it holds along the wind
_LEE_RANGE = (0.0, 0.3)  # the normal's part downwind: a face that the wind strikes or sweeps is rippled however steep
_FADE = (0.15, 2.2)  # wavelengths across a pixel, over which ripples fade out
_MEGARIPPLE_LENGTH = 4.5  # wavelengths
_LARGE, _SMALL = 0.45, 0.11  # m: ripples longer than the first carry ripples of the second length


def tile_image(tile: RippleTile, wavelength: float) -> Any:
    """Return a new packed image of the ripple texture, for a tile whose ripples are `wavelength` metres long."""
    count = float(tile.size / wavelength)
    image = textures.packed_image("Ripples", textures.encode_png(ripple_texture(tile.height, count)))
    image[COUNT_KEY], image[keys.VERSION] = REPEATS * count, keys.CURRENT_VERSION
    return image


def _relief(graph: Graph, image: Any, count: Socket, position: Socket) -> Socket:
    """Return (tilt along the wind, tilt across it, height in wavelengths) at a position given in wavelengths."""
    texel = textures.sample(graph, image, graph.scale(position, graph.math("DIVIDE", 1, count)))[0]
    wave = textures.to_signed(graph, texel)
    real, imaginary, skew = graph.split(wave)
    phase = graph.sum(graph.split(position)["X"], (graph.math("ARCTAN2", imaginary, real), 1 / math.tau))
    shape = graph.vector("SUBTRACT", graph.ramp(graph.math("FRACT", phase), profile_stops()), (0.5, 0.5, 0.5))
    amplitude = graph.vector_to_scalar("LENGTH", graph.vector("MULTIPLY", wave, (1, 1, 0)))
    return graph.scale(graph.vector("MULTIPLY", shape, graph.join(1.0, skew, 1.0)), amplitude)


def main_relief(
    graph: Graph, image: Any, count: Socket, frame: Socket, wavelength: Socket, travel: Socket, is_even: bool = False
) -> Socket:
    """Return the `_relief` of the main ripples, whose length, direction and height change from patch to patch.

    Those of 0.3.0's material are more even.
    """
    position = graph.scale(frame, graph.math("DIVIDE", 1, wavelength))
    warp = smooth_noise(graph, position, 47.0, 3)
    strength = graph.smoothstep(graph.split(warp)["Z"], -0.25, 0.15, 0.75, 1.25)
    if not is_even:
        broad = smooth_noise(graph, graph.vector("MULTIPLY", position, (0.6, 1, 0)), 130.0)
        position = graph.vector_sum(position, (broad, (36, 70, 0)))
        patches = graph.sum(graph.split(broad)["Z"], (graph.split(warp)["Z"], 0.8))
        strength = graph.smoothstep(patches, -0.26, 0.2, 0.35, 1.0)
    position = graph.vector_sum(position, (warp, (11, 26, 0)), (travel, (-1, 0, 0)))
    return graph.scale(_relief(graph, image, count, position), strength)


def height_factor(graph: Graph, moisture: Socket, vegetation: Socket, shelter: Socket) -> Socket:
    """Return a factor on ripple height: damp sand is too firm to ripple, and plants and shelter calm the wind."""
    return graph.smoothstep(graph.sum(moisture, (vegetation, 0.25), (shelter, 0.3)), 0.0, 0.3, 1.0, 0.0)


def slope_factor(graph: Graph, normal: Socket, heading: Socket) -> Socket:
    """Return a factor that lowers ripples on steep slopes, where grains roll away, and in slack air past a crest."""
    downwind, _, up = graph.split(graph.rotate_z(normal, graph.product(heading, -1)))
    return graph.product(graph.smoothstep(up, 0.84, 0.98, 0.7, 1.0), graph.smoothstep(downwind, 0.0, 0.25, 1.0, 0.5))


def gentle_slope_mask(graph: Graph, normal: Socket, repose: Socket) -> Socket:
    """Return 1 on slopes well short of repose, and 0 near it, where avalanches wipe ripples out."""
    margin = graph.math("SUBTRACT", repose, graph.math("ARCCOSINE", graph.split(normal)["Z"]))
    return graph.smoothstep(margin, *map(math.radians, constants.SLIP_FACE_RANGE))


def rippled_mask(graph: Graph, normal: Socket, repose: Socket, heading: Socket) -> Socket:
    """Return 1 where ripples last, and 0 on slip faces."""
    downwind = graph.split(graph.rotate_z(normal, graph.product(heading, -1)))["X"]
    gentle = gentle_slope_mask(graph, normal, repose)
    return graph.math("MAXIMUM", gentle, graph.smoothstep(downwind, *_LEE_RANGE, 1.0, 0.0))


def reliefs(graph: Graph, inputs: Sockets, image: Any) -> Sockets:
    """Return the ripples' relief as seen from Near and from Far, and whether the camera Is Near."""
    wavelength, travel = (graph.attribute(name, "OBJECT").value for name in (keys.WAVELENGTH, keys.TRAVEL))
    main = main_relief(graph, image, image[COUNT_KEY], inputs["Frame"], wavelength, travel)
    fade = _visibility(graph, inputs, wavelength)
    far = graph.scale(_secondary_relief(graph, inputs, image, wavelength, travel), inputs["Strength"])
    near = graph.vector_sum(far, (main, graph.product(fade, inputs["Strength"])))
    return {"Near": near, "Far": far, "Is Near": graph.math("GREATER_THAN", fade, 0.0)}


def _secondary_relief(graph: Graph, inputs: Sockets, image: Any, wavelength: Socket, travel: Socket) -> Socket:
    """Return the relief of megaripples where the sand is coarse, or of small ripples on the backs of large ones."""
    large = graph.math("GREATER_THAN", wavelength, _LARGE)
    length = graph.smoothstep(large, 0, 1, graph.product(wavelength, _MEGARIPPLE_LENGTH), _SMALL)
    position = graph.scale(inputs["Bent Frame"], graph.math("DIVIDE", 1, length))
    position = graph.vector_sum(position, (graph.product(travel, large), (-1, 0, 0)))
    patches = graph.smoothstep(inputs["Coarseness"], 0.1, 0.7, 0.0, 0.36)
    strength = graph.math("MAXIMUM", graph.product(large, 0.8), patches)
    strength = graph.product(strength, _visibility(graph, inputs, length))
    return graph.scale(_relief(graph, image, image[COUNT_KEY], position), strength)


def _visibility(graph: Graph, inputs: Sockets, wavelength: Socket) -> Socket:
    return pixel_fade(graph, inputs, *(graph.product(wavelength, count) for count in _FADE))
