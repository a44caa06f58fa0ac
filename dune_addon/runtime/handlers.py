"""Answers Blender's events: undo and redo, loading, saving, appending, and changes to the scene."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import bpy

from ...core import InputError
from ..materials.upgrade import upgrade as upgrade_materials
from ..properties import paths, settings
from ..scene import curves, field, horizon, obstacles, proxy_modifiers, scenery, terrain_summary, viewports
from ..util import compat, coordinates, mesh, render_depsgraph, undo
from ..util.libraries import is_local
from . import live, messages

_renders: list[bool] = []  # not empty while Blender renders
_object_counts: dict[int, int] = {}  # by the scene's session_uid
_field_names: dict[int, dict[int, Any]] = {}  # by the scene's session_uid: its fields' names and libraries, by theirs


def _before_render(*_: object) -> None:
    _renders.append(True)


def _after_render(*_: object) -> None:
    _renders.clear()


def _before_undo(*_: object) -> None:
    live.jobs.stop_all_applying()
    undo.before_undo()


def _after_undo(*_: object) -> None:
    """Bring every field into agreement with the undo step that was loaded."""
    undo.after_undo()
    _object_counts.clear()
    mesh.remove_unfinished()
    _for_each(settings.all_fields(), paths.resolve_after_undo, compat.repair_input_drivers, _recover_field_state)


def _before_loading(*_: object) -> None:
    live.jobs.cancel_field_jobs("another file was opened")


def _after_loading(*_: object) -> None:
    """Upgrade the fields of a file that was opened, find their heightmaps, and resume their live updates."""
    _object_counts.clear()
    _field_names.clear()
    mesh.remove_unfinished()
    upgrade_materials()
    _for_each(settings.all_fields(), paths.resolve_after_load, _upgrade, _recover_field_state)


def _after_import(imported: Any) -> None:
    """Upgrade the fields that were appended or linked, and find their heightmaps."""
    for item in imported.import_items:
        if item.id_type == "OBJECT" and settings.is_field(item.id):
            _for_each([item.id], partial(paths.resolve_after_load, library=item.source_library), _upgrade)
    upgrade_materials()


def _before_saving(path: str, *_: object) -> None:
    """Make relative heightmap paths suit the file that is about to be written."""
    _for_each(settings.all_fields(), partial(paths.rebase, old_blend=bpy.data.filepath, new_blend=path))


def _after_saving(path: str, *_: object) -> None:
    """Make the paths suit the open file again, which is another after Save Copy or after a failure."""
    _for_each(
        settings.all_fields(),
        partial(paths.rebase, old_blend=path, new_blend=bpy.data.filepath),
        paths.resolve_against_open_file,
    )


def _for_each(fields: Iterable[Any], *steps: Callable[[Any], None]) -> None:
    """Run the steps on each field. One whose recipe cannot be read, such as a later Sandsea's, stops no other."""
    for obj in fields:
        try:
            for step in steps:
                step(obj)
        except (InputError, OSError) as error:
            messages.show(obj, str(error), is_error=True)


def _upgrade(obj: Any) -> None:
    """Bring a field up to date that another version of Sandsea or of Blender saved. Its picture does not change."""
    compat.repair_input_drivers(obj)
    if is_local(obj) and terrain_summary.exists(obj) and not obj.data.library:
        if coordinates.recover_shape(obj.data, terrain_summary.load(obj).extent):
            obj.sandsea.fingerprint = ""  # whether it was sculpted too cannot be known
        if obj.sandsea.among and not obj.sandsea.scenery_checksum:  # release 0.3.0 made its digests differently
            obj.sandsea.among = scenery.digest(obj)


def _recover_field_state(obj: Any) -> None:
    """Remove a leftover preview and resync a field's job, as it may have been saved or copied during a run."""
    if is_local(obj) and obj.users_collection:
        proxy_modifiers.remove(obj, proxy_modifiers.PREVIEW)
        field.follow_applied_transform(obj)
        viewports.refit_if_grown(obj)
        curves.follow(obj)
        live.record_scenery_digest(obj)
        live.sync_with_settings(obj)


def _after_depsgraph_update(scene: Any, depsgraph: Any) -> None:
    """Follow a change to the scene: applied transforms, moved obstacles, new materials and deleted fields."""
    if scene.name.startswith(render_depsgraph.SCENE_NAME):
        return
    if depsgraph.mode != "VIEWPORT":  # this may be another thread
        if not _renders:
            horizon.hide_from_export(depsgraph)
        return
    updates = [update for update in depsgraph.updates if isinstance(update.id, bpy.types.Object)]
    reshaped = {update.id.original for update in updates if update.is_updated_geometry}
    changed = {update.id.original.session_uid for update in updates}
    if depsgraph.id_type_updated("COLLECTION"):  # an object may have joined the obstacles, or left them
        changed.clear()
    if any(obstacles.is_orphan(update.id.original) for update in updates):
        obstacles.remove_orphans(scene)

    def follow(obj: Any) -> None:
        if coordinates.has_moved(obj):
            if obj in reshaped:
                field.follow_applied_transform(obj)
            coordinates.note_transform(obj)
        viewports.refit_if_grown(obj)
        proxy_modifiers.match_materials(obj)
        horizon.match_tile(obj)
        curves.follow(obj)
        if live.interactive:
            live.on_scene_changed(obj, changed)

    _for_each(filter(is_local, _refresh_fields(scene)), follow)


def _refresh_fields(scene: Any) -> list[Any]:
    """Return the scene's fields. If objects came or went, recover new fields and remove orphaned helpers."""
    count, known = len(scene.objects), _field_names.get(scene.session_uid, {})
    fields: list[Any] = [bpy.data.objects.get(name) for name in known.values()]
    before, _object_counts[scene.session_uid] = _object_counts.get(scene.session_uid), count
    if count == before and all(obj and obj.session_uid in known and settings.is_field(obj) for obj in fields):
        return fields
    fields = [obj for obj in scene.objects if settings.is_field(obj)]
    _field_names[scene.session_uid] = {
        obj.session_uid: (obj.name, obj.library and obj.library.filepath) for obj in fields
    }
    if before is None or known.keys() - _field_names[scene.session_uid].keys():
        horizon.remove_orphans(scene)
        obstacles.remove_orphans(scene)
        proxy_modifiers.remove_unused()
    _for_each(
        [obj for obj in fields if obj.session_uid not in known and not _is_being_added(obj)], _recover_field_state
    )
    return fields


def _is_being_added(obj: Any) -> bool:
    """Return whether a field is new and its first run is already taken care of."""
    return obj.session_uid == live.being_added or bool(live.jobs.job_for(obj))


_HANDLERS = {
    "undo_pre": _before_undo,
    "redo_pre": _before_undo,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
    "load_pre": _before_loading,
    "load_post": _after_loading,
    "blend_import_post": _after_import,
    "save_pre": _before_saving,
    "save_post": _after_saving,
    "save_post_fail": _after_saving,
    "render_init": _before_render,
    "render_complete": _after_render,
    "render_cancel": _after_render,
    "depsgraph_update_post": _after_depsgraph_update,
}


def register() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(bpy.app.handlers.persistent(handler))


def unregister() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
