"""Runs an export from start to end. Its files appear together, or not at all."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from ..files import images
from ..util import atomic
from ..util.jit import on_first_compile
from ..util.progress import COMPILING_MESSAGE, Progress
from . import GIS_TARGET
from .engines import ENGINES
from .geotiff import export_geotiffs
from .heightmaps import HeightmapExport
from .instructions import import_instructions
from .meshes.formats import write_obstacles
from .meshes.job import MeshExport
from .request import Request
from .sources import Source
from .textures import LAYERS, RIPPLE_FILE, ripple_pixels

FORMAT = 1  # the version of import.json
METADATA_FILE, INSTRUCTIONS_FILE = "import.json", "import.txt"

_DIGITS = 9  # significant digits: all that a 32-bit float has


def export(source: Source, request: Request, folder: Path, overwrite: bool, progress: Progress) -> list[Path]:
    """Export a source into a folder, and return the paths of the files written."""
    if request.target == GIS_TARGET:
        return export_geotiffs(source, request, folder, overwrite, progress)
    job = HeightmapExport(source, request) if request.target in ENGINES else MeshExport(source, request)
    names = [*job.files(), RIPPLE_FILE, *[job.obstacle_file] * source.has_obstacles, INSTRUCTIONS_FILE, METADATA_FILE]
    atomic.check_writable([folder / name for name in names], overwrite)
    with on_first_compile(lambda: progress(COMPILING_MESSAGE, 0.0)):
        terrain = job.sample(progress)
        with atomic.replacing_in_folder(folder, names) as drafts:
            entries = job.write(terrain, drafts, progress)
            images.write_data_png(ripple_pixels(terrain.ripples, job.green_up), drafts / RIPPLE_FILE)
            if source.has_obstacles:
                entries["obstacles"] = write_obstacles(source, terrain, request, drafts / job.obstacle_file)
            direction = terrain.recipe.wind.direction
            entries |= {
                "normal_green": "+Y" if job.green_up else "-Y",
                "splat_layers": LAYERS,
                "wind_direction": direction,
                "ripples": {"file": RIPPLE_FILE, "size": terrain.ripples.size, "rotation": (direction - 270) % 360},
            }
            metadata = _to_json({"format": FORMAT, "target": request.target} | entries)
            (drafts / METADATA_FILE).write_text(json.dumps(metadata, indent=2) + "\n", encoding="utf-8", newline="\n")
            text = "\n\n".join(import_instructions(metadata)) + "\n"
            (drafts / INSTRUCTIONS_FILE).write_text(text, encoding="utf-8", newline="\n")
            progress("Done", 1.0)
    return [folder / name for name in names]


def _to_json(value: Any, key: str = "") -> Any:
    """Return a value as plain JSON data, with floats rounded. As in a recipe, the size of a square is one number."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {name: _to_json(part, name) for name, part in value.items()}
    if isinstance(value, list | tuple):
        parts = [_to_json(part) for part in value]
        return parts[0] if key == "size" and parts == parts[:1] * 2 else parts
    return round(float(f"{value:.{_DIGITS}g}"), _DIGITS) + 0.0 if isinstance(value, float) else value
