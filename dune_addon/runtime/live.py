"""Live updates: decides when a field is made again by itself, and drives the jobs from Blender's timer."""

import time
from typing import Any

import bpy

from ...core import InputError, Recipe
from .. import materials
from ..properties import settings
from ..scene import edits, field, ground, scenery, terrain_summary
from ..util import mesh, undo
from ..util.libraries import is_local
from . import messages, results
from .jobs import JobScheduler

TICK, _REDRAW = 0.01, 0.15  # seconds

interactive = not bpy.app.background  # with no window, timers do not fire, and scripts call the operators themselves
being_added: int | None = None  # the session_uid of the newest field, whose first run its operator starts
_drawn: list[Any] = [None, 0.0]  # the progress that the sidebars last showed, and when
_digests: dict[int, str] = {}  # each field's scenery as it was last seen, by session_uid
_deferred: set[int] = set()  # fields that are to catch up when they are back in Object Mode


def sync_with_settings(obj: Any) -> None:
    """Bring a field's mesh into agreement with its settings, whatever an undo, a copy or a file has left it with."""
    if not is_local(obj):
        return
    jobs.sync_with_token(obj)
    if _should_update(obj):
        jobs.restore_or_schedule_update(obj)
    if jobs:
        start_timer()


jobs = JobScheduler(on_idle=sync_with_settings)


def start_timer() -> None:
    """Start Blender's timer, which runs for as long as there are jobs."""
    if not bpy.app.timers.is_registered(_tick):
        # Loading a file would drop an ordinary timer without releasing it, and the bpy module would hang at exit.
        bpy.app.timers.register(_tick, persistent=True)


def _tick() -> float | None:
    """Advance the jobs, and return the seconds until the next call, or None to stop the timer."""
    jobs.tick()
    # A redraw at every tick would take the processor from the worker.
    if not jobs or (jobs.progress() != _drawn[0] and time.monotonic() > _drawn[1] + _REDRAW):
        _drawn[:] = jobs.progress(), time.monotonic()
        _redraw_sidebars()
    return TICK if jobs else None


def _redraw_sidebars() -> None:
    manager: Any = bpy.context.window_manager
    for area in (area for window in manager.windows for area in window.screen.areas if area.type == "VIEW_3D"):
        for region in area.regions:
            if region.type == "UI":
                region.tag_redraw()


def _should_update(obj: Any) -> bool:
    """Return whether the field is live and out of date, and no edit would be lost. If not, end its update."""
    group, job = obj.sandsea, jobs.job_for(obj)
    if job and job.order:  # it catches up when that is done
        return False
    wanted = (interactive and (group.live or not terrain_summary.exists(obj))) and results.is_out_of_date(obj)
    if wanted and obj.mode != "OBJECT":
        _deferred.add(obj.session_uid)
    # Looking for edits takes too long for each step of a slider; the job looks again before its run.
    elif wanted and _valid_recipe(group) and ((job and job.changed_at) or not edits.has_edits(obj)):
        return True
    jobs.stop(obj)
    return False


def _valid_recipe(group: Any) -> Recipe | None:
    """Return the recipe that the settings describe, or None if it is impossible."""
    try:
        return settings.recipe_of(group)
    except InputError:  # the panel shows it, until a further change mends it
        return None


def start_update_if_safe(obj: Any, scenery_changed: bool = False) -> None:
    """Start a live update after a change by the artist, if the field needs one and no edit would be lost."""
    job = jobs.job_for(obj)
    if job and job.order and job.replaces_dunes and obj.sandsea.live and interactive:
        if not scenery_changed and results.same_dunes_toml(job.asked, obj.sandsea.asked):
            return
        if not edits.has_edits(obj):  # the update that follows will do the same, with the newer settings
            jobs.stop(obj)
    if _should_update(obj):
        job = jobs.job_for(obj)
        if not job or job.changed_at or scenery_changed or not results.same_dunes_toml(job.asked, obj.sandsea.asked):
            jobs.schedule_update(obj)
            start_timer()


def on_recipe_changed(obj: Any) -> None:
    """Follow a changed setting: restyle the field at once, or start a live update."""
    messages.clear(obj)
    if recipe := _valid_recipe(obj.sandsea):
        if recipe.look != settings.parse_recipe(obj.sandsea.asked).look:
            mesh.make_single_user(obj)  # the material is the mesh's, and a linked duplicate keeps its own look
        settings.load_from_recipe(obj.sandsea, recipe)
        if not field.needs_material(obj) and not results.is_out_of_date(obj):
            materials.restyle(obj, recipe)
    start_update_if_safe(obj)


def on_scene_changed(obj: Any, changed: set[int] | None = None) -> None:
    """Follow a field's ground and obstacles. `changed` holds the session_uids of the changed objects, if known."""
    uid = obj.session_uid
    if uid in _deferred and obj.mode == "OBJECT":
        _deferred.discard(uid)
        sync_with_settings(obj)
    if changed and not scenery.depends_on(obj, changed):
        return
    digest = scenery.digest(obj)
    if _digests.get(uid, obj.sandsea.among) != digest:
        _digests[uid] = digest
        start_update_if_safe(obj, scenery_changed=True)


def on_ground_chosen(obj: Any) -> None:
    """Fit a field to its new ground, unless its size has been set, and follow the change."""
    recipe = _valid_recipe(obj.sandsea)
    if obj.sandsea.ground_object and recipe and recipe.dunes.follow_height in ("both", "domain"):
        try:
            ground.fit_field(obj)
        except InputError as error:
            messages.show(obj, f"The field was not fitted to its ground. {error}")
    on_scene_changed(obj)


def record_scenery_digest(obj: Any) -> None:
    """Store the digest of the field's scenery, so that an undo is not mistaken for an edit."""
    _digests[obj.session_uid] = scenery.digest(obj)


def register() -> None:
    settings.listeners.update(
        recipe=on_recipe_changed,
        viewport=results.update_viewport_resolution,
        live=start_update_if_safe,
        scenery=on_scene_changed,
        ground=on_ground_chosen,
    )


def unregister() -> None:
    jobs.close()
    messages.unregister()
    undo.guard_after_unregister()
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
