"""Sun, sky and camera for a dune field. Sandsea adds its own, and never edits the artist's."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Matrix, Vector

from ...core import InputError
from ...core.geometry import views
from ...core.geometry.composition import STYLES, Relief
from ...core.geometry.horizon import horizon_distance
from ...core.recipe.staging import Staging
from ...core.shading.lighting import WEATHERS
from .. import materials
from ..materials import legacy_haze, sky
from ..util import coordinates
from ..util.libraries import is_local
from . import haze, horizon, terrain_summary

_MARK = "sandsea_stage"
_STARTUP_GREY = 0.0509
_STARTUP_CAMERA = (7.3589, -6.9258, 4.9583)
_STARTUP_LAMP, _STARTUP_WATTS = (4.0762, 1.0055, 5.9039), 1000
_MAX_TILT = 60  # degrees from level
_STAGED_SIZE = "sandsea_staged_size"  # a custom property of the camera: the `_horizon_radius` for which it was set up


def stage(scene: Any, obj: Any, view: str, staging: Staging | None = None) -> None:
    """Light and frame the field `obj`, making Sandsea's camera and sky the scene's."""
    if problem := staging_error(obj):
        raise InputError(problem)
    staging = staging or Staging()
    _set_sky(scene, obj, _place_sun(scene, obj, view, staging), view, staging)
    _place_camera(scene, obj, view, staging)


def stage_what_is_missing(scene: Any, obj: Any) -> None:
    """Supply only what the artist has not set up: Blender's start-up camera and grey world count as missing."""
    if staging_error(obj):
        return
    view, staging, needs_sky = "oblique", Staging(), _is_blank(scene.world)
    sun = next((lamp for lamp in scene.objects if lamp.type == "LIGHT" and lamp.data.type == "SUN"), None)
    if not sun and (needs_sky or sky.is_sandsea_world(scene.world)):
        sun = _place_sun(scene, obj, view, staging)
    if needs_sky:
        _set_sky(scene, obj, sun, view, staging)
    if scene.camera is None or math.dist(scene.camera.location, _STARTUP_CAMERA) < 1e-3:
        _place_camera(scene, obj, view, staging)
    elif not (obj.get(materials.keys.ON_MESH) or horizon.is_in_scene(scene)):
        horizon.extend(obj)  # or the artist's camera would see a floating slab


def staging_error(obj: Any) -> str:
    """Return why a field cannot be staged, or "" if it can."""
    axes = coordinates.field_to_world(obj)[:3, :3]
    lengths = np.linalg.norm(axes, axis=0)
    if not lengths.min() > 1e-6 * lengths.max():
        return "The field's scale is zero along one axis, so there is nothing to frame."
    normal = np.cross(axes[:, 0], axes[:, 1])
    if abs(normal[2]) < math.cos(math.radians(_MAX_TILT)) * np.linalg.norm(normal):
        return (
            f"The field is tilted by more than {_MAX_TILT} degrees, and the sky is level. Turn it, or its parent, back."
        )
    return ""


def follow_size(scene: Any, obj: Any) -> None:
    """If the staged field has changed size, move the far clip and the haze along. The camera stays where it is."""
    camera = scene.camera
    if not (camera and _STAGED_SIZE in camera and is_local(camera) and horizon.is_extended(obj)):
        return
    growth = _horizon_radius(obj) / camera[_STAGED_SIZE]
    if growth > 0 and not math.isclose(growth, 1, rel_tol=1e-3):
        camera[_STAGED_SIZE] = _horizon_radius(obj)
        camera.data.clip_end *= max(growth, 1)
        haze.widen(scene, growth)
        if legacy_haze.is_in_world(scene.world):
            legacy_haze.thin(scene.world, growth)


def _horizon_radius(obj: Any) -> float:
    """Return the distance to the edge of the field's horizon, in world units."""
    return horizon_distance(terrain_summary.load(obj).extent) * _scale(obj)


def _scale(obj: Any) -> float:
    """Return the world units in each of the field's metres, along its longer side."""
    extent = terrain_summary.load(obj).extent
    return float((np.linalg.norm(coordinates.field_to_world(obj)[:3, :2], axis=0) * extent).max() / max(extent))


def _hide_startup_lamp(scene: Any) -> None:
    """Hide Blender's start-up lamp if it is unchanged. It would burn a spot into the sand."""
    for lamp in [obj for obj in scene.objects if obj.type == "LIGHT" and is_local(obj)]:
        is_untouched = not (lamp.parent or lamp.animation_data) and math.dist(lamp.location, _STARTUP_LAMP) < 1e-3
        if is_untouched and (lamp.data.type, lamp.data.energy, lamp.data.color[:]) == (
            "POINT",
            _STARTUP_WATTS,
            (1, 1, 1),
        ):
            lamp.hide_render = lamp.hide_viewport = True


def _is_blank(world: Any) -> bool:
    """Return whether there is no world, or only the grey one that Blender starts with."""
    if world is None:
        return True
    nodes = {node.type: node for node in world.node_tree.nodes} if world.node_tree else {}
    if nodes and (len(world.node_tree.nodes) != 2 or "BACKGROUND" not in nodes):
        return False
    colour, strength = (
        (socket.default_value for socket in nodes["BACKGROUND"].inputs[:2]) if nodes else (world.color, 1)
    )
    return strength == 1 and all(abs(channel - _STARTUP_GREY) < 2e-3 for channel in colour[:3])


def _find_or_add(scene: Any, name: str, kind: str) -> Any:
    """Return Sandsea's own lamp or camera in the scene, added if there is none."""
    for obj in scene.objects:
        if obj.type == kind and _MARK in obj and is_local(obj):
            return obj
    data = bpy.data.lights.new(name, "SUN") if kind == "LIGHT" else bpy.data.cameras.new(name)
    new: Any = bpy.data.objects.new(name, data)
    new[_MARK] = True
    scene.collection.objects.link(new)
    return new


