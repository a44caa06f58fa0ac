"""The `Recipe`, which determines a terrain completely, and how it is merged from a preset, a file and changes."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..util.errors import InputError
from ..util.text import read_text
from ..wind.planets import PLANETS
from . import presets
from .fields import RecipeFields
from .following import FOLLOW_KEY, as_size, fit_to_ground, follow_factors, is_similar_size, remaining_followers
from .keys import unknown_key_message
from .limits import check_recipe
from .parameters import AUTO, Parameter, parameters_by_key, parameters_of
from .sections import Wind
from .toml import flatten, parse
from .winds import resolve_record, transport_law, unrotated_regime

FORMAT = 2
HEIGHTMAP_KEYS = ("ground.heightmap", "ground.obstacle_map")
PATH_KEYS = ("wind.record", *HEIGHTMAP_KEYS)  # the keys that hold paths


@dataclass(frozen=True, kw_only=True)
class Recipe(RecipeFields):
    """A complete, checked description of a dune field. Bad values raise InputError."""

    def __post_init__(self) -> None:
        arguments = _build_sections(_check_values(self.values()))
        arguments["wind"] = resolve_record(arguments["wind"], transport_law(arguments["sand"], arguments["climate"]))
        for name, value in arguments.items():
            object.__setattr__(self, name, value)
        check_recipe(self)

    @classmethod
    def preset(cls, name: str) -> "Recipe":
        """Return one of the recipes that come with Sandsea, by name."""
        return merge_recipe({"preset": name})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Recipe":
        """Read a recipe from a TOML file."""
        return merge_recipe(read_recipe_values(Path(path)))

    @classmethod
    def from_toml(cls, text: str) -> "Recipe":
        """Read a recipe from TOML text."""
        return merge_recipe(parse(text, "The recipe"))

    def replace(self, values: Mapping[str, Any]) -> "Recipe":
        """Return a copy with some values changed, such as `{"seed": 7, "dunes.height": 12}`."""
        return merge_recipe(self.values(), values)

    def values(self) -> dict[str, Any]:
        """Return every value by its dotted key."""
        return flatten(dataclasses.asdict(self))

    def to_toml(self) -> str:
        """Return the recipe as TOML text, with every value filled in."""
        import tomli_w

        return tomli_w.dumps({"format": FORMAT, **dataclasses.asdict(self)})


SECTIONS: dict[str, Any] = {f.name: f.type for f in dataclasses.fields(Recipe) if dataclasses.is_dataclass(f.type)}
PARAMETERS = parameters_by_key(Recipe, SECTIONS)


def merge_recipe(base: Mapping[str, Any], *changes: Mapping[str, Any]) -> Recipe:
    """Build a recipe from `base`, which may name a preset, and `changes`. Only the result must be consistent."""
    base_values = flatten(base)
    version = _check_format(base_values.pop("format", FORMAT))
    values = {key: declaration.default_in(version) for key, declaration in PARAMETERS.items()}
    if "preset" in base_values:
        values = _overlay(values, _check_values(presets.values(base_values.pop("preset"), version)), follow=False)
    if any("preset" in change for change in changes):
        raise InputError("A preset is a starting point, not a change: begin with it, then change its values.")
    layers = [_check_values(layer) for layer in (base_values, *map(flatten, changes))]
    try:
        return _merge_layers(values, layers, version, follow=True)
    except InputError as error:  # what follows the height must not spoil a recipe, as by outgrowing a set domain
        try:
            return _merge_layers(values, layers, version, follow=False)
        except InputError as other:
            note = " Unless it is set, the spacing follows dunes.height." if str(other) != str(error) else ""
            raise InputError(f"{error}{note}") from None


def _merge_layers(values: dict[str, Any], layers: list[dict[str, Any]], version: int, follow: bool) -> Recipe:
    """Build a recipe from complete `values` with each layer applied in turn."""
    size_is_explicit = True
    for layer in layers:
        values = _overlay(values, layer, follow) | {FOLLOW_KEY: remaining_followers(values, layer)}
        size_is_explicit = "domain.size" in layer or (size_is_explicit and "ground.heightmap" not in layer)
    # With relative paths, a saved recipe would look for the heightmaps in its own folder.
    values |= {key: os.path.abspath(values[key]) for key in HEIGHTMAP_KEYS if values[key]}
    values["props"] = tuple(
        dataclasses.replace(prop, mesh=prop.mesh and os.path.abspath(prop.mesh)) for prop in values["props"]
    )
    if values["ground.heightmap"] and not size_is_explicit:
        extent = _heightmap_extent(values)
        if version > 1 and follow:
            values |= fit_to_ground(values, extent, set_keys=set(layers[-1]))
        elif is_similar_size(values, extent):
            values |= {"domain.size": as_size(extent)}

    arguments = _build_sections(values)
    if values["wind.direction"] is None:
        transport = transport_law(arguments["sand"], arguments["climate"])
        wind = resolve_record(dataclasses.replace(arguments["wind"], direction=Wind.direction), transport)
        arguments["wind"] = dataclasses.replace(wind, direction=round(unrotated_regime(wind, transport).direction, 6))
    return Recipe(**arguments)


def read_recipe_values(path: Path) -> dict[str, Any]:
    """Read a recipe file's values by dotted key, unchecked. Paths in it are resolved against the file's folder."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f'{path} is empty. A recipe can be as short as: preset = "transverse"')
    values = flatten(parse(text, str(path)))
    for key in PATH_KEYS:
        if isinstance(name := values.get(key), str) and name:
            values[key] = str(path.parent / name.replace("\\", "/"))
    return with_prop_paths(values, lambda name: str(path.parent / name.replace("\\", "/")))


