"""Collects a field's data into tasks, which can then run in the worker or in this process."""

from typing import Any

from ...core import InputError, Recipe
from ...core.geometry import check_mesh_size
from ...core.recipe import model_config
from ...core.tasks.definitions import BakeTask, SketchTask, TerrainTask
from ...core.tasks.inputs import FieldMesh
from ..scene import field, horizon, scenery, terrain_summary
from ..util import coordinates, mesh

_EDGE_TOLERANCE = 0.08  # of its size, that a field's edge may be from where it was made
_MAX_SKETCH_VERTICES = 60_000


def sketch_task(obj: Any, recipe: Recipe) -> SketchTask:
    """Return the task that previews a recipe on a field."""
    check_mesh_size(recipe)
    painted = _painted_mesh(obj, recipe, _MAX_SKETCH_VERTICES)
    return SketchTask(recipe, scenery.gather(obj, recipe, for_sketch=True), painted, field.needs_material(obj))


def update_task(obj: Any, recipe: Recipe) -> TerrainTask:
    """Return the task that makes a field anew from a recipe and its paint."""
    check_mesh_size(recipe)
    return TerrainTask(recipe, scenery.gather(obj, recipe), _painted_mesh(obj, recipe))


def resume_task(obj: Any, recipe: Recipe, settling: float | None = None) -> TerrainTask:
    """Return the task that lets the wind blow on from a field's mesh, or settles it with some strength."""
    check_mesh_size(recipe)
    is_shaped = settling is not None or bool(horizon.tile_of(obj))
    return TerrainTask(recipe, scenery.gather(obj, recipe), _whole_mesh(obj), True, settling, is_shaped)


def bake_task(obj: Any, recipe: Recipe, frames: tuple[int, int]) -> BakeTask:
    """Return the task that bakes the migration from a field's mesh, between two frames."""
    check_mesh_size(recipe)
    return BakeTask(recipe, scenery.gather(obj, recipe), _whole_mesh(obj), frames)


def field_mesh(obj: Any, max_vertices: int = 2**31) -> FieldMesh:
    """Read a field's mesh, or an even sample of its vertices."""
    if not (terrain_summary.exists(obj) and obj.data.vertices):
        raise InputError("This field has no dunes yet. Press Update Dunes first.")
    east, north = terrain_summary.load(obj).extent
    return mesh.read(obj.data, (east, north), coordinates.mesh_to_field(obj), max_vertices)


def _painted_mesh(obj: Any, recipe: Recipe, max_vertices: int = 2**31) -> FieldMesh | None:
    """Read a field's mesh if it has paint."""
    if not (terrain_summary.exists(obj) and mesh.is_painted(obj.data) and obj.data.vertices):
        return None
    if "any bed" not in model_config(recipe.evolution.model).features:
        raise InputError(f'The {recipe.evolution.model} model cannot take paint. Use "flux", or clear the paint.')
    return field_mesh(obj, max_vertices)


def _whole_mesh(obj: Any) -> FieldMesh:
    """Read a field's mesh, and check that it still covers the field."""
    data = field_mesh(obj)
    for axis, side in enumerate(data.extent):
        low, high = data.position[:, axis].min(), data.position[:, axis].max()
        if max(abs(low + side / 2), abs(high - side / 2)) > _EDGE_TOLERANCE * side:
            raise InputError(
                "The mesh no longer fills its field: it has been cut, or moved or scaled in part. Undo that first."
            )
    return data
