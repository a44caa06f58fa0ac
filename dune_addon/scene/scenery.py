"""The artist's own meshes that a field's sand meets: a ground object, and a collection of obstacles."""

import contextlib
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

import bpy
import numpy as np

from ...core import InputError, Recipe
from ...core.geometry.affine import transform_points
from ...core.recipe import model_config
from ...core.tasks.inputs import ObstacleObject, SceneMeshes
from ..util import compat, coordinates, render_depsgraph, triangles
from ..util.nodes import groups_in

_MAX_TRIANGLES = 8_000_000

_last_digest: dict[int, tuple[str, set[int]]] = {}  # by field, with the session_uids of the objects in it
_last_read: dict[tuple[int, str], dict[int, np.ndarray]] = {}  # for sketches: one field's triangles, by its digest


def digest(obj: Any) -> str:
    """Return a text that changes when the ground or obstacles are chosen, moved or resized; empty if there are none.

    It evaluates nothing, and ignores what the artist has not done: animation, and following the field's own surface.
    """
    ground = obj.sandsea.ground_object
    chosen = [*filter(None, [ground]), *_obstacles(obj)[0]]
    instanced = _instanced_by(chosen)
    frame, rows = coordinates.world_to_field(obj), []
    for others, to_field in ((chosen, frame), (instanced, np.eye(4))):
        for other in others:
            if _is_driven(other):  # only a constrained object's own transform is still the artist's
                matrix = np.array(other.matrix_basis) if other.constraints and not other.animation_data else np.eye(4)
            else:
                matrix = to_field @ coordinates.world_matrix(other)
            box = (0,) * 6 if _is_shaped_by(other, obj) else (*other.bound_box[0], *other.bound_box[6])
            rows.append([*matrix.flat, *box])
    # Rounded, and without names, so that saving, renaming and moving everything together change nothing.
    shapes = sorted(row.tobytes() for row in np.round(np.array(rows), 2) + 0.0)
    text = f"{zlib.crc32(b''.join(shapes)):08x}{'g' if ground else ''}" if rows else ""
    text += "".join(f" {share:.3f}" for other, share in _burials(obj).items() if other in chosen)
    _last_digest[obj.session_uid] = text, {other.session_uid for other in (obj, *chosen, *instanced)}
    return text


def _burials(obj: Any) -> dict[Any, float]:
    """Return the share of its height to which each object is to be buried."""
    return {row.object: row.share for row in obj.sandsea.burials if row.object}


def last_digest(obj: Any) -> str:
    """Return the `digest` as it was last computed, which is quick enough for drawing a panel."""
    return _last_digest[obj.session_uid][0] if obj.session_uid in _last_digest else digest(obj)


def depends_on(obj: Any, uids: set[int]) -> bool:
    """Return whether a change to the objects with these session_uids may change a field's digest."""
    return obj.session_uid not in _last_digest or not uids.isdisjoint(_last_digest[obj.session_uid][1])


def _instanced_by(objects: Iterable[Any]) -> list[Any]:
    """Return the members of the collections that these objects instance, at any depth."""
    collections = {obj.instance_collection for obj in objects if obj.instance_type == "COLLECTION"} - {None}
    members = [member for collection in collections for member in collection.all_objects]
    return members and members + _instanced_by(members)


def _is_driven(obj: Any) -> bool:
    """Return whether animation, a constraint or physics places an object or one of its parents."""
    is_animated = obj.animation_data and (obj.animation_data.action or obj.animation_data.drivers)
    return bool(is_animated or obj.constraints or obj.rigid_body or (obj.parent and _is_driven(obj.parent)))


