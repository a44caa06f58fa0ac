"""Applies a task's result to its field, and tells whether a field's mesh agrees with its settings."""

from typing import Any

from ...core import Recipe
from ...core.tasks import recipes
from ...core.tasks.results import BakeResult, FlattenResult, Result, SketchResult, TerrainResult, WindsResult
from ..materials.upgrade import upgrade as upgrade_materials
from ..properties import settings
from ..scene import edits, field, proxy_modifiers, scenery, stage, viewports
from ..util import coordinates, mesh
from ..util.mesh import Steps
from . import messages

STAGE_ON_ARRIVAL = "sandsea_stage_on_arrival"  # a custom property of a new field


class MeshChangedError(Exception):
    """The artist changed the mesh while a task ran, so its result would overwrite their work."""


def apply(obj: Any, result: Result, asked: str, mesh_state: str | None = None) -> Steps:
    """Apply a result in short steps. `asked` and `mesh_state` are the field's from when the task began."""

    def check_mesh() -> None:
        if mesh_state is not None and edits.edit_fingerprint(obj) != mesh_state:
            raise MeshChangedError

    match result:
        case SketchResult():
            yield from field.apply_sketch(obj, result)
        case TerrainResult():
            yield from field.apply_terrain(obj, result, check_mesh)
            _record_terrain(obj, result, asked)
        case BakeResult():
            yield from field.apply_bake(obj, result, check_mesh)
        case FlattenResult():
            check_mesh()
            field.apply_flattening(obj, result)
        case WindsResult():
            recipe = recipes.with_station_winds(settings.recipe_of(obj.sandsea), result.winds)
            settings.load_from_recipe(obj.sandsea, recipe)
    if result.message:
        messages.show(obj, result.message)


def same_dunes_toml(first: str, second: str) -> bool:
    """Return whether two recipes, as TOML or empty, differ in no more than their look."""
    return bool(first and second) and recipes.same_dunes(settings.parse_recipe(first), settings.parse_recipe(second))


def is_out_of_date(obj: Any, quick: bool = False) -> bool:
    """Return whether a field's settings or scenery have changed since its mesh was made.

    The `quick` answer relies on the handlers having seen every change to the scenery.
    """
    group = obj.sandsea
    return not same_dunes_toml(group.asked, group.built) or group.among != (
        scenery.last_digest if quick else scenery.digest
    )(obj)


def update_key(obj: Any, mesh_state: str) -> str:
    """Return a text that is equal for two live updates of a field if they would give the same dunes."""
    group = obj.sandsea
    both = [settings.parse_recipe(text) for text in (group.asked, group.built) if text]
    dunes = [recipes.with_look_of(recipe, Recipe()).to_toml() for recipe in both]
    return repr((obj.session_uid, dunes, group.among, scenery.digest(obj), mesh_state))


def update_viewport_resolution(obj: Any) -> None:
    """Make the viewport follow a field's Viewport setting."""
    if obj.sandsea.built:
        shape = settings.parse_recipe(obj.sandsea.built).domain.shape
        proxy_modifiers.decimate_viewport(obj, shape, obj.sandsea.viewport_resolution)


def _record_terrain(obj: Any, result: TerrainResult, asked: str) -> None:
    """Record what a field's new mesh was made from, and let the viewports and the staging follow it."""
    group = obj.sandsea
    if result.was_cut_short and not result.was_resumed:  # the settings must still describe the mesh
        years = {"evolution.years": result.recipe.evolution.years}
        asked = settings.parse_recipe(asked).replace(years).to_toml()
        settings.load_from_recipe(group, settings.parse_recipe(group.asked).replace(years))
    group.built, group.among, group.scenery_checksum = asked, result.scenery_digest, result.scenery_checksum
    group.fingerprint = "" if result.was_resumed else mesh.fingerprint(obj.data)
    edits.remember_surface(obj.data, result.mesh)
    coordinates.remember_shape(obj.data)
    upgrade_materials()
    update_viewport_resolution(obj)
    viewports.refit_if_grown(obj)
    if obj.pop(STAGE_ON_ARRIVAL, False):
        stage.stage_what_is_missing(coordinates.scene_of(obj), obj)
    else:
        stage.follow_size(coordinates.scene_of(obj), obj)
