"""Locates brinks between the samples of a height grid.

Along a grid line, a sharp brink shows as convexity in the two samples beside it, shared in proportion to how near each
is. That locates it to a fraction of a cell, and fitting a line to its neighbours removes the remaining error.
"""

from dataclasses import dataclass

import numpy as np

from ..util.arrays import Doubles, Floats

# All tuned.
MIN_KINK = 0.17  # change of gradient; gentler brinks are left smooth
MIN_OBLIQUE = 0.55  # of the kink along the other axis: a line that only grazes a brink locates it poorly
MAX_OFFSET = 0.49  # cells that a sample may move, so that no face collapses
_FIT_RADIUS, _FIT_SIGMA = 3, 1.6  # cells: the window of the line fit, and the width of its Gaussian weights
_MAX_RESIDUAL = 0.06  # cells squared: more variance about the fitted line marks a junction


@dataclass(frozen=True)
class Brinks:
    """The samples nearest to brinks, each with its offset to the brink and the height there."""

    rows: np.ndarray
    columns: np.ndarray
    offsets: Doubles  # cells, toward higher rows and higher columns
    heights: Doubles


def find_brinks(height: Floats, cell: float, tiles: bool) -> Brinks:
    """Return the brinks of a height grid with cells of `cell` metres, which is periodic if `tiles` is set."""
    padded = np.pad(height, 2, mode="wrap") if tiles else np.pad(height, 2, mode="reflect", reflect_type="odd")
    down, across = _convexity(padded[:, 2:-2]), _convexity(padded[2:-2].T).T
    kinks = down[:-2] + down[1:-1] + down[2:], across[:, :-2] + across[:, 1:-1] + across[:, 2:]
    rows, columns = np.nonzero(np.maximum(*kinks) > MIN_KINK * cell)

    # For each axis: the convexity before, at and after each candidate, and the heights there.
    steps = np.arange(3)[:, None]
    convexity = np.stack([down[rows + steps, columns], across[rows, columns + steps]]).astype(float)
    levels = np.stack([padded[rows + steps + 1, columns + 2], padded[rows + 2, columns + steps + 1]]).astype(float)
    total = convexity.sum(axis=1)
    peaks = (convexity[:, 1] >= convexity[:, 0]) & (convexity[:, 1] > convexity[:, 2])
    peaks &= total > MIN_OBLIQUE * total.max(axis=0)
    peaks &= convexity[:, 1] > 0.4 * total  # or it is only a rounded top
    found = np.flatnonzero(peaks.any(axis=0))
    axis = np.argmax((total * peaks)[:, found], axis=0)
    before, here, after = np.maximum(convexity[axis, :, found], 0).T
    offset = np.clip((after - before) / (before + here + after), -MAX_OFFSET, MAX_OFFSET)
    behind, level, ahead = levels[axis, :, found].T
    heights = level + offset * np.where(offset > 0, level - behind, ahead - level)
    return _straighten(Brinks(rows[found], columns[found], np.eye(2)[axis] * offset[:, None], heights), height.shape)


def _convexity(padded: Floats) -> Floats:
    return 2 * padded[1:-1] - padded[:-2] - padded[2:]


def _straighten(brinks: Brinks, shape: tuple[int, ...]) -> Brinks:
    """Return the brinks with each point projected on the line that best fits its neighbours."""
    index = np.full(np.add(shape, 2 * _FIT_RADIUS), -1, np.int32)
    index[brinks.rows + _FIT_RADIUS, brinks.columns + _FIT_RADIUS] = np.arange(len(brinks.rows))
    steps = np.mgrid[: 2 * _FIT_RADIUS + 1, : 2 * _FIT_RADIUS + 1].reshape(2, -1).T
    window = index[brinks.rows[:, None] + steps[:, 0], brinks.columns[:, None] + steps[:, 1]]
    point, step = np.nonzero(window >= 0)  # of each pair of a point and a neighbour
    neighbour = window[point, step]
    relative = steps[step] - _FIT_RADIUS + brinks.offsets[neighbour] - brinks.offsets[point]
    weights = np.exp(-0.5 * (relative**2).sum(axis=-1) / _FIT_SIGMA**2)
    weights /= np.bincount(point, weights)[point]

    def mean(values: Doubles) -> Doubles:
        return np.bincount(point, weights * values, len(brinks.rows)).astype(float)

    centre = np.column_stack([mean(part) for part in relative.T])
    down, across = (relative - centre[point]).T
    covariance = [mean(product) for product in (down**2, down * across, down * across, across**2)]
    variances, axes = np.linalg.eigh(np.column_stack(covariance).reshape(-1, 2, 2))
    normal, tangent = axes[..., 0], axes[..., 1]
    along = down * tangent[point, 0] + across * tangent[point, 1]
    mean_height = mean(brinks.heights[neighbour])
    slope = mean(along * brinks.heights[neighbour]) / np.maximum(variances[:, 1], 1e-9)

    straight = (variances[:, 0] < _MAX_RESIDUAL) & (variances[:, 1] > 0.5)
    offsets = np.clip(brinks.offsets + normal * (centre * normal).sum(axis=1, keepdims=True), -MAX_OFFSET, MAX_OFFSET)
    heights = mean_height - slope * (centre * tangent).sum(axis=1)
    offsets, heights = np.where(straight[:, None], offsets, brinks.offsets), np.where(straight, heights, brinks.heights)
    return Brinks(brinks.rows, brinks.columns, offsets, heights)
