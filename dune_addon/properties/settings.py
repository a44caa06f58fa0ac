"""A field's settings, `object.sandsea`, and the recipe that they describe."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ...core import Recipe
from ...core.recipe import PARAMETERS as RECIPE_PARAMETERS
from ...core.recipe import discretize, dune_geometry, wind_regime
from ...core.recipe.parameters import parameters_of
from ...core.recipe.sections import WindEntry
from ..util.compat import props
from ..util.libraries import is_local
from . import lines, parameters

# The winds have a list of their own, and a station's record is read into it by an operator.
PARAMETERS = {
    key: parameter
    for key, parameter in RECIPE_PARAMETERS.items()
    if not parameter.rows and not key.startswith("wind.record")
}
WIND = parameters_of(WindEntry)

listeners: dict[str, Callable[[Any], None]] = {}  # by topic: each is called with the object that changed
_quiet: list[bool] = []


def _update_callback(topic: str) -> Callable[[Any, Any], None]:
    """Return a property callback that tells the listener for `topic` of a change to a local field."""

    def changed(group: Any, _context: Any) -> None:
        if not _quiet and is_field(group.id_data) and is_local(group.id_data):
            listeners[topic](group.id_data)

    return changed


@contextlib.contextmanager
def suppress_updates() -> Iterator[None]:
    """Change settings without telling the listeners."""
    _quiet.append(True)
    try:
        yield
    finally:
        _quiet.pop()


def _property_group(name: str, annotations: dict[str, Any]) -> Any:
    """Return a new PropertyGroup class with these properties."""
    return type(name, (bpy.types.PropertyGroup,), {"__annotations__": annotations})


Wind = _property_group("SandseaWind", parameters.annotations(WIND, _update_callback("recipe")))
Line = _property_group("SandseaLine", lines.annotations(_update_callback("recipe")))
Burial = _property_group(
    "SandseaBurial",
    {
        "object": props.PointerProperty(type=bpy.types.Object, name="Object", update=_update_callback("scenery")),
        "share": props.FloatProperty(
            name="Buried",
            description="Share of the object's height up to which the sand is heaped, or hollowed out",
            default=0.5,
            min=0,
            max=1,
            subtype="FACTOR",
            options=set(),
            update=_update_callback("scenery"),
        ),
    },
)
Settings = _property_group(
    "SandseaSettings",
    parameters.annotations(PARAMETERS, _update_callback("recipe"))
    | {
        "winds": props.CollectionProperty(type=Wind, name="Winds"),
        "lines": props.CollectionProperty(type=Line, name="Crests and Tracks"),
        "burials": props.CollectionProperty(type=Burial, name="Buried Objects"),
        "live": props.BoolProperty(
            name="Live",
            description="Follow each change with a preview, and then the full result",
            default=True,
            options=set(),
            update=_update_callback("live"),
        ),
        "viewport_resolution": props.IntProperty(
            name="Viewport",
            description="Cells along the longer side in the viewport; zero shows as many as a render",
            min=0,
            soft_max=1024,
            options=set(),
            update=_update_callback("viewport"),
        ),
        "obstacle_collection": props.PointerProperty(
            type=bpy.types.Collection,
            name="Obstacles",
            description="Objects that the sand banks up against, scours round and trails behind",
            update=_update_callback("scenery"),
        ),
        "ground_object": props.PointerProperty(
            type=bpy.types.Object,
            name="Ground",
            description="A mesh of the hard ground, over which the sand drifts; it takes the place of a heightmap",
            poll=lambda group, other: other.type == "MESH" and other != group.id_data,
            update=_update_callback("ground"),
        ),
        "among": props.StringProperty(description="A digest of the ground and obstacles that the mesh was made among"),
        "scenery_checksum": props.StringProperty(description="Of the triangles of that ground and those obstacles"),
        "pending": props.StringProperty(description="Names the button's work whose result the field awaits"),
        "folder": props.StringProperty(description="The folder of the .blend for which the paths were written"),
        "asked": props.StringProperty(description="The last recipe that the settings described, as TOML"),
        "built": props.StringProperty(description="The recipe that the mesh was made from, as TOML"),
        "fingerprint": props.StringProperty(description="Of the mesh as it was made, to notice sculpting"),
    },
)

parse_recipe = functools.lru_cache(maxsize=16)(Recipe.from_toml)


def is_field(obj: Any) -> bool:
    """Return whether an object, which may be None, is a dune field."""
    # Reading `sandsea` would add the settings to every mesh object in the artist's file.
    return obj is not None and obj.type == "MESH" and obj.is_property_set("sandsea") and bool(obj.sandsea.asked)


def all_fields() -> list[Any]:
    """Return every dune field in the file."""
    return [obj for obj in bpy.data.objects if is_field(obj)]


def _automatic_values(recipe: Recipe) -> dict[str, float]:
    """Return the values that the recipe's automatic parameters come to, by key."""
    return {"sand.supply": dune_geometry(recipe).supply, "evolution.years": discretize(recipe).years}


def _wind_rows(recipe: Recipe) -> list[tuple[dict[str, Any], dict[str, float]]]:
    """Return each listed wind, turned as it really blows, with the values that its automatic ones come to."""
    seasons = [dataclasses.asdict(season) for season in wind_regime(recipe).seasons]
    listed = (dataclasses.asdict(wind) for wind in recipe.wind.winds)
    return [(wind | {"direction": season["direction"]}, season) for wind, season in zip(listed, seasons, strict=False)]


def load_from_recipe(settings: Any, recipe: Recipe) -> None:
    """Make the settings describe a recipe."""
    with suppress_updates():
        parameters.write_properties(settings, PARAMETERS, recipe.values(), _automatic_values(recipe))
        winds = _wind_rows(recipe)
        while len(settings.winds) > len(winds):
            settings.winds.remove(len(winds))
        for number, (wind, hints) in enumerate(winds):
            parameters.write_properties(
                settings.winds[number] if number < len(settings.winds) else settings.winds.add(), WIND, wind, hints
            )
        lines.write_rows(settings.lines, recipe)
        settings.asked = recipe.to_toml()
        settings.folder = (
            os.path.dirname(bpy.data.filepath) if recipe.ground.heightmap or recipe.ground.obstacle_map else ""
        )


def recipe_of(settings: Any) -> Recipe:
    """Return the recipe that the settings now describe. Values that were not touched keep their full precision."""
    before = parse_recipe(settings.asked)
    changes = parameters.edited_values(settings, PARAMETERS, before.values(), _automatic_values(before))
    changes |= lines.edited_values(settings.lines, before)
    winds = _wind_rows(before)
    edits = [parameters.edited_values(row, WIND, *wind) for row, wind in zip(settings.winds, winds, strict=False)]
    if any(edits):
        changes["wind.winds"] = [wind | edit for (wind, _), edit in zip(winds, edits, strict=False)]
    return before.replace(changes) if changes else before


def listed_winds(recipe: Recipe) -> list[dict[str, Any]]:
    """Return the recipe's winds as they blow, ready to be changed and given to `Recipe.replace`."""
    return [wind for wind, _ in _wind_rows(recipe)]
