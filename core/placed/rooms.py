"""Keeps the sand out of a prop's rooms, but for the fans that blow in through their openings."""

import numpy as np
from scipy import ndimage

from ..grid.filters import nearest_cells, smoothstep
from ..surface.cones import cut_to_repose
from ..util.arrays import Floats, Mask
from .surface import WorkingSurface
from .window import Window

_MIN_CELLS = 40  # across a prop; on fewer, a step in the sand cannot be hidden inside its walls
_MIN_WALLS = 3  # of the four directions along the grid, that must meet a wall
_FAN_RUN = 4.5  # m from a fan's top to its toe, for each of its height
_CALM = (0.0, 0.8)  # m inside an opening, over which ripples fade
_FAR = np.float32(1e4)  # m


def empty_rooms(surface: WorkingSurface, window: Window, walls: Mask, tops: Floats, floor: float) -> None:
    """Lower the sand to the `floor` wherever it has a roof and walls round it. `tops` is the prop's highest surface."""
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
    lowest = np.minimum(np.maximum(surface.ground[window.cells], np.float32(floor)), height)
    depth = height - lowest
    along = np.minimum(distance / (_FAN_RUN * depth + np.float32(1e-3)), 1)
    height -= depth * (0.6 * smoothstep(along, 0.0, 1.0) + 0.4 * smoothstep(np.sqrt(along), 0.0, 1.0))
    surface.shelter[window.cells] = np.maximum(surface.shelter[window.cells], smoothstep(distance, *_CALM))