def with_prop_paths(values: Mapping[str, Any], convert: Callable[[str], Any]) -> dict[str, Any]:
    """Return unchecked values by dotted key, with the path of each prop's mesh converted."""

    def converted(row: Any) -> Any:
        has_path = isinstance(row, Mapping) and isinstance(row.get("mesh"), str) and row["mesh"]
        return {**row, "mesh": convert(row["mesh"])} if has_path else row

    rows = values.get("props")
    return {**values, "props": [converted(row) for row in rows]} if isinstance(rows, list) else dict(values)


def _check_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Check each value by itself and convert it to its plain type. Empty sections are dropped."""
    nonempty = {key: value for key, value in values.items() if not (key in SECTIONS and value == {})}
    for key in nonempty:
        if key not in PARAMETERS:
            raise InputError(unknown_key_message(key, PARAMETERS))
    return {key: PARAMETERS[key].check(key, value) for key, value in nonempty.items()}


def _build_sections(values: Mapping[str, Any]) -> dict[str, Any]:
    """Group every value by dotted key into the keyword arguments of `Recipe`."""
    arguments = {name: values[name] for name in parameters_of(Recipe)}
    return arguments | {
        section: kind(**{name: values[f"{section}.{name}"] for name in parameters_of(kind)})
        for section, kind in SECTIONS.items()
    }


def _check_format(number: object) -> int:
    if type(number) is int and number > FORMAT:
        raise InputError(f"The recipe has format {number}, and this Sandsea reads up to {FORMAT}. Update Sandsea.")
    if type(number) is not int or number < 1:
        raise InputError(f"format must be from 1 to {FORMAT}, not {number!r}.")
    return number


def _overlay(base: Mapping[str, Any], changes: Mapping[str, Any], follow: bool) -> dict[str, Any]:
    """Return `base` with `changes` applied, and with the values that follow a changed one updated too.

    Unless `follow`, nothing follows `dunes.height`.
    A `wind.direction` of None stands for the resultant of the listed winds.
    """
    merged = dict(base)
    if "climate.planet" in changes:
        old, new = PLANETS[base["climate.planet"]], PLANETS[changes["climate.planet"]]
        for key, declaration in PARAMETERS.items():
            if declaration.planet_scale and new != old:
                factor = getattr(new, declaration.planet_scale) / getattr(old, declaration.planet_scale)
                merged[key] = _scale_value(base[key], factor, declaration, digits=3)
    for key, factor in follow_factors(merged, changes).items() if follow else ():
        merged[key] = _scale_value(merged[key], factor, PARAMETERS[key], digits=5)
    if changes.get("wind.record") or changes.get("wind.winds"):
        merged |= {"wind.direction": None, "wind.record": ""}
    if "evolution.age" in changes:
        merged["evolution.years"] = AUTO
    return merged | dict(changes)


def _scale_value(value: Any, factor: float, parameter: Parameter, digits: int) -> Any:
    """Multiply a number or a pair by `factor`, to so many digits and within the parameter's range."""
    if isinstance(value, tuple):
        return tuple(_scale_value(side, factor, parameter, digits) for side in value)
    return float(min(max(float(f"{value * factor:.{digits}g}"), parameter.low), parameter.high))


def _heightmap_extent(values: Mapping[str, Any]) -> tuple[float, float]:
    """Return the heightmap's size in metres, east and north. One that has no scale spans the domain."""
    from ..files.heightmaps.reader import read_overview

    heightmap, size = read_overview(Path(values["ground.heightmap"])), values["domain.size"]
    (rows, columns), longest = heightmap.values.shape, max(size) if isinstance(size, tuple) else size
    cell = (
        heightmap.cell
        if values["ground.cell_size"] == AUTO
        else [values["ground.cell_size"] * n for n in heightmap.stride]
    )
    east, north = cell or (longest / max(rows, columns),) * 2
    return columns * east, rows * north
