"""Read a weather station's wind record, and report its drift potential, its wind regime and the dunes they build."""

import argparse
import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.util import atomic
from ..core.wind.dune_type import dune_type
from ..core.wind.regime import Regime
from ..core.wind.transport import MEDIUM_SAND, THRESHOLD, Transport
from .arguments import in_range

if TYPE_CHECKING:
    from ..core.wind.record import Record

_TABLE_ROWS = {
    "drift_direction": ("Sand drifts toward", "{:.0f} degrees"),
    "wind_direction": ("Resultant wind is from", "{:.0f} degrees"),
    "directionality": ("Directionality", "{:.2f}"),
    "drift_potential": ("Drift potential", "{:.1f} vector units"),
    "resultant_drift_potential": ("Resultant drift potential", "{:.1f} vector units"),
    "mean_speed": ("Mean speed", "{:.2f} m/s"),
    "threshold": ("Threshold", "{:g} m/s"),
    "share_above_threshold": ("Time above the threshold", "{:.1%}"),
}
_SUPPLIES = {"ample_sand": "Dunes on ample sand", "scarce_sand": "Dunes on scarce sand"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `sandsea wind`."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a table of speed and direction, or of u and v; up to 1 GB")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--unit", default="", metavar="U", help="the file's unit of speed: m/s, km/h, knots, mph or '0.1 m/s'")
    add("--columns", default="", metavar="C", help="by name, or by number from 1: speed=2,direction=3 or u=U10,v=V10")
    speed = in_range(0, 100)
    add("--threshold", type=speed, default=THRESHOLD, metavar="M/S", help="sand moves above this; default: %(default)g")
    add("--plot", type=Path, metavar="FILE.png", help="draw the wind rose and the sand rose; needs the plots extra")
    add("--force", action="store_true", help="replace a picture that already exists")


def run(options: argparse.Namespace) -> None:
    """Summarise the record as a table or JSON, and draw its roses if asked."""
    if options.plot:
        atomic.check_writable_png(options.plot, options.force)

    from ..core.wind.record import load_record, read_record

    # The table ends with the notes. Beside JSON they are logged, so that a person sees them too.
    record = (read_record if options.json else load_record)(options.file, options.unit, options.columns)
    summary = _summarize(record, options.threshold)
    if options.plot:
        from ..core.analysis.plots.roses import draw_roses

        figure = draw_roses(record, options.threshold)
        with atomic.replacing([options.plot]) as (draft,):
            figure.savefig(draft, format="png")
        summary["plot"] = str(options.plot)
    print(json.dumps(summary, indent=2) if options.json else _format_table(summary))


def _summarize(record: "Record", threshold: float) -> dict[str, Any]:
    """Return the record's statistics and winds, under the keys of the JSON output."""
    toward, directionality = record.resultant(threshold)
    seasons = record.seasons(threshold)
    # The threshold goes as the square root of the grain size, so this sand starts to move at the speed asked for.
    regime = Regime(seasons, Transport(grain=MEDIUM_SAND * max(threshold / THRESHOLD, 1e-6) ** 2))
    dunes = {name: dune_type(regime, ample_sand=name == "ample_sand") for name in _SUPPLIES}
    potential = float(record.drift_potentials(threshold).sum())
    return {
        "drift_direction": round(toward, 2) % 360,
        "wind_direction": round((toward + 180) % 360, 2) % 360,
        "directionality": round(directionality, 4),
        "drift_potential": round(potential, 3),
        "resultant_drift_potential": round(potential * directionality, 3),
        "mean_speed": round(float(record.speed @ record.shares), 4),
        "threshold": threshold,
        "share_above_threshold": round(float((record.speed > threshold) @ record.shares), 6),
        "records": record.speed.size,
        "dropped": record.dropped,
        "columns": record.columns,
        "unit": record.unit,
        "unit_assumed": record.unit_assumed,
        "winds": [dataclasses.asdict(season) for season in seasons],
        "dunes": {name: {"type": built.name, "trend": built.trend} for name, built in dunes.items()},
        "notes": list(record.notes),
    }


def _format_table(summary: dict[str, Any]) -> str:
    lines = [f"{title:<30}{template.format(summary[name])}" for name, (title, template) in _TABLE_ROWS.items()]
    for name, dunes in summary["dunes"].items():
        trend = "" if dunes["trend"] is None else f", with crests along {dunes['trend']:.0f} degrees"
        lines.append(f"{_SUPPLIES[name]:<30}{dunes['type']}{trend}")
    lines += ["", "Wind from   Speed, m/s   Spread   Share of year"]
    lines += ["{direction:9.1f}{speed:13.2f}{spread:9.1f}{share:16.2%}".format(**wind) for wind in summary["winds"]]
    lines += ["", *summary["notes"]]
    if "plot" in summary:
        lines.append(f"Drew the roses in {summary['plot']}.")
    return "\n".join(lines)
