"""Measure the dunes in a terrain file or a heightmap."""

import argparse
import json
import logging
from pathlib import Path

from ..core import InputError, Terrain
from ..core.files.heightmaps import Heightmap
from ..core.files.heightmaps.heightmap import DEFAULT_RELIEF, scale_to_relief
from ..core.files.heightmaps.raster import Part
from ..core.files.heightmaps.reader import read_part
from ..core.util.arrays import Floats
from .arguments import in_range

_MAX_SAMPLES = 4400**2  # which take under 2 GB to measure
_warn = logging.getLogger("sandsea").warning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `sandsea measure`."""
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a terrain file, the folder that holds terrain.npz, or a heightmap, such as a GeoTIFF or a PNG",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    group = parser.add_argument_group("for a heightmap")
    group.add_argument(
        "--wind",
        type=in_range(0, 360),
        metavar="DEGREES",
        help="where the wind blows from, clockwise from north; default: inferred from the slopes",
    )
    group.add_argument(
        "--cell-size",
        type=in_range(0.001, 10_000),
        metavar="M",
        help="metres between samples; default: the file's own, or else 1",
    )
    group.add_argument(
        "--height-range",
        type=in_range(0.001, 100_000),
        metavar="M",
        help="metres from the lowest point to the highest; default: the file's own, or else 1/20 of its longer side",
    )


def run(options: argparse.Namespace) -> None:
    """Measure the file, and print a table or JSON."""
    path = options.file / "terrain.npz" if options.file.is_dir() else options.file
    figures, events = (_measure_terrain if _is_terrain(path) else _measure_heightmap)(path, options)
    if options.json:
        print(json.dumps({**figures, "events": events}, indent=2))
        return

    from ..core.analysis.report import METRICS

    for name, value in figures.items():
        title, template = METRICS[name]
        print(f"{title:<30}{'none' if value is None else template.format(value)}")
    for name, count in events.items():
        print(f"{name.replace('_', ' ').capitalize():<30}{count:,.0f}{' m3' if name.startswith('sand') else ''}")


def _is_terrain(path: Path) -> bool:
    """Return whether a file is a terrain file: named .npz, or a zip archive whose first member is an array."""
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError:
        return True  # its reader has the message
    return path.suffix.lower() == ".npz" or (start.startswith(b"PK\x03\x04") and b".npy" in start)


def _measure_terrain(path: Path, options: argparse.Namespace) -> tuple[dict[str, float | None], dict[str, float]]:
    """Return a terrain file's measurements, and the events that its model counted."""
    terrain = Terrain.load(path)
    if (options.wind, options.cell_size, options.height_range) != (None, None, None):
        raise InputError(f"{path} states its own wind and sizes. Leave out --wind, --cell-size and --height-range.")

    from ..core.analysis.report import measure_terrain

    return measure_terrain(terrain), terrain.events


def _measure_heightmap(path: Path, options: argparse.Namespace) -> tuple[dict[str, float | None], dict[str, float]]:
    """Return a heightmap's measurements and no events. Warn of each value that had to be assumed."""
    heightmap = read_part(path, Part(_MAX_SAMPLES, keeps_detail=True))
    if heightmap.whole_shape:
        rows, columns = heightmap.values.shape
        _warn(f"{path.name} is large, so only its middle {columns:,} x {rows:,} samples are measured.")
    for note in heightmap.notes:
        _warn(note)
    cell = (options.cell_size,) * 2 if options.cell_size else heightmap.cell
    if cell is None:
        cell = (1.0, 1.0)
        _warn(f"{path.name} does not state its cell size, so cells of 1 m are assumed. Give it with --cell-size.")

    from ..core.analysis.heightmap import measure_heightmap

    figures, remark = measure_heightmap(_heights(heightmap, cell, options.height_range, path), cell, options.wind)
    if remark:
        _warn(f"{remark} Give it with --wind if you know it.")
    return figures, {}


def _heights(heightmap: Heightmap, cell: tuple[float, float], span: float | None, path: Path) -> Floats:
    """Return the heights in metres, stretched to `span` if that is given or the file has no unit."""
    if span is None and heightmap.in_metres:
        return heightmap.values
    if span is None:
        span = DEFAULT_RELIEF * max(heightmap.values.shape[1] * cell[0], heightmap.values.shape[0] * cell[1])
        _warn(
            f"{path.name} does not state its heights in metres, so a range of {span:.4g} m is assumed, a twentieth of "
            "its longer side. Give it with --height-range."
        )
    return scale_to_relief(heightmap.values, span)
