"""A shaded picture of a terrain from above, made without Blender."""

import math

import numpy as np

from ..geometry.views import cross_crest_wind, sun_azimuth
from ..grid.directions import downwind
from ..grid.filters import smoothstep
from ..shading.colour import roof_colour
from ..shading.constants import CLIFF_TONE, COVER_RANGE
from ..shading.cover import CLIFF_GRADIENTS
from ..shading.palette import COVERING_DEPTH, DAMP_DARKENING, PALETTES
from ..state.terrain import Terrain
from ..util.arrays import Bytes, Floats

_MAX_SIDE = 2048  # pixels
_ELEVATION = math.radians(28)  # of the sun; tuned
_SUNLIGHT, _SKYLIGHT = 1.9, 0.16  # tuned


def preview(terrain: Terrain) -> Bytes:
    """Return a hillshaded sRGB image of a terrain, with north at the top."""
    stride = min(math.ceil(max(terrain.height.shape) / _MAX_SIDE), min(terrain.height.shape) // 2)
    cells, obstacles = np.s_[::stride, ::stride], terrain.outputs.get("obstacles")
    tops = terrain.height[cells] if obstacles is None else terrain.height[cells] + obstacles[cells]
    south, east = np.gradient(tops, terrain.cell_size * stride)
    light_east, light_north = downwind(sun_azimuth(cross_crest_wind(terrain)))
    incidence = (east * light_east - south * light_north) * math.cos(_ELEVATION) + math.sin(_ELEVATION)
    light = _SKYLIGHT + _SUNLIGHT * np.maximum(incidence, 0) / np.sqrt(1 + east * east + south * south)
    colour = _albedo(terrain, stride, east, south)
    pixels: Bytes = (255.49 * np.minimum(colour * light[..., None], 1) ** (1 / 2.2)).astype(np.uint8)
    return pixels


def _albedo(terrain: Terrain, stride: int, east: Floats, south: Floats) -> Floats:
    """Return the material's plain colours, without the noise that makes the exported maps so much slower."""
    palette, cells = PALETTES[terrain.recipe.look.palette], np.s_[::stride, ::stride]
    sand, plants, damp = (grid[cells][..., None] for grid in (terrain.sand, terrain.vegetation, terrain.moisture))
    covered = smoothstep(sand, *(COVERING_DEPTH * limit for limit in COVER_RANGE))
    layers = [(covered, palette.sand), (0.6 * plants**2, palette.plants)]
    colour = np.array(palette.ground, np.float32)
    if "ground" in terrain.outputs:
        colour = colour * (1 + (CLIFF_TONE - 1) * smoothstep(np.hypot(east, south), *CLIFF_GRADIENTS)[..., None])
    for weight, layer in layers:
        colour = colour + weight * (np.array(layer, np.float32) - colour)
    if "obstacles" in terrain.outputs:
        colour[terrain.outputs["obstacles"][cells] > 0] = roof_colour(palette)
    colour *= (1 - DAMP_DARKENING * damp) * np.float32(palette.exposure)
    return colour