def _is_shaped_by(obj: Any, field: Any) -> bool:
    """Return whether one of an object's modifiers reads the field, as Shrinkwrap or a scatter of rocks does."""
    for modifier in obj.modifiers:
        targets = [getattr(modifier, name, None) for name in ("target", "object")]
        if tree := getattr(modifier, "node_group", None):
            nodes = [node for part in (tree, *groups_in(tree)) for node in part.nodes]
            targets += [socket.default_value for node in nodes for socket in node.inputs if socket.type == "OBJECT"]
            inputs = [item for item in tree.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]
            targets += [
                compat.get_input(modifier, item.name) for item in inputs if item.socket_type == "NodeSocketObject"
            ]
        if field in targets:
            return True
    return False


def _check_libraries(obj: Any, roots: list[Any]) -> None:
    """Raise an InputError if any of the scenery should have come from a library that Blender did not find."""
    group = obj.sandsea
    blocks = [
        group.obstacle_collection,
        *(group.obstacle_collection.children_recursive if group.obstacle_collection else ()),
    ]
    blocks += [
        block for other in roots + _instanced_by(roots) for block in (other, other.data, other.instance_collection)
    ]
    if missing := next((block for block in blocks if block and block.is_missing), None):
        raise InputError(
            f"{missing.name} is missing from its library, {missing.library.filepath}. Find that file first."
        )


def gather(obj: Any, recipe: Recipe, for_sketch: bool = False) -> SceneMeshes:
    """Read a field's ground and obstacles as they render. A sketch reuses the last reading if nothing has moved."""
    ground, (obstacles, unrendered), model = obj.sandsea.ground_object, _obstacles(obj), recipe.evolution.model
    for feature, chosen, name in (("heightmap", ground, "a ground mesh"), ("obstacles", obstacles, "obstacles")):
        if chosen and feature not in model_config(model).features:
            raise InputError(f'The {model} model cannot take {name}. Use "flux", or clear that setting.')
    _check_libraries(obj, [*filter(None, [ground]), *obstacles])
    notes = [f"Left out, as they are disabled in renders: {_list_names(unrendered)}."] if unrendered else []
    if ground and not ground.users_collection:
        notes.append(f"The ground, {ground.name}, has been deleted but still counts. Clear Ground to do without it.")
    if not ground and not obstacles:
        return SceneMeshes(message=" ".join(notes))
    key = obj.session_uid, digest(obj)
    if not (for_sketch and key in _last_read):
        _last_read.clear()
        _last_read[key] = _read_triangles(obj, [*obstacles, *filter(None, [ground])])
    found, half = _last_read[key], np.array(recipe.domain.extent) / 2
    overlapping = {uid for uid, corners in found.items() if _overlaps(corners, half)}
    if ground and ground.session_uid not in overlapping:
        raise InputError(f"The ground, {ground.name}, has no faces under the dune field. Move it there, or clear it.")
    inside = [found[other.session_uid] for other in obstacles if other.session_uid in overlapping]
    outside = [other for other in obstacles if other.session_uid in found and other.session_uid not in overlapping]
    if outside and not inside:
        raise InputError(
            f"Every obstacle lies outside the dune field: {_list_names(outside)}. Move them in, or enlarge the field."
        )
    notes += [f"Left out, as they lie outside the field: {_list_names(outside)}."] if outside else []
    meshes = found[ground.session_uid] if ground else None, np.concatenate(inside) if inside else None
    checksum = repr([each is not None and zlib.crc32(np.ascontiguousarray(each).data) for each in meshes])
    burials, kept = _burials(obj), [other for other in obstacles if other.session_uid in overlapping]
    objects = tuple(ObstacleObject(other.name, len(found[other.session_uid]), burials.get(other)) for other in kept)
    return SceneMeshes(*meshes, key[1], checksum, " ".join(notes), objects)


