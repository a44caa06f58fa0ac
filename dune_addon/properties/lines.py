"""A field's crests and tracks as rows of settings. A row holds its own points, which a curve object may update."""

import json
from collections.abc import Callable
from typing import Any

import bpy

from ...core import Recipe
from ...core.recipe.parameters import parameters_of
from ...core.recipe.placements import Crest, Track
from ..util.compat import props
from . import parameters

CREST = "crest"
KINDS = {
    CREST: "A dune whose brink is the curve",
    "footprints": "The prints of a walker",
    "camel": "The prints of a camel",
    "tyres": "The two ruts of a car",
}
_PARAMETERS = {"height": parameters_of(Crest)["height"], "age": parameters_of(Track)["age"]}


def annotations(update: Callable[[Any, Any], None]) -> dict[str, Any]:
    """Return the properties of a row."""
    return parameters.annotations(_PARAMETERS, update) | {
        "kind": props.EnumProperty(name="Kind", items=parameters.enum_items(KINDS), options=set(), update=update),
        "curve": props.PointerProperty(type=bpy.types.Object, name="Curve"),
        "points": props.StringProperty(description="The points of each of the row's lines, as JSON", default="[]"),
        "checksum": props.StringProperty(description="Of the curve, as it was when the points were last read"),
    }


def edited_values(rows: Any, recipe: Recipe) -> dict[str, Any]:
    """Return the recipe's `crests` and `tracks` as the rows have them, if they differ."""
    now: dict[str, list[dict[str, Any]]] = {"crests": [], "tracks": []}
    for row in rows:
        shown = {"height": _rounded(row.height)} if row.kind == CREST else {"kind": row.kind, "age": _rounded(row.age)}
        now["crests" if row.kind == CREST else "tracks"] += [
            {"points": line} | shown for line in json.loads(row.points)
        ]
    return {key: entries for key, entries in now.items() if entries != [_entry(each) for each in getattr(recipe, key)]}


def write_rows(rows: Any, recipe: Recipe) -> None:
    """Make the rows describe a recipe. If they already do, they keep their curves."""
    if not edited_values(rows, recipe):
        return
    rows.clear()
    for entry in (*map(_entry, recipe.crests), *map(_entry, recipe.tracks)):
        row = rows.add()
        for name, value in ({"kind": CREST} | entry | {"points": json.dumps([entry["points"]])}).items():
            setattr(row, name, value)


def _entry(line: Crest | Track) -> dict[str, Any]:
    """Return a crest or a track as `edited_values` reads it from a row."""
    values = {name: _rounded(value) if isinstance(value, float) else value for name, value in vars(line).items()}
    return values | {"points": [list(point) for point in line.points]}


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")  # without the noise of single precision
