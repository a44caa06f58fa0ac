"""The envelope of teardrop-shaped cones, which makes both dunes along a line and tails of sand behind objects."""

import math

from ..util.arrays import Doubles, Floats
from ..util.jit import kernel


@kernel
def _nearest(x: float, y: float, dx: float, dy: float) -> float:
    """Return the share of the segment from the origin to (dx, dy) at which it is nearest to (x, y)."""
    return min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)


@kernel
def teardrops(
    first: int,
    last: int,
    segments: Doubles,
    heading: tuple[float, float],
    runs: tuple[float, float, float],
    out: Floats,
) -> None:
    """Raise rows `first` to `last` of `out` to the cones that stand on the segments.

    A segment is two ends of (row, column, apex, reach), and a cone is left out where it has fallen by more than its
    reach. It falls by 1 over each of `runs` cells: along `heading` (rows, columns), against it, and across it.
    """
    (down, right), (ahead, behind, aside) = heading, runs
    for segment in segments:
        (row, column, apex, reach), (end_row, end_column, end_apex, end_reach) = segment[0], segment[1]
        d_along = (end_row - row) * down + (end_column - column) * right
        d_across = ((end_column - column) * down - (end_row - row) * right) / aside
        limit, middle, half = max(reach, end_reach), (ahead - behind) / 2, (ahead + behind) / 2
        centre_row, centre_column = row + limit * middle * down, column + limit * middle * right
        rows = limit * (half * abs(down) + aside * abs(right)) + abs(end_row - row) + 1
        columns = limit * (half * abs(right) + aside * abs(down)) + abs(end_column - column) + 1
        for i in range(max(int(centre_row - rows), first), min(int(centre_row + rows) + 1, last)):
            for j in range(max(int(centre_column - columns), 0), min(int(centre_column + columns) + 1, out.shape[1])):
                along = (i - row) * down + (j - column) * right
                across = ((j - column) * down - (i - row) * right) / aside
                run = ahead if along > d_along / 2 else behind
                share = _nearest(along / run, across, d_along / run, d_across)
                along, across = along - share * d_along, across - share * d_across
                along /= ahead if along > 0 else behind
                fall = math.sqrt(along * along + across * across)
                if fall < limit:
                    out[i, j] = max(out[i, j], apex + share * (end_apex - apex) - fall)
