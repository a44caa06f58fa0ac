"""A dune field as a Blender object. A new result replaces its mesh, but never its transform, modifiers or materials."""

from collections.abc import Callable
from typing import Any

import bpy

from ...core import Recipe
from ...core.geometry.affine import transform_points
from ...core.tasks.recipes import with_look_of
from ...core.tasks.results import BakeResult, FlattenResult, MeshArrays, SketchResult, TerrainResult
from .. import materials
from ..properties import settings
from ..util import coordinates, mesh, undo
from ..util.mesh import Steps
from . import bake_playback, horizon, obstacles, proxy_modifiers, terrain_summary, tracks

Check = Callable[[], None]  # called just before a result replaces anything; it raises to stop that


def create(collection: Any) -> Any:
    """Add an object with an empty mesh to a collection, and return it."""
    obj: Any = bpy.data.objects.new("Dune Field", bpy.data.meshes.new("Dune Field"))
    collection.objects.link(obj)
    return obj


def needs_material(obj: Any) -> bool:
    """Return whether a field is new, and has not yet been given its material."""
    return not obj.data.materials and not terrain_summary.exists(obj)


def apply_sketch(obj: Any, result: SketchResult) -> Steps:
    """Show a sketch in place of the field's mesh. Only a field that has no terrain yet takes it as its mesh."""
    if not terrain_summary.exists(obj):
        yield from _prepare_nodes(obj, result)
    sketch = yield from mesh.build(result.mesh, proxy_modifiers.PREVIEW)
    coordinates.into_mesh_space(sketch, coordinates.field_to_mesh(obj))
    if terrain_summary.exists(obj):
        proxy_modifiers.show_preview(obj, sketch)
    else:
        _replace_mesh(obj, sketch, result.recipe)


def apply_terrain(obj: Any, result: TerrainResult, check: Check = lambda: None) -> Steps:
    """Give the field a finished mesh, with its horizon and obstacles."""
    yield from _prepare_nodes(obj, result)
    new = yield from _build_checked(result.mesh, obj.data.name, check)
    tile = yield from _build_tile(result, new, check)
    # No pause from here on: an undo step that the artist makes meanwhile must hold all of the result, or none.
    coordinates.into_mesh_space(new, coordinates.field_to_mesh(obj))
    proxy_modifiers.remove(obj, proxy_modifiers.PREVIEW)
    bake_playback.clear(obj)
    obj[materials.keys.ON_MESH] = float(result.is_on_mesh)
    _replace_mesh(obj, new, result.recipe)
    if tile:
        coordinates.into_mesh_space(tile, coordinates.field_to_mesh(obj))
        horizon.set_tile(obj, tile)
    terrain_summary.store(obj, result.site)
    tracks.show(obj, result.recipe)
    horizon.refit(obj)
    obstacles.set_mesh(obj, result.obstacles)


def apply_flattening(obj: Any, result: FlattenResult) -> None:
    """Move the vertices of the field's own mesh."""
    data = mesh.make_single_user(obj)
    horizon.keep_unshaped(obj)
    position = transform_points(result.position, coordinates.field_to_mesh(obj))
    for name, values in (("position", position), ("sand", result.sand), ("label", result.label)):
        mesh.write(data, name, values)
    data.update()
    coordinates.remember_shape(data)
    bake_playback.clear(obj)
    horizon.refit(obj)


def apply_bake(obj: Any, result: BakeResult, check: Check) -> Steps:
    """Have a modifier play a baked migration in place of the field's mesh."""
    keys = yield from _build_checked(result.mesh, proxy_modifiers.MIGRATION, check)
    proxy_modifiers.remove(obj, proxy_modifiers.PREVIEW)
    bake_playback.add_playback_modifier(obj, keys, result)
    if horizon.tile_of(obj):
        horizon.refit(obj)


def follow_applied_transform(obj: Any) -> None:
    """If the artist has applied the object's transform, let the bake, the horizon and the look follow the mesh."""
    if terrain_summary.exists(obj) and (fit := coordinates.detect_applied_transform(obj)):
        undo.note_unrecorded_change()
        if tile := horizon.tile_of(obj):
            tile = tile.data.copy()  # another field may share it
            coordinates.into_mesh_space(tile, fit.matrix)
            horizon.set_tile(obj, tile)
        for user in [
            other for other in settings.all_fields() if other.data == obj.data and terrain_summary.exists(other)
        ]:
            if user.sandsea.fingerprint:
                user.sandsea.fingerprint = mesh.fingerprint(obj.data) if fit.is_exact else ""
            for name in (proxy_modifiers.MIGRATION, proxy_modifiers.PREVIEW):
                proxy_modifiers.transform_output(user, name, fit.matrix)
            materials.restyle(user, shown_recipe(user))
            tracks.show(user, shown_recipe(user))
            horizon.refit(user)
    coordinates.note_transform(obj)


def shown_recipe(obj: Any) -> Recipe:
    """Return the recipe of the dunes in a field's mesh, with the look that the field has now."""
    return _with_current_look(obj, settings.parse_recipe(obj.sandsea.built or obj.sandsea.asked))


def _with_current_look(obj: Any, recipe: Recipe) -> Recipe:
    """Return the recipe with the field's present look, if it has settings: commands render without the add-on."""
    asked = obj.sandsea.asked if hasattr(obj, "sandsea") else ""
    return with_look_of(recipe, settings.parse_recipe(asked)) if asked else recipe


def _build_checked(arrays: MeshArrays, name: str, check: Check) -> Steps:
    """Build a mesh, and remove it again if the check raises."""
    new = yield from mesh.build(arrays, name)
    try:
        check()
    except Exception:
        bpy.data.meshes.remove(new)
        raise
    return new


def _build_tile(result: TerrainResult, new: Any, check: Check) -> Steps:
    """Build the result's tile for the horizon, if it has one. If that is stopped, the field's `new` mesh goes too."""
    if not result.horizon:
        return None
    with mesh.unfinished(new):
        return (yield from _build_checked(result.horizon, "Dune Horizon Tile", check))


def _prepare_nodes(obj: Any, result: SketchResult | TerrainResult) -> Steps:
    """Build the material and modifiers that the coming mesh needs, so that putting it in place is one short step."""
    recipe = _with_current_look(obj, result.recipe)
    if needs_material(obj) and result.ripples:
        yield from materials.assign_material(obj, recipe, result.ripples)
    yield from materials.add_modifiers(obj, recipe, result.mesh.keys())


def _replace_mesh(obj: Any, new: Any, recipe: Recipe) -> None:
    """Give the field a new mesh, which inherits the old one's name, materials and the artist's custom properties."""
    old = obj.data
    for material in old.materials:
        new.materials.append(material)
    for key in [key for key in old.keys() if not key.startswith("sandsea_")]:  # noqa: SIM118
        new[key] = old[key]
    obj.data, name = new, old.name
    if old.users == 0:
        bpy.data.meshes.remove(old)
        new.name = name
    materials.restyle(obj, _with_current_look(obj, recipe))
