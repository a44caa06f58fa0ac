"""The layouts that have no direction of their own: a level sheet of sand, and round heaps on one."""

import math

import numpy as np

from ..grid.grid import Grid
from ..grid.noise import smooth_noise
from ..grid.patch import Patch
from ..recipe import Recipe, dune_geometry
from ..recipe.geometry import is_patch
from ..util.arrays import Floats
from . import placement
from .envelope import FieldEnvelope

_HEIGHT_PER_WIDTH = 0.165  # of a cone
_SWELL = 0.008  # of a patch's length
_CONES = 5  # the cones of one heap; their scatter makes each dune grow its own way


def lay_out_flat(recipe: Recipe, grid: Grid, rng: np.random.Generator) -> Floats:
    """Return the depth of a level sheet of sand, from which a model grows its own dunes. A patch swells gently."""
    sheet, size = np.float32(dune_geometry(recipe).mean_depth), max(recipe.domain.extent)
    if not is_patch(recipe):
        return FieldEnvelope(recipe, grid).share_at(grid.cell_centres()) * sheet
    swell = smooth_noise(rng, grid, 0.16 * size, 0.22 * size, recipe.wind.direction) * np.float32(_SWELL * size)
    return sheet + np.clip(swell, -sheet, sheet)


def lay_out_heaps(recipe: Recipe, grid: Grid, rng: np.random.Generator) -> Floats:
    """Return the depth of lumpy heaps on a sheet of sand. Winds from many sides make star dunes of them."""
    sand, volume_factor = np.zeros(grid.shape, np.float32), math.pi / 12 * _HEIGHT_PER_WIDTH
    for position, width in zip(*placement.place_dunes(recipe, grid, rng, volume_factor), strict=True):
        patch = Patch.around(grid, position, width, 0)
        heap = np.zeros(patch.along.shape)
        for cone in range(_CONES):
            x, y = rng.uniform(-1, 1, 2) * 0.7 * width * recipe.dunes.variation * (cone > 0)
            size = width * (rng.uniform(0.4, 0.7) if cone else 1)
            heap = np.maximum(heap, size - 2 * np.hypot(patch.along - x, patch.across - y))
        np.add.at(sand, patch.index, (heap * (volume_factor * width**3 / grid.cell**2 / heap.sum())).astype(np.float32))
    return sand + FieldEnvelope(recipe, grid).share_at(grid.cell_centres()) * np.float32(recipe.sand.depth)
