"""Presses tracks into a terrain that is fine enough to hold them, and marks where they run on any."""

import logging

import numpy as np
from scipy import ndimage, spatial

from ..recipe import Recipe
from . import prints
from .prints import Prints, print_image, track_prints
from .surface import WorkingSurface

_PRINT_AREA = 0.1  # m2 of sand that one print disturbs


def press_tracks(surface: WorkingSurface, recipe: Recipe) -> None:
    """Add the recipe's tracks to a surface, and the output `tracks`: the share of each cell that they disturb."""
    for number, track in enumerate(recipe.tracks, start=1):
        if (np.abs(track.points) > np.array(recipe.domain.extent) / 2).any():
            logging.getLogger("sandsea").warning(f"Track {number} leaves the domain, and is cut off at its edge.")
    if not len((laid := track_prints(recipe)).position):
        return
    shape, cell = surface.height.shape, surface.terrain.cell_size
    rows, columns = np.rint(surface.samples.to_indices(laid.position)).astype(int).T
    cells = np.ravel_multi_index((rows, columns), shape, mode="clip")
    density = np.bincount(cells, laid.strength[:, 2], surface.height.size).reshape(shape).astype(np.float32)
    density = ndimage.gaussian_filter(density, max(0.12 / cell, 0.6), mode="constant")
    surface.outputs["tracks"] = np.minimum(density * np.float32(_PRINT_AREA / cell**2), 1)
    if cell <= prints.MAX_PRESSED_CELL:
        _press(surface, laid, np.nonzero(density))


def _press(surface: WorkingSurface, laid: Prints, cells: tuple[np.ndarray, ...]) -> None:
    """Give some cells the relief of the nearest print. The add-on's modifier does the same to a coarser mesh."""
    east, north = surface.samples.coordinates()
    points = np.column_stack([east[0, cells[1]], north[cells[0], 0]])
    nearest = spatial.KDTree(laid.position).query(points)[1]
    offset = points - laid.position[nearest]
    local = np.column_stack([(offset * axis[nearest]).sum(axis=1) for axis in (laid.ahead, laid.aside)])
    texels = (laid.tile[nearest] + 0.5 + np.clip(local / prints.TILE_SIZE, -0.49, 0.49)) * prints.TILE_TEXELS - 0.5
    fresh, old, mask = laid.strength[nearest].T * [
        ndimage.map_coordinates(channel, texels.T[::-1], order=1) for channel in np.moveaxis(print_image(), -1, 0)
    ]
    south_slope, east_slope = (part[cells] for part in np.gradient(surface.height, surface.terrain.cell_size))
    rise = np.clip(offset[:, 0] * east_slope - offset[:, 1] * south_slope, -prints.MAX_RELIEF, prints.MAX_RELIEF)
    sand = surface.height[cells] - surface.ground[cells]
    relief = (fresh + old - prints.TERRACING * rise * mask * laid.is_foot[nearest]) * np.minimum(
        sand / prints.MAX_RELIEF, 1
    )
    surface.height[cells] += np.maximum(relief, -sand)
    surface.shelter[cells] = np.maximum(surface.shelter[cells], mask)
