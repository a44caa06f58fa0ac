"""A heightmap, whatever file it came from, and the filling of its gaps."""

from dataclasses import dataclass

import numpy as np

from ...util.arrays import Floats, Mask

DEFAULT_RELIEF = 1 / 20  # height range over the longer side, for a heightmap that is not in metres

_SWEEPS = 16  # on the finest grid; each coarser one has a quarter of the cells, and twice the sweeps
_MAX_SWEEPS = 256
_OVER_RELAXATION = 1.8  # carries a correction far
_PLAIN_SWEEPS = 3  # the last ones, which smooth what over-relaxation leaves


@dataclass(frozen=True)
class MapPlace:
    """Where a grid lies, in the units of its map."""

    wkt: str  # of the map's horizontal coordinate system; empty if that is unknown
    centre: tuple[float, float]
    east_step: tuple[float, float]  # from one column to the next
    north_step: tuple[float, float]  # from one row to the one above


@dataclass(frozen=True, eq=False)
class Heightmap:
    """A grid of heights. `values` is `[row, column]`, row 0 north and column 0 west, and NaN where there is no data."""

    values: Floats
    cell: tuple[float, float] | None  # metres east and north between samples, if the file says
    in_metres: bool  # otherwise the values run from 0 to 1 over the range of the file's type
    notes: tuple[str, ...] = ()  # warnings, as sentences
    place: MapPlace | None = None  # its steps are those of the file's own samples
    stride: tuple[float, float] = (1, 1)  # the file's samples in each of these, east and north
    whole_shape: tuple[int, ...] | None = None  # the file's rows and columns, if these are only a part

    def filled(self) -> Floats:
        """Return a copy of the values, with a smooth surface across the cells that have no data."""
        return _fill_gaps(self.values)


def scale_to_relief(values: Floats, relief: float) -> Floats:
    """Rescale heights to run from zero to `relief`. Level ground stays level, and gaps stay gaps."""
    above = values - np.nanmin(values)
    return above * np.float32(relief / (float(np.nanmax(above)) or 1))


def _fill_gaps(values: Floats, sweeps: int = _SWEEPS) -> Floats:
    """Return a copy with each NaN filled by solving Laplace's equation, coarse to fine. One value must be a number."""
    holes = np.isnan(values)
    if not holes.any():
        return values.copy()
    guess = _upsample(_fill_gaps(_downsample(values), min(2 * sweeps, _MAX_SWEEPS)))
    return _relax(np.where(holes, guess[: values.shape[0], : values.shape[1]], values), holes, sweeps)


def _downsample(values: Floats) -> Floats:
    """Halve the resolution, taking the mean of the cells that have data in each 2 x 2 block."""
    rows, columns = values.shape
    blocks = np.pad(values, ((0, rows % 2), (0, columns % 2)), mode="edge").reshape((rows + 1) // 2, 2, -1, 2)
    counts = (~np.isnan(blocks)).sum(axis=(1, 3), dtype=np.float32)
    return np.nansum(blocks, axis=(1, 3)) / np.where(counts > 0, counts, np.float32(np.nan))


def _upsample(values: Floats) -> Floats:
    """Double the resolution by bilinear interpolation."""
    for _ in range(2):
        wide = np.pad(values.repeat(2, axis=0), ((1, 1), (0, 0)), mode="edge")
        values = ((wide[:-2] + 2 * wide[1:-1] + wide[2:]) / 4).T
    return values


def _relax(values: Floats, holes: Mask, sweeps: int) -> Floats:
    """Run red-black Gauss-Seidel sweeps on the holes alone, with zero slope across the grid's edge."""
    grid = np.ascontiguousarray(np.pad(values, 1))
    flat, width = grid.ravel(), grid.shape[1]
    indices = np.flatnonzero(np.pad(holes, 1))
    red = (indices // width + indices % width) % 2 == 0
    colours = indices[red], indices[~red]
    for factor in [_OVER_RELAXATION] * (sweeps - _PLAIN_SWEEPS) + [1.0] * _PLAIN_SWEEPS:
        for cells in colours:
            grid[0], grid[-1], grid[:, 0], grid[:, -1] = grid[1], grid[-2], grid[:, 1], grid[:, -2]
            mean = (flat[cells - 1] + flat[cells + 1] + flat[cells - width] + flat[cells + width]) / 4
            flat[cells] += factor * (mean - flat[cells])
    return grid[1:-1, 1:-1].copy()
