"""What the surface is made of at each sample, by the rules of the Blender material. All the numbers are tuned."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..grid.bands import limit_shape, resize_linear
from ..grid.filters import smoothstep
from ..state.terrain import Terrain, with_sand_under_obstacles
from ..state.terrain_fields import zero_grid
from ..util.arrays import Floats
from . import constants
from .attributes import shading_grids
from .noise import FractalNoise
from .normals import slopes
from .palette import COVERING_DEPTH, PALETTES, Palette

CLIFF_GRADIENTS = tuple(math.tan(math.radians(angle)) for angle in constants.CLIFF_ANGLES)
_COARSE_SIDE = 256  # cells a side, for what varies over whole dunes
_NOISES = {  # the size in metres, the roughness, and the stretch along the wind
    "broad": (130.0, 0.68, 1.0),
    "fine": (3.0, 0.85, 1.0),
    "wisps": (22.0, 0.68, 1.5),
    "streamers": (6.0, 0.65, 4.5),
}


@dataclass(frozen=True)
class Cover:
    """What covers the surface in a band of rows. Shares run from 0 to 1."""

    rows: slice
    east: Floats  # the gradient toward the east
    north: Floats
    sand: Floats  # the share of the ground that sand hides
    slip: Floats  # the share of that sand which avalanches
    rock: Floats  # the share of the ground that is too steep to hold stones
    plants: Floats  # the share of the surface that plants hide
    damp: Floats
    noise: dict[str, Floats]


class ShadingContext:
    """A terrain with its palette, noise and coarse grids, from which any band of rows can be shaded on its own."""

    def __init__(self, terrain: Terrain, palette: Palette | None = None) -> None:
        terrain = with_sand_under_obstacles(terrain)
        self.terrain, self.palette = terrain, palette or PALETTES[terrain.recipe.look.palette]
        self.interdune = self.palette.resolve_interdune(terrain.recipe.look.interdune)
        self._noises = {name: FractalNoise(terrain, name, *settings) for name, settings in _NOISES.items()}
        coarse = _downsampled(terrain)
        self._coarse_grids = shading_grids(coarse)
        if "wind_lag" in self._coarse_grids:  # the air's velocity potential, less that of the undisturbed wind
            gradient = slopes(self._coarse_grids["wind_lag"], coarse.cell_size, coarse.tiles)
            self._coarse_grids |= {"perturbation_east": gradient[0], "perturbation_north": gradient[1]}

    def coarse_grid(self, name: str, rows: slice) -> Floats:
        """Return some rows of one of the `shading_grids`, interpolated from a coarse copy of the terrain."""
        terrain = self.terrain
        if name not in self._coarse_grids:
            return zero_grid(terrain.height[rows].shape)
        return resize_linear(self._coarse_grids[name], terrain.height.shape, terrain.tiles, rows)

    def cover(self, rows: slice) -> Cover:
        """Return the slopes, and the shares of sand, slip face, rock and plants, in some rows."""
        terrain, noise = self.terrain, {name: noise(rows) for name, noise in self._noises.items()}
        east, north = slopes(terrain.height, terrain.cell_size, terrain.tiles, rows)
        slope, fine = np.sqrt(east * east + north * north), noise["fine"]
        # Thin sand lies in wisps between the stones, so a dune has no hard outline.
        depth = terrain.sand[rows] * ramp(fine, 0.3, 0.7, 0.2, 1.7)
        sand = smoothstep(depth, *(COVERING_DEPTH * limit for limit in constants.COVER_RANGE))
        damp, plants = terrain.moisture[rows], terrain.vegetation[rows]
        if damp.any():
            damp = damp * ramp(fine, 0.25, 0.75, 0.75, 1.2)
            if self.interdune == "damp-flat":
                sand *= 1 - smoothstep(damp, *constants.WATER_TABLE_RANGE)
        if plants.any():
            plants = np.clip(plants, 0, 1) * ramp(noise["wisps"] + 0.8 * fine, 0.7, 1.15, *constants.SCRUB_COVER)
        angles = (terrain.recipe.sand.repose - margin for margin in reversed(constants.SLIP_FACE_RANGE))
        slip = smoothstep(slope, *(math.tan(math.radians(angle)) for angle in angles))
        rock = smoothstep(slope + (fine - 0.5) * 0.5, *CLIFF_GRADIENTS)
        return Cover(rows, east, north, sand, slip, rock, plants, damp, noise)


def ramp(value: Floats, start: float, end: float, first: float, last: float) -> Floats:
    """Map values to `first` at `start`, easing to `last` at `end`."""
    return first + (last - first) * smoothstep(value, start, end)


def _downsampled(terrain: Terrain) -> Terrain:
    shape = limit_shape(terrain.height.shape, _COARSE_SIDE)
    height, sand = (resize_linear(grid, shape, terrain.tiles) for grid in (terrain.height, terrain.sand))
    return dataclasses.replace(
        terrain,
        cell_size=max(terrain.extent) / max(shape),
        height=height,
        sand=sand,
        labels=np.zeros(shape, np.uint8),
        vegetation=zero_grid(shape),
        moisture=zero_grid(shape),
        outputs={name: resize_linear(grid, shape, terrain.tiles) for name, grid in terrain.outputs.items()},
    )
