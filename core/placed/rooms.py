"""Keeps the sand out of a prop's rooms, but for the fans that blow in through their openings."""

import numpy as np
from scipy import ndimage

from ..grid.directions import downwind
from ..grid.filters import nearest_cells, smoothstep
from ..grid.grid import Grid
from ..grid.noise import random_stream, smooth_noise
from ..grid.sample_grid import SampleGrid
from ..obstacles.raster import top_surface
from ..surface.cones import cut_to_repose
from ..util.arrays import Floats, Mask
from .surface import WorkingSurface
from .window import Window

_MIN_CELLS = 40  # across a prop; on fewer, a step in the sand cannot be hidden inside its walls
_MIN_WALLS = 3  # of the four directions along the grid, that must meet a wall
_TONGUE, _TONGUE_BLUR = 0.35, 0.1  # how much further sand gets with the wind; and m
_UNDER_FLOOR = 0.006  # m by which the sand ends under a floor, unevenly, so that a fan's toe frays
_FAN_RUN = 5.5  # m from a fan's top to its toe, for each of its height
_CALM = (0.0, 0.8)  # m inside an opening, over which ripples fade
_FAR = np.float32(1e4)  # m


def empty_rooms(surface: WorkingSurface, window: Window, walls: Mask, tops: Floats, triangles: Floats) -> None:
    """Lower the sand to the floor wherever it has a roof and walls round it.

    The prop's `triangles` are centred on the window, and `tops` is their highest surface.
    """
    height, cell = surface.height[window.cells], surface.terrain.cell_size
    sides = sum(
        np.flip(np.logical_or.accumulate(np.flip(walls, flip), axis), flip).astype(int)
        for axis in (0, 1)
        for flip in ((), axis)
    )
    indoors = (tops > height) & ~walls & (sides >= _MIN_WALLS)
    if min(window.shape) < _MIN_CELLS or not indoors.any():
        return
    # The envelope of cones that stand outdoors, and cannot cross walls, is the distance that sand has come inside.
    barriers, start = (
        np.pad(np.where(mask, _FAR, np.float32(0)), 1, constant_values=_FAR) for mask in (walls, walls | indoors)
    )
    distance = np.minimum(cut_to_repose(start, cell, barriers)[1:-1, 1:-1], _FAR / 100)
    outside = nearest_cells(walls)  # each wall takes the sand of its nearer side
    distance = distance[outside]
    for _ in range(12):
        distance = ndimage.uniform_filter(distance, 3)[outside]
    recipe, cells = surface.terrain.recipe, np.indices(window.shape)
    (south, east), (x, y) = (cells - nearest_cells(indoors | walls)) * cell, downwind(recipe.wind.direction)
    inward = ndimage.gaussian_filter(np.clip(east * x - south * y, -distance, distance), _TONGUE_BLUR / cell)
    rng, grid = random_stream(recipe.seed, "rooms"), Grid(window.shape, cell)
    lobes, wisps = (smooth_noise(rng, grid, 3 * size, size, recipe.wind.direction) for size in (0.2, 0.004))
    lowest = np.minimum(
        np.maximum(surface.ground[window.cells], np.median(_floor(triangles, window, height)[indoors])), height
    )
    depth, travel = height - lowest, np.maximum(distance - _TONGUE * inward, 0) * (1 + 0.05 * lobes)
    along = np.minimum(travel / (_FAN_RUN * depth + 1e-3), 1)
    remaining = (1 - along) ** 2.4 * (1 + 2.4 * along * np.exp(-12 * along))
    height -= (depth + _UNDER_FLOOR * (1 + 0.12 * wisps)) * (1 - remaining)
    np.maximum(height, surface.ground[window.cells], out=height)
    surface.shelter[window.cells] = np.maximum(surface.shelter[window.cells], smoothstep(distance, *_CALM))


def _floor(triangles: Floats, window: Window, sand: Floats) -> Floats:
    """Return the height of the prop's own floor under the sand, or else of its lowest point."""
    below = triangles[triangles[..., 2].max(axis=1) < np.median(sand)]
    return np.maximum(top_surface(below, SampleGrid(window.shape, window.samples.step)), triangles[..., 2].min())
