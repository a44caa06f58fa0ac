"""Shows a recipe's own obstacles, as a child of the field."""

from typing import Any

import bpy
import numpy as np

from ...core.geometry.affine import anchor_points, transform_points
from ...core.geometry.obstacles import facade_coordinates, weld_triangles
from .. import materials
from ..materials import openings, walls
from ..properties import settings
from ..util import coordinates, triangles, undo
from ..util.libraries import is_local, local_collection
from ..util.mesh import fingerprint, read_attribute

_MARK = "sandsea_solids"
_SHAPE, _FINGERPRINT = "sandsea_shape", "sandsea_fingerprint"  # custom properties of the mesh, as it was made
_SMOOTH = 0.7  # radians; faces of an obstacle map that meet more gently are shaded as one
_TRIANGLES_PER_BOX = 12


def set_mesh(obj: Any, corners: np.ndarray | None) -> None:
    """Give a field's child object these triangles, or remove it if there are none. It keeps its material."""
    child = find_object(obj)
    if corners is None or not len(corners):
        if child:
            _remove(child)
        return
    old = child.data if child else None
    mesh = _build_mesh("Dune Obstacles", corners)
    mesh[_SHAPE], mesh[_FINGERPRINT] = _anchors(mesh).ravel(), fingerprint(mesh)
    for material in old.materials if old else [walls.build(materials.palette_of(obj))]:
        mesh.materials.append(material)
    if not child:
        child = bpy.data.objects.new("Dune Obstacles", mesh)
        child[_MARK], child.parent = True, obj
        local_collection(obj).objects.link(child)
    child.data = mesh
    coordinates.reset_child(child, coordinates.field_to_mesh(obj))
    if old and not old.users:
        bpy.data.meshes.remove(old)


def find_object(obj: Any) -> Any:
    """Return the child that shows a field's obstacles, or None."""
    return next((child for child in obj.children if _MARK in child and not child.library), None)


def is_edited(obj: Any) -> bool:
    """Return whether the artist has moved a field's obstacles, changed their mesh, or added data to it."""
    child = find_object(obj)
    if not child or child.mode != "OBJECT" or _SHAPE not in child.data:
        return False
    to_field = coordinates.mesh_to_field(obj) @ np.array(coordinates.local_matrix(child))
    before, now = np.array(child.data[_SHAPE]), transform_points(_anchors(child.data), to_field).ravel()
    return _has_additions(child.data) or before.shape != now.shape or not np.allclose(before, now, atol=1e-3)


def _anchors(mesh: Any) -> np.ndarray:
    """Return a few points that move with any of the mesh's vertices."""
    return anchor_points(read_attribute(mesh, "position", "vector", 3)) if mesh.vertices else np.empty((0, 3))


def _has_additions(mesh: Any) -> bool:
    """Return whether the artist has added attributes, such as UVs, to the obstacles' mesh."""
    ours = ("position", "sharp_edge", "sharp_face", openings.FACADE)
    return any(each.name not in ours and not each.name.startswith(".") for each in mesh.attributes)


def make_editable(obj: Any, boxes: int, collection: Any) -> None:
    """Replace the obstacles by ordinary objects in `collection`: one for each of the boxes, and one for the rest."""
    child = find_object(obj)
    corners = transform_points(
        triangles.corners(child), coordinates.mesh_to_field(obj) @ np.array(coordinates.local_matrix(child))
    )
    for part in np.split(corners, _TRIANGLES_PER_BOX * np.arange(1, boxes + 1)):
        if len(part):
            middle = (part.min(axis=(0, 1)) + part.max(axis=(0, 1))) / 2
            made: Any = bpy.data.objects.new("Obstacle", _build_mesh("Obstacle", part - middle))
            for material in child.data.materials:
                made.data.materials.append(material)
            made.parent = obj
            coordinates.reset_child(made, coordinates.field_to_mesh(obj))
            made.location = middle
            collection.objects.link(made)
    _remove(child)


def is_orphan(obj: Any) -> bool:
    """Return whether an object holds a field's obstacles, but is no longer that field's child."""
    return _MARK in obj and is_local(obj) and (obj.parent is None or not obj.parent.users_collection)


def remove_orphans(scene: Any) -> None:
    """Remove the obstacles of deleted fields. Any that the artist has unparented or edited become ordinary objects."""
    for child in [obj for obj in scene.objects if is_orphan(obj)]:
        undo.note_unrecorded_change()
        is_changed = child.data.get(_FINGERPRINT) not in (None, fingerprint(child.data))
        if (
            is_changed
            or _has_additions(child.data)
            or any(_lacks_obstacles(obj) for obj in scene.objects if settings.is_field(obj))
        ):
            del child[_MARK]
        else:
            _remove(child)


def _lacks_obstacles(obj: Any) -> bool:
    """Return whether a field was made with obstacles of its recipe, but has no child that shows them."""
    recipe = obj.sandsea.built and settings.parse_recipe(obj.sandsea.built)
    return bool(recipe and (recipe.obstacles or recipe.props or recipe.ground.obstacle_map) and not find_object(obj))


def _build_mesh(name: str, corners: np.ndarray) -> Any:
    """Return a welded mesh of triangles, with the attribute by which its material places doors and windows."""
    mesh: Any = bpy.data.meshes.new(name)
    vertices, faces = weld_triangles(corners)
    mesh.from_pydata(vertices.tolist(), [], faces.tolist(), shade_flat=False)
    mesh.set_sharp_from_angle(angle=_SMOOTH)
    mesh.attributes.new(openings.FACADE, "FLOAT_COLOR", "CORNER").data.foreach_set(
        "color", facade_coordinates(vertices, faces).ravel()
    )
    return mesh


def _remove(child: Any) -> None:
    """Delete the obstacles' object, with the mesh and materials that nothing else uses."""
    mesh, used = child.data, [material for material in child.data.materials if material]
    bpy.data.batch_remove([child, *([mesh] if mesh.users == 1 else [])])
    bpy.data.batch_remove([material for material in used if not material.users])
