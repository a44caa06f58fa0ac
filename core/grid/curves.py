"""Smooth curves through points in the plane. A line is an array with a row of (east, north) for each point."""

from collections.abc import Sequence

import numpy as np

from ..util.arrays import Doubles

_STEPS = 16  # samples from one point to the next, before they are spaced evenly


def lengths_along(line: Doubles) -> Doubles:
    """Return each point's distance from the first, along the line."""
    return np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]


def bezier_handles(points: Sequence[Sequence[float]]) -> tuple[Doubles, Doubles, Doubles]:
    """Return the points without repeats, and the handles before and after each that make a smooth curve of them."""
    knots = np.array(points, float)
    knots = knots[np.r_[True, np.diff(lengths_along(knots)) > 0]]
    chords = np.diff(knots, axis=0)
    lengths = np.hypot(*chords.T)[:, None]
    directions = chords / lengths
    # Each tangent is that of the parabola through the point and its neighbours; the ends are not bent.
    inner = (directions[:-1] * lengths[1:] + directions[1:] * lengths[:-1]) / (lengths[:-1] + lengths[1:])
    inner /= np.maximum(np.hypot(*inner.T), 0.5)[:, None]  # or sharp bends would be pointed
    ends = 1.5 * directions[[0, -1]] - 0.5 * inner[[0, -1]] if len(inner) else directions[[0, -1]]
    tangents = np.concatenate([ends[:1], inner, ends[1:]]) / 3
    before, after = np.concatenate([lengths[:1], lengths]), np.concatenate([lengths, lengths[-1:]])
    return knots, knots - tangents * before, knots + tangents * after


def sample_bezier(knots: Doubles, before: Doubles, after: Doubles, steps: int = _STEPS) -> Doubles:
    """Return `steps` points of each cubic piece between the knots, and the last knot."""
    t = np.arange(steps)[:, None, None] / steps
    pieces = (1 - t) ** 3 * knots[:-1] + 3 * t * (1 - t) * ((1 - t) * after[:-1] + t * before[1:]) + t**3 * knots[1:]
    return np.concatenate([pieces.transpose(1, 0, 2).reshape(-1, knots.shape[1]), knots[-1:]])


def points_at(line: Doubles, distances: Doubles) -> Doubles:
    """Return the points at these distances along a line."""
    along = lengths_along(line)
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def smooth_curve(points: Sequence[Sequence[float]], step: float, max_count: int = 200_000) -> Doubles:
    """Return the smooth curve through some points, sampled evenly, about `step` apart or in `max_count` samples."""
    line = sample_bezier(*bezier_handles(points), steps=max(_STEPS, 1024 // len(points)))
    length = lengths_along(line)[-1]
    return points_at(line, np.linspace(0, length, min(round(length / step) + 3, max_count)))


def unit_tangents(line: Doubles) -> Doubles:
    """Return the direction of an evenly sampled line at each of its points."""
    tangents = np.gradient(line, axis=0)
    return tangents / (np.hypot(*tangents.T)[:, None] + 1e-12)
