"""Rasterises triangles from above onto a grid. Triangles are `[n, corner, (east, north, up)]`, in metres."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..grid.sample_grid import SampleGrid
from ..util.arrays import Doubles, Floats, Mask
from . import _raster_kernels

NO_SURFACE = np.float32(-1e30)  # the top where there is no triangle

_NUDGE = (1.3e-4, 0.7e-4, 0.0)  # cells: a side that runs through samples then takes those of one edge only
_PLINTH = 0.3  # of an object's height; what starts higher up overhangs, as eaves and branches do. Tuned
_NEIGHBOURHOOD = np.ones((3, 3), bool)


def top_surface(triangles: Floats, samples: SampleGrid) -> Floats:
    """Return the height of the highest triangle at each sample, or `NO_SURFACE` where there is none."""
    return _rasterise(_raster_kernels.rasterise_faces, triangles, samples)[0]


def solid_tops(triangles: Floats, samples: SampleGrid, surface: Floats | None = None) -> Floats:
    """Return the top of solid objects at each sample, keeping walls thinner than a cell unbroken.

    If the `surface` that they stand in is given, parts that hang clear of it are left out.
    """
    top, bottom = _rasterise(_raster_kernels.rasterise_faces, triangles, samples)
    edge_top, edge_bottom = _rasterise(_raster_kernels.rasterise_edges, triangles, samples)
    if surface is not None:
        overhanging = _overhanging(np.maximum(top, edge_top), np.minimum(bottom, edge_bottom), surface)
        top[overhanging] = edge_top[overhanging] = NO_SURFACE
    on_edge = edge_top > NO_SURFACE
    thick = ndimage.binary_opening(top > NO_SURFACE, np.ones((2, 2), bool))
    thin = ndimage.binary_dilation(on_edge & ~ndimage.binary_dilation(thick, _NEIGHBOURHOOD), _NEIGHBOURHOOD) & on_edge
    return np.where(thin, np.maximum(top, edge_top), top)


def cross_section(triangles: Floats, samples: SampleGrid, level: float) -> Mask:
    """Return the samples that lie on or inside the outlines in which a level plane cuts the triangles."""
    is_above = triangles[..., 2] > level
    corners = triangles[is_above.any(axis=1) & ~is_above.all(axis=1)]
    following = np.roll(corners, -1, axis=1)
    is_cut = (corners[..., 2] > level) != (following[..., 2] > level)  # two sides of each triangle
    start, end = corners[is_cut], following[is_cut]
    ends = (start + (end - start) * (level - start[:, 2:]) / (end[:, 2:] - start[:, 2:])).reshape(-1, 2, 3)
    outline = _rasterise(_raster_kernels.rasterise_edges, ends[:, [0, 1, 1]], samples)[0] > NO_SURFACE
    return ndimage.binary_fill_holes(outline)


def _rasterise(
    rasteriser: Callable[[Doubles, Floats, Floats], None], triangles: Floats, samples: SampleGrid
) -> tuple[Floats, Floats]:
    """Run a rasterising kernel, and return the grids of the highest and the lowest surface."""
    top, bottom = np.full(samples.shape, NO_SURFACE), np.full(samples.shape, -NO_SURFACE)
    rasteriser(samples.to_indices(triangles) + _NUDGE, top, bottom)
    return top, bottom


def _overhanging(top: Floats, bottom: Floats, surface: Floats) -> Mask:
    """Return the cells where sand could pass under an object. A roof over closed walls does not count."""
    covered = top > NO_SURFACE
    objects, count = ndimage.label(covered, _NEIGHBOURHOOD)
    object_ids = objects[covered]
    lowest, highest = np.full(count + 1, -NO_SURFACE), np.full(count + 1, NO_SURFACE)
    np.minimum.at(lowest, object_ids, bottom[covered])
    np.maximum.at(highest, object_ids, top[covered])
    plinth = lowest[object_ids] + _PLINTH * (highest[object_ids] - lowest[object_ids])
    standing = np.zeros_like(covered)
    standing[covered] = bottom[covered] <= np.maximum(plinth, surface[covered])
    return covered & ~ndimage.binary_fill_holes(standing)
