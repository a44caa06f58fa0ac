"""A rectangle of a terrain's samples, in which one placed thing is worked out."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..grid.directions import downwind
from ..grid.grid import Grid
from ..grid.regrid import Regridder
from ..grid.sample_grid import SampleGrid
from ..util.arrays import Doubles, Floats
from ..util.threads import parallel_rows
from . import _kernels

_NO_CONE = np.float32(-1e9)
_BLUR_CELLS = 1.3  # in a standard deviation, of the coarser grid on which a wide blur is made


@dataclass(frozen=True)
class Window:
    """Some rows and columns of a grid."""

    samples: SampleGrid  # of the whole grid
    cells: tuple[slice, slice]

    @classmethod
    def around(cls, samples: SampleGrid, points: np.ndarray, margin: float) -> "Window":
        """Return the part of a grid that holds some points, and so many metres round them. It is never empty."""
        indices, cells = samples.to_indices(points[:, :2]), margin / samples.step[0] + 2
        low = np.clip(np.floor(indices.min(axis=0) - cells), 0, np.subtract(samples.shape, 2)).astype(int)
        high = np.clip(np.ceil(indices.max(axis=0) + cells), low + 2, samples.shape).astype(int)
        return cls(samples, (slice(low[0], high[0]), slice(low[1], high[1])))

    @classmethod
    def whole(cls, samples: SampleGrid) -> "Window":
        """Return the window that is all of a grid."""
        return cls(samples, (slice(0, samples.shape[0]), slice(0, samples.shape[1])))

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells[0].stop - self.cells[0].start, self.cells[1].stop - self.cells[1].start

    def coordinates(self) -> tuple[Doubles, Doubles]:
        """Return the metres east of each column as a row vector, and the metres north of each row as a column."""
        east, north = self.samples.coordinates()
        return east[:, self.cells[1]], north[self.cells[0]]

    def to_indices(self, points: np.ndarray) -> Doubles:
        """Return the fractional row and column of each (east, north)."""
        return self.samples.to_indices(points) - (self.cells[0].start, self.cells[1].start)

    def values_at(self, grid: Floats, points: np.ndarray) -> Floats:
        """Interpolate a grid of the window's shape at some points."""
        return ndimage.map_coordinates(grid, np.moveaxis(self.to_indices(points), -1, 0), order=1, mode="nearest")

    def centred(self, triangles: Floats) -> tuple[Floats, SampleGrid]:
        """Return triangles as seen from the window's middle, and its samples as a grid round that."""
        east, north = self.coordinates()
        return triangles - np.array([east.mean(), north.mean(), 0], np.float32), SampleGrid(
            self.shape, self.samples.step
        )

    def blur(self, grid: Floats, metres: float) -> Floats:
        """Return a grid blurred by this standard deviation, at a cost that does not depend on it."""
        sigma = metres / self.samples.step[0]
        if (stride := min(int(sigma / _BLUR_CELLS), min(grid.shape) // 4)) < 2:
            return ndimage.gaussian_filter(grid, sigma, mode="nearest", truncate=3)
        (rows, columns), spare = grid.shape, [(0, -side % stride) for side in grid.shape]
        padded = np.pad(grid, spare, "edge")
        bands = padded.reshape(-1, stride, padded.shape[1]).mean(axis=1)
        means = bands.reshape(len(bands), -1, stride) @ np.full(stride, 1 / stride, np.float32)
        blurred = ndimage.gaussian_filter(means, math.sqrt((sigma / stride) ** 2 - 0.4), mode="nearest", truncate=3)
        return _regridder(blurred.shape, stride).smoothed(blurred)[:rows, :columns]

    def cones(self, segments: Doubles, wind: float, runs: tuple[float, float, float]) -> Floats:
        """Return the envelope of the cones on segments, each two ends of (east, north, apex, reach); far below beside.

        `runs` are the metres over which a cone falls by one: with a wind from `wind`, against it, and across it.
        """
        east, north = downwind(wind)
        segments = np.concatenate([self.to_indices(segments[..., :2]), segments[..., 2:]], axis=-1)
        envelope, cells = np.full(self.shape, _NO_CONE), tuple(float(run / self.samples.step[0]) for run in runs)
        parallel_rows(_kernels.teardrops, len(envelope), segments, (float(-north), float(east)), cells, envelope)
        return envelope


@functools.lru_cache(8)
def _regridder(shape: tuple[int, int], factor: int) -> Regridder:
    return Regridder(Grid(shape, factor), Grid((shape[0] * factor, shape[1] * factor), 1), wraps=False)
