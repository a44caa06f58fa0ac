"""What the readers of all formats share: the raw raster, its size limit, and the part of it that a job needs."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...util.arrays import Mask
from ...util.errors import InputError
from .heightmap import MapPlace

MAX_SIDE = 16_385  # samples a side; a longer grid may have as many in all
_MAX_SIDE_IN_PART = 40_000  # of a survey of which only a part is read
_MARGIN = 16  # samples more than a window needs, for interpolation

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937  # m

Steps = tuple[float, float, float, float]  # east and north along a row, then east and north down a column


@dataclass(frozen=True)
class Part:
    """How much of a large grid a job needs. A grid of no more than `max_samples` is read whole."""

    max_samples: float = math.inf
    extent: tuple[float, float] | None = None  # m east and north round the middle; None for all
    cell: tuple[float, float] | None = None  # m, in place of the file's own
    keeps_detail: bool = False  # whether to take the middle at full detail, rather than all at less

    @property
    def is_limited(self) -> bool:
        return self.max_samples < math.inf

    def select(
        self, shape: tuple[int, ...], cell: tuple[float, float] | None, is_swapped: bool = False
    ) -> tuple[tuple[slice, slice], tuple[int, int]]:
        """Return the window to read, and the shape to read it at. In a swapped grid, the rows run north or south."""
        sides, cell = np.array(shape), self.cell or cell
        if math.prod(shape) > self.max_samples and self.keeps_detail:
            side = max(math.isqrt(int(self.max_samples)), int(self.max_samples) // min(shape))
            sides = np.minimum(sides, side)
        elif math.prod(shape) > self.max_samples and self.extent and cell:
            needed = np.divide(self.extent[::-1] if is_swapped else self.extent, cell)[::-1]
            sides = np.minimum(sides, np.ceil(needed).astype(int) + _MARGIN)
        first = (shape - sides) // 2
        sides = shape - 2 * first
        stride = 1 if self.keeps_detail else max(math.sqrt(math.prod(sides.tolist()) / self.max_samples), 1)
        rows, columns = (slice(int(start), int(start + side)) for start, side in zip(first, sides, strict=True))
        return (rows, columns), (max(int(sides[0] / stride), 2), max(int(sides[1] / stride), 2))


@dataclass
class Raster:
    """A file's numbers in their stored type, row 0 north and column 0 west, with what is known of their scale."""

    data: np.ndarray
    missing: Mask | None = None
    cell: tuple[float, float] | None = None  # metres east and north
    unit: float | None = None  # metres per stored unit; None for a picture, which has no georeference
    offset: float = 0.0  # metres at a stored zero
    notes: list[str] = field(default_factory=list)
    place: MapPlace | None = None
    steps: Steps = (1, 0, 0, -1)  # of a picture, as its Orientation tag has them
    whole_shape: tuple[int, ...] | None = None  # of the file, if only a part was read
    stride: tuple[float, float] = (1, 1)  # the file's samples in each of these, east and north

    def reduced(self, part: Part) -> "Raster":
        """Cut and thin a raster that had to be read whole, in place, and return it."""
        window, shape = part.select(self.data.shape, self.cell)
        if shape != self.data.shape:
            spans = [(span.stop - span.start) / count for span, count in zip(window, shape, strict=True)]
            kept = np.ix_(
                *(
                    (span.start + (np.arange(n) + 0.5) * step).astype(int)
                    for span, n, step in zip(window, shape, spans, strict=True)
                )
            )
            self.whole_shape, self.data = self.data.shape, self.data[kept]
            self.missing = None if self.missing is None else self.missing[kept]
            self.stride = spans[1], spans[0]
        return self


def check_size(path: Path, rows: int, columns: int, is_read_in_part: bool = False) -> None:
    """Raise InputError for too few or too many samples. Call it on a header's figures, before allocating memory."""
    if min(rows, columns) < 2:
        raise InputError(f"{path} has {columns} x {rows} samples, and a heightmap needs at least 2 x 2.")
    if rows * columns > (limit := _MAX_SIDE_IN_PART if is_read_in_part else MAX_SIDE) ** 2:
        raise InputError(
            f"{path} has {columns:,} x {rows:,} samples, more than the limit of {limit:,} x "
            f"{limit:,}. Crop it, or save it at a lower resolution."
        )


def damaged_error(path: Path, kind: str) -> InputError:
    """Return the error for a file that cannot be read as `kind`, such as "a PNG"."""
    return InputError(f"{path} is cut short or damaged, and cannot be read as {kind}. Download or export it again.")