def _in_world(field: Any, position: Sequence[float], mirror_level: float) -> Vector:
    """Convert a point above the dunes to world space. Under an upside-down field it is mirrored, to stay above."""
    matrix, (east, north, up) = coordinates.field_to_world(field), position
    return Vector((matrix[:3] @ (east, north, up if matrix[2, 2] > 0 else 2 * mirror_level - up, 1)).tolist())


def _surface_height(field: Any, relief: Relief, standpoint: Sequence[float]) -> float:
    """Return the height at the standpoint, where the mesh may since have been sculpted or turned over."""
    heights = relief.heights_round(*standpoint[:2])
    if coordinates.field_to_world(field)[2, 2] < 0:
        return float(heights.min())
    return standpoint[2] if abs(heights.max() - standpoint[2]) < views.EYE_HEIGHT / 2 else float(heights.max())


def _look_along(field: Any, azimuth: float, pitch: float) -> Any:
    """Return the rotation of an upright camera that looks in a direction of field space."""
    axes = coordinates.field_to_world(field)[:3, :3]
    turn = np.array(Euler((math.radians(90 + pitch), 0, math.radians(-azimuth))).to_matrix())
    _, top, back = (axes @ np.diag([1, 1, math.copysign(1, axes[2, 2])]) @ turn).T
    right = np.cross(top if pitch == -90 else (0, 0, 1), back)
    columns = np.column_stack([right, np.cross(back, right), back])
    return Matrix((columns / np.linalg.norm(columns, axis=0)).tolist())


def _toward_sun(field: Any, staging: Staging) -> Vector:
    """Return the direction of the sun, at least its elevation above both the world's horizon and a tilted field's."""
    azimuth = math.radians(views.sun_azimuth(terrain_summary.load(field).wind_direction, staging.sun_azimuth))
    elevation = math.radians(staging.sun_elevation)
    axes = coordinates.field_to_world(field)[:3, :3]
    east, north, up = axes @ (math.sin(azimuth), math.cos(azimuth), 0)
    elevation = min(elevation + max(math.atan2(up, math.hypot(east, north)), 0), math.pi / 2)
    return Vector((east, north, 0)).normalized() * math.cos(elevation) + Vector((0, 0, math.sin(elevation)))


def _place_sun(scene: Any, obj: Any, view: str, staging: Staging) -> Any:
    """Aim Sandsea's sun at the field, and return it."""
    summary, palette = terrain_summary.load(obj), materials.palette_of(obj)
    sun = _find_or_add(scene, "Sandsea Sun", "LIGHT")
    above = _in_world(obj, (0.0, 0.0, summary.top + 0.1 * summary.size), (summary.top + summary.bottom) / 2)
    sun.matrix_world = Matrix.LocRotScale(above, _toward_sun(obj, staging).to_track_quat("Z", "Y"), None)
    sky.set_sunlight(sun, palette.resolve_weather(staging.sky), palette.exposure_in(view))
    _hide_startup_lamp(scene)
    return sun


def _set_sky(scene: Any, obj: Any, sun: Any, view: str, staging: Staging) -> None:
    """Give the scene Sandsea's sky and haze, which follow the lamp `sun`. The artist's world stays in the file."""
    old, colours = scene.world, scene.view_settings
    if _is_blank(old) and (colours.view_transform, colours.look) == ("AgX", "None"):
        with contextlib.suppress(TypeError):  # a studio's OCIO configuration may lack it
            colours.view_transform = "Standard"  # the start-up transform turns sunlit sand to mud
    if not sky.is_sandsea_world(old) or not is_local(old):
        if old and is_local(old):
            old.use_fake_user = True  # or saving would lose it
        scene.world = sky.new_world()
    palette = materials.palette_of(obj)
    weather = palette.resolve_weather(staging.sky)
    sky.set_sky(scene.world, weather, sun, palette.exposure_in(view))
    centre = _in_world(obj, (0.0, 0.0, terrain_summary.load(obj).top), 0.0)
    haze.set_haze(scene, centre, _horizon_radius(obj), 0.0 if view == "aerial" else WEATHERS[weather].haze)


def _place_camera(scene: Any, obj: Any, view: str, staging: Staging) -> None:
    """Make Sandsea's camera the scene's, put it at one of the `VIEWS`, and extend the field to the horizon."""
    summary = terrain_summary.load_with_relief(obj) if view in STYLES else terrain_summary.load(obj)
    placed, scale = summary.camera(view, staging), _scale(obj)
    camera = scene.camera = _find_or_add(scene, "Sandsea Camera", "CAMERA")
    lens = camera.data
    lens.type, lens.lens = "ORTHO" if placed.span else "PERSP", placed.lens
    lens.ortho_scale = scale * (placed.span or summary.size)
    lens.clip_start = scale * (0.1 if placed.clearance else summary.size / 1000)
    lens.clip_end = 2.5 * _horizon_radius(obj)  # past the corners of the haze
    camera[_STAGED_SIZE] = _horizon_radius(obj)
    if placed.clearance and summary.relief:
        east, north, up = placed.position
        level = _surface_height(obj, summary.relief, (east, north, up - placed.clearance))
        position = _in_world(obj, (east, north, level + placed.clearance), level)
    else:
        position = _in_world(obj, placed.position, (summary.top + summary.bottom) / 2)
    camera.matrix_world = Matrix.LocRotScale(position, _look_along(obj, placed.azimuth, placed.pitch), None)
    horizon.remove_orphans(scene, keep=obj)
    horizon.extend(obj)