def ground_bounds(obj: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and highest corner of the field's ground object, in field space."""
    ground = obj.sandsea.ground_object
    if (corners := _read_triangles(obj, [ground]).get(ground.session_uid)) is None:
        raise InputError(f"The ground, {ground.name}, has no faces. Choose another mesh.")
    return corners.min(axis=(0, 1)), corners.max(axis=(0, 1))


def _list_names(objects: list[Any]) -> str:
    """Join the names of the first few objects, for a message."""
    names = ", ".join(obj.name for obj in objects[:3])
    return names + (f" and {len(objects) - 3} more" if len(objects) > 3 else "")


def _obstacles(obj: Any) -> tuple[list[Any], list[Any]]:
    """The members of the collection that render, and those that do not. Sandsea's own objects are no obstacles.

    The collection itself may be disabled in renders: that is how an artist supplies simpler stand-ins.
    """
    group = obj.sandsea
    if not group.obstacle_collection:
        return [], []
    members = [
        other
        for other in group.obstacle_collection.all_objects
        if other not in (obj, group.ground_object)
        and other.type not in ("CAMERA", "LIGHT")
        and not any(key.startswith("sandsea_") for key in other.keys())  # noqa: SIM118
    ]
    shown = _rendered_objects(group.obstacle_collection)
    return [other for other in members if other in shown], [other for other in members if other not in shown]


def _rendered_objects(collection: Any) -> set[Any]:
    """Return the objects in a collection and its children that are not disabled in renders."""
    inner = (_rendered_objects(child) for child in collection.children if not child.hide_render)
    return {obj for obj in collection.objects if not obj.hide_render}.union(*inner)


def _read_triangles(obj: Any, wanted: list[Any]) -> dict[int, np.ndarray]:
    """Return the triangles of each wanted object that has any, its instances included, by session_uid."""
    instancers = [other for other in wanted if other.instance_type in ("VERTS", "FACES")]
    instanced = [child for other in instancers for child in other.children if not child.hide_render]
    with contextlib.ExitStack() as cleanup:
        owners = {}  # the session_uid of each wanted object, by the object that is evaluated for it
        for other in wanted:
            evaluated = other
            if other.hide_render:  # the ground counts all the same; its animation might disable it again
                evaluated = other.copy()
                cleanup.callback(bpy.data.objects.remove, evaluated)
                evaluated.animation_data_clear()
                evaluated.hide_render = False
            owners[evaluated] = other.session_uid
        read = partial(_read_instances, owners, coordinates.world_to_field(obj))
        parts = render_depsgraph.read_evaluated(coordinates.scene_of(obj), {*owners, *instanced}, read)
    whole = {uid: np.concatenate(each) for uid, each in parts.items()}
    return {uid: each[np.isfinite(each).all(axis=(1, 2))] for uid, each in whole.items() if len(each)}


def _read_instances(owners: dict[Any, int], to_field: np.ndarray, depsgraph: Any) -> dict[int, list[np.ndarray]]:
    """Collect the triangles of the owners and their instances from a dependency graph, in field space."""
    parts, shapes, count = defaultdict(list), {}, 0
    for instance in depsgraph.object_instances:
        shown: Any = instance.object
        owner = (instance.parent if instance.is_instance and instance.parent else shown).original
        if owner in owners and shown.data and (instance.is_instance or instance.show_self):
            if (key := (shown.data.as_pointer(), shown.type)) not in shapes:
                shapes[key] = triangles.corners(shown)
            if (count := count + len(shapes[key])) > _MAX_TRIANGLES:
                raise InputError(
                    f"The ground and obstacles have over {_MAX_TRIANGLES:,} triangles. Use simpler stand-ins for them."
                )
            # Rigid bodies are simulated only in their own scene.
            matrix = owner.matrix_world if owner.rigid_body and not instance.is_instance else instance.matrix_world
            parts[owners[owner]].append(transform_points(shapes[key], to_field @ np.array(matrix)))
    return parts


def _overlaps(corners: np.ndarray, half: np.ndarray) -> bool:
    """Return whether any triangle's bounds reach into a field that has this half extent."""
    return bool(((corners[..., :2].min(axis=1) < half) & (corners[..., :2].max(axis=1) > -half)).all(axis=1).any())
