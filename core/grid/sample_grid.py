"""Locates the samples of any regular grid in the domain, to convert positions between grids."""

from dataclasses import dataclass

import numpy as np

from ..util.arrays import Doubles, Shape
from .grid import Grid


@dataclass(frozen=True)
class SampleGrid:
    """The positions of a regular grid's samples, centred on the domain."""

    shape: Shape
    step: tuple[float, float]  # m between rows, and between columns
    shift: float = 0.0  # cells by which the grid is shifted to the north-west

    @classmethod
    def from_grid(cls, grid: Grid, extent: tuple[float, float]) -> "SampleGrid":
        """Return the positions of a model's grid, whose window is stretched a little to fit the domain's `extent`."""
        rows, columns = (side - 2 * edge for side, edge in zip(grid.shape, grid.surround, strict=True))
        return cls(grid.shape, (extent[1] / rows, extent[0] / columns))

    def to_indices(self, points: np.ndarray) -> Doubles:
        """Return a copy of `points` whose first two coordinates, east and north, become fractional row and column."""
        indices = points.astype(np.float64)
        indices[..., 0] = self.shape[0] / 2 - 0.5 + self.shift - points[..., 1] / np.float64(self.step[0])
        indices[..., 1] = self.shape[1] / 2 - 0.5 + self.shift + points[..., 0] / np.float64(self.step[1])
        return indices

    def coordinates(self) -> tuple[Doubles, Doubles]:
        """Return the metres east of each column as a row vector, and the metres north of each row as a column."""
        rows, columns = (np.arange(side) + 0.5 - self.shift - side / 2 for side in self.shape)
        return columns[None, :] * self.step[1], -rows[:, None] * self.step[0]

    def indices_in(self, other: "SampleGrid", axis: int) -> Doubles:
        """Return this grid's rows (axis 0) or columns (axis 1) as fractional indices of `other`."""
        offsets = np.arange(self.shape[axis]) + 0.5 - self.shift - self.shape[axis] / 2
        return offsets * (self.step[axis] / other.step[axis]) + other.shape[axis] / 2 - 0.5
