"""Reads a batch job from its TOML file, validates each key, and identifies the job by a digest."""

import functools
import hashlib
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..files.heightmaps.reader import read_overview
from ..recipe import PARAMETERS, SECTIONS, presets
from ..recipe.keys import unknown_key_message
from ..recipe.recipe import FORMAT as RECIPE_FORMAT
from ..recipe.recipe import HEIGHTMAP_KEYS, PATH_KEYS, merge_recipe, read_recipe_values, with_prop_paths
from ..recipe.toml import flatten, parse
from ..util.errors import InputError, suggest
from ..util.text import detect_encoding, read_text
from .distributions import Variable, count_combinations, find_variables, parse_template
from .settings import FIXED_KEYS, JOB_PARAMETERS, MAX_SAMPLES, MAX_VIEWS, VIEW_SECTIONS

FORMAT = 1

_PARAMETERS = PARAMETERS | JOB_PARAMETERS


class BatchJob:
    """A validated batch job: its presets, the templates of its values, and its numbers of frames, views and samples."""

    def __init__(
        self, values: Mapping[str, Any], preset_values: list[list[Any]], recipe_format: int = RECIPE_FORMAT
    ) -> None:
        """`values` holds the job file's values by dotted key, and `preset_values` a [name, values] for each preset.

        Presets and defaults are those of the release that wrote `recipe_format`.
        """
        if unknown := [key for key in values if key not in _PARAMETERS]:
            raise InputError(_unknown_key_message(unknown[0]))
        self.source: list[Any] = [dict(values), preset_values, recipe_format]  # as JSON can carry them to a worker
        self.presets, self.recipe_format = preset_values, recipe_format
        fixed = {key: _PARAMETERS[key].check(key, values.get(key, _PARAMETERS[key].default)) for key in FIXED_KEYS}
        self.name, self.seed, self.frames = fixed["name"], fixed["seed"], fixed["series.frames"]
        templates = {key: parse_template(key, values[key], _PARAMETERS[key]) for key in sorted(values.keys() - fixed)}
        self.view_templates = {key: templates[key] for key in templates if key.partition(".")[0] in VIEW_SECTIONS}
        self.terrain_templates = {key: templates[key] for key in templates if key not in self.view_templates}
        self.views = fixed["views"] * count_combinations(self.view_templates)  # of each frame
        if self.views > MAX_VIEWS:
            raise InputError(f"That is {self.views:,} views of each terrain, and the limit is {MAX_VIEWS:,}.")
        if fixed["views"] > 1 and all(variable.is_sweep for variable in find_variables(self.view_templates)):
            raise InputError(
                f"views = {fixed['views']} would repeat the same pictures. Give a value of [camera], [sun] or [image] "
                "a range or a list, such as azimuth = { min = 0, max = 360 }; a sweep makes its own views."
            )
        default_count = len(preset_values) * count_combinations(self.terrain_templates) * self.frames * self.views
        self.count: int = fixed["count"] if "count" in values else default_count
        if self.count > MAX_SAMPLES:
            raise InputError(f"The sweeps make {default_count:,} samples, and the limit is {MAX_SAMPLES:,}. Set count.")

    @classmethod
    def load(cls, path: Path) -> "BatchJob":
        """Read a job file and the recipe files that it names, or raise an InputError."""
        values = flatten(parse(read_text(path), str(path)))
        if not values:
            raise InputError(f'{path} is empty. A job can be as short as: presets = ["transverse"]')
        version = values.pop("format", FORMAT)
        if type(version) is not int or version != FORMAT:
            advice = " Update Sandsea." if type(version) is int and version > FORMAT else ""
            raise InputError(f"In {path}, format must be {FORMAT}, not {version!r}.{advice}")
        if not str(values.get("name", "")).isascii():
            _check_unicode(path)
        names = values.pop("presets", ["transverse"])
        names = [names] if isinstance(names, str) else names
        if not isinstance(names, list) or not names or not all(isinstance(name, str) for name in names):
            raise InputError('presets must be a list of presets\' names or recipe files, such as ["barchans"].')
        sections = (*SECTIONS, *VIEW_SECTIONS, "series")
        values = {key: value for key, value in values.items() if not (key in sections and value == {})}
        values = _map_paths(values, lambda name: os.path.abspath(path.parent / name.replace("\\", "/")))
        preset_values: list[list[Any]] = [[name, _load_preset(name, path.parent)] for name in names]
        for layer in (values, *(base for _, base in preset_values)):
            _map_paths({key: layer[key] for key in HEIGHTMAP_KEYS if key in layer}, _check_heightmap)
        return cls(values, preset_values)

    @property
    def needs_blender(self) -> bool:
        """Whether any sample may be rendered with Cycles."""
        renderer = self.view_templates.get("image.renderer")
        return "cycles" in (renderer.values if isinstance(renderer, Variable) else (renderer,))

    @functools.cached_property
    def identity(self) -> dict[str, Any]:
        """Everything that decides the samples, independent of where the files lie and of how numbers are spelled."""
        values = {"seed": self.seed} | {key: value for key, value in self.source[0].items() if key != "count"}
        preset_values = [[name, _map_paths(base, _file_digest)] for name, base in self.presets]
        text = json.dumps(_map_paths(values, _file_digest) | {"presets": preset_values}, sort_keys=True)
        return dict(json.loads(text, parse_float=lambda word: int(n) if (n := float(word)).is_integer() else n))

    @functools.cached_property
    def digest(self) -> str:
        """A short hash of `identity`, which marks the job's folder and samples."""
        return hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode()).hexdigest()[:16]


def _check_unicode(path: Path) -> None:
    data = path.read_bytes()
    try:
        data.decode(detect_encoding(data))
    except UnicodeDecodeError:
        raise InputError(f"{path} is in a legacy code page, so its name may be misread. Save it as UTF-8.") from None


def _unknown_key_message(key: str) -> str:
    if key.rpartition(".")[2].lower() in ("preset", "presets"):
        return f"Unknown key {key!r}. A job has presets = [...], above its first [section]."
    return unknown_key_message(key, _PARAMETERS).replace("'preset'", "'presets'").replace(" preset,", " presets,")


def _load_preset(name: str, folder: Path) -> dict[str, Any]:
    """Return the recipe values for an entry of `presets`: a preset's name, or a recipe file's path from `folder`."""
    if name in presets.names():
        return {"preset": name}
    path = folder / name.replace("\\", "/")
    if "\0" in name or not (path.suffix or os.path.isfile(path)):
        raise InputError(f"There is no preset or recipe file {name!r}. {suggest(name, presets.names())}")
    values = read_recipe_values(path)
    try:  # key by key, since the whole may be valid only with the job's values on top
        for key, value in values.items():
            if key in PARAMETERS:
                PARAMETERS[key].check(key, value)
            else:
                merge_recipe({key: value})
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return _map_paths(values, os.path.abspath)


def _map_paths(values: Mapping[str, Any], function: Callable[[str], str]) -> dict[str, Any]:
    """Return the values with `function` applied to every file path, also inside lists and tables."""

    def mapped(value: Any) -> Any:
        if isinstance(value, list):
            return [mapped(part) for part in value]
        if isinstance(value, dict):
            return {name: mapped(part) for name, part in value.items()}
        return function(value) if isinstance(value, str) and value else value

    return with_prop_paths(
        {key: mapped(value) if key in PATH_KEYS else value for key, value in values.items()}, function
    )


def _check_heightmap(name: str) -> str:
    read_overview(Path(name))
    return name


def _file_digest(name: str) -> str:
    try:
        with open(name, "rb") as file:
            return f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
