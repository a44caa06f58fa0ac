"""The wind rose and the sand rose of a station's record."""

import itertools
from typing import Any

import numpy as np

from ...util.arrays import Doubles
from ...wind.record import Record
from . import new_figure

_PETALS = 16
_PETAL_ANGLE = 2 * np.pi / _PETALS
_ANGLES = np.arange(_PETALS) * _PETAL_ANGLE
_CLASS_WIDTH = 3.0  # m/s
_SPEED_COLOURS = ("#cfd8dc", "#7fb8d8", "#2f7fb8", "#14365c")  # the first is for winds that move no sand
_SAND_COLOUR, _ARROW_COLOUR = "#d9a55b", "#8c2d19"
_RECORD_PRECISION = 10  # degrees: most stations round to this


def draw_roses(record: Record, threshold: float) -> Any:
    """Return a matplotlib figure of both roses. Their petals point to where the wind comes from."""
    figure = new_figure(9.0, 5.2)
    wind, sand = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    _draw_wind_rose(wind, record, threshold)
    _draw_sand_rose(sand, record, threshold)
    for axes in (wind, sand):
        _style_as_compass(axes)
    figure.suptitle(record.name, parse_math=False)
    return figure


def petal_lengths(direction: Doubles, weights: Doubles) -> Doubles:
    """Return the weights summed by the 16 compass points of their directions.

    Each is spread over ten degrees. Otherwise a record in tens would give the four cardinal petals three values each,
    and the others two.
    """
    offsets = (np.arange(2 * _RECORD_PRECISION) + 0.5) / 2 - _RECORD_PRECISION / 2
    bearings, inverse = np.unique(direction.round(1), return_inverse=True)
    index = np.round(np.radians(bearings[:, None] + offsets) / _PETAL_ANGLE).astype(int) % _PETALS
    parts = np.repeat(np.bincount(inverse, weights, bearings.size) / offsets.size, offsets.size)
    return np.bincount(index.ravel(), parts, _PETALS).astype(np.float64)


def _draw_wind_rose(axes: Any, record: Record, threshold: float) -> None:
    """Draw the share of the time that the wind blows from each direction, stacked by speed."""
    edges = [0.0, *(threshold + _CLASS_WIDTH * step for step in range(len(_SPEED_COLOURS) - 1)), np.inf]
    below = np.zeros(_PETALS)
    for (low, high), colour in zip(itertools.pairwise(edges), _SPEED_COLOURS, strict=True):
        per_cent = petal_lengths(
            record.direction, ((record.speed > low) & (record.speed <= high)) * 100 * record.shares
        )
        label = f"over {low:.3g} m/s" if np.isinf(high) else f"{low:.3g} to {high:.3g}"
        axes.bar(_ANGLES, per_cent, 0.9 * _PETAL_ANGLE, below, color=colour, label=label)
        below = below + per_cent
    axes.set_title(f"Wind rose: % of the time ({(record.speed == 0) @ record.shares:.0%} calm)", fontsize=11)
    axes.set_ylim(0, 1.05 * below.max())


def _draw_sand_rose(axes: Any, record: Record, threshold: float) -> None:
    """Draw the drift potential from each direction, and the resultant as an arrow."""
    potentials = record.drift_potentials(threshold)
    toward, directionality = record.resultant(threshold)
    lengths, resultant = petal_lengths(record.direction, potentials), directionality * potentials.sum()
    axes.bar(_ANGLES, lengths, 0.9 * _PETAL_ANGLE, color=_SAND_COLOUR, label="drift potential")
    label = f"resultant: {resultant:.3g} toward {round(toward) % 360}°"
    axes.plot([], [], color=_ARROW_COLOUR, linewidth=2, label=label)
    arrow = {"arrowstyle": "-|>", "color": _ARROW_COLOUR, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (np.radians(toward), resultant), (0, 0), arrowprops=arrow)
    axes.set_title(f"Sand rose: {potentials.sum():.0f} vector units, directionality {directionality:.2f}", fontsize=11)
    axes.set_ylim(0, 1.05 * max(lengths.max(), resultant))


def _style_as_compass(axes: Any) -> None:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.set_yticks([tick for tick in axes.get_yticks()[1::2] if tick <= axes.get_rmax()])
    axes.tick_params(axis="y", labelsize=8, labelcolor="0.35")
    axes.set_axisbelow(True)
    axes.grid(color="0.88")
    axes.spines["polar"].set_color("0.7")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=4, fontsize=9, frameon=False, columnspacing=1)
