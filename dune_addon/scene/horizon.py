"""Continues a dune field to the horizon in renders, with instances of itself, and strews it with stones."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.geometry.affine import transform_points
from ...core.geometry.horizon import (
    apron_mesh,
    copy_counts,
    copy_matrices,
    copy_shifts,
    horizon_distance,
    is_repeated,
    rim_vertices,
)
from ...core.util.arrays import Doubles
from ..materials import foreground, keys, material, modifiers
from ..util import coordinates, mesh, undo
from ..util.libraries import is_local, local_collection
from ..util.nodes import Graph, Socket
from . import haze, proxy_modifiers, terrain_summary

_MARK, _STONES = "sandsea_horizon", "sandsea_stones"
_CARRIED = ("sand", "vegetation", "moisture", "drift", "wind_lag")  # attributes that run on into the plain


def extend(obj: Any) -> None:
    """Give a field its horizon and stones, unless it has them. The viewport shows neither: it would be slow."""
    if not _horizons(obj):
        _add_child(obj, "Dune Horizon", _MARK).modifiers.new("Copies", "NODES").node_group = _build_instancer(obj)
        if not any(_STONES in child for child in obj.children):
            foreground.add(_add_child(obj, "Dune Stones", _STONES))
    refit(obj)


def is_extended(obj: Any) -> bool:
    """Return whether a field has a horizon."""
    return bool(_horizons(obj))


def is_in_scene(scene: Any) -> bool:
    """Return whether any field of a scene has a horizon."""
    return any(_MARK in obj for obj in scene.objects)


def set_tile(obj: Any, tile: Any) -> None:
    """Have the horizon repeat a mesh in place of the field's present one, whose edges it must share."""
    obj.data[keys.HORIZON_TILE] = proxy_modifiers.new_holder(tile)
    match_tile(obj)


def tile_of(obj: Any) -> Any:
    """Return the object that `set_tile` made for the field's mesh, or None."""
    return obj.data.get(keys.HORIZON_TILE)


def keep_unshaped(obj: Any) -> None:
    """Have the horizon go on showing the field as it is now, before the artist reshapes it."""
    summary = terrain_summary.load(obj)
    if not tile_of(obj) and is_repeated(summary.tiles, summary.extent):
        set_tile(obj, obj.data.copy())
        refit(obj)


def match_tile(obj: Any) -> None:
    """Give the field's tile, if it has one, the field's material and what that reads."""
    if not ((tile := tile_of(obj)) and is_local(tile)):
        return
    if tile.data.materials[:] != obj.data.materials[:1]:
        undo.note_unrecorded_change()
        tile.data.materials.clear()
        for first in obj.data.materials[:1]:
            tile.data.materials.append(first)
    if any(tile.get(name) != obj.get(name, 1.0) for name in keys.READ_BY_MATERIAL):
        material.copy_properties(obj, tile)
        tile.update_tag()


def _repeated_object(obj: Any) -> Any:
    """Return the object of which the horizon shows copies. Only a migrating field's own edges move with it."""
    return obj if proxy_modifiers.find(obj, proxy_modifiers.MIGRATION) else tile_of(obj) or obj


def hide_from_export(depsgraph: Any) -> None:
    """Hide horizons, stones and haze from an exporter that evaluates the scene as for a render, as USD and Alembic do.

    It would write each of over a thousand copies in full. Those that the artist shows in the viewport stay.
    """
    objects = depsgraph.objects
    ours = [(_MARK in obj or _STONES in obj or haze.MARK in obj) and obj.hide_viewport for obj in objects]
    # Only the evaluated copies change, and `foreach_set` triggers no update, which the exporter's thread must not do.
    objects.foreach_set("hide_render", [obj.hide_render or is_ours for obj, is_ours in zip(objects, ours, strict=True)])


def refit(obj: Any) -> None:
    """Space the copies for the field's size. A field that does not tile gets a plain round it instead."""
    summary, to_mesh = terrain_summary.load(obj), coordinates.field_to_mesh(obj)
    has_copies, source = is_repeated(summary.tiles, summary.extent), _repeated_object(obj)
    for child in filter(is_local, obj.children):
        if _STONES in child:
            coordinates.reset_child(child, np.eye(4))
            foreground.set_units_per_metre(child, coordinates.horizontal_scale(to_mesh))
    for copies in filter(is_local, _horizons(obj)):
        coordinates.reset_child(copies, np.eye(4))
        mesh.make_single_user(copies).clear_geometry()
        (_place_copies if has_copies else _build_plain)(copies.data, obj.data, summary.extent, to_mesh)
        copies.data.materials.clear()
        copies.data.materials.append(obj.active_material)
        material.copy_properties(obj, copies)
        for modifier in [each for each in copies.modifiers[:1] if getattr(each, "node_group", None)]:
            old = modifier.node_group
            if any(node.inputs[0].default_value != source for node in old.nodes if node.type == "OBJECT_INFO"):
                modifier.node_group = _build_instancer(source)  # a copy of the field may share the old one
                bpy.data.batch_remove([] if old.users else [old])
            modifier.show_render = modifier.show_viewport = has_copies
    proxy_modifiers.remove_unused()


def _place_copies(points: Any, _field: Any, extent: Sequence[float], to_mesh: Doubles) -> None:
    """Fill a mesh with a point for each copy of a tiling field, which holds that copy's transform."""
    matrices = (np.linalg.inv(to_mesh).T @ copy_matrices(extent, *copy_counts(extent)) @ to_mesh.T).astype(np.float32)
    points.from_pydata(matrices[:, 3, :3].tolist(), [], [])
    points.attributes.new("placement", "FLOAT4X4", "POINT").data.foreach_set("value", matrices.ravel())
    for name, vectors in zip(keys.COPY_OFFSETS, copy_shifts(matrices), strict=True):
        points.attributes.new(name, "FLOAT_VECTOR", "POINT").data.foreach_set("vector", vectors.ravel())


def _build_plain(plain: Any, field: Any, extent: Sequence[float], to_mesh: Doubles) -> None:
    """Fill a mesh with the plain that continues the edge of a field that does not tile."""
    position = transform_points(mesh.read_attribute(field, "position", "vector", 3), np.linalg.inv(to_mesh))
    edge = rim_vertices(position, extent)
    if len(edge) < 4:  # the artist has cut the edge away, or moved it
        return
    names = [each.name for each in field.attributes if (each.domain, each.data_type) == ("POINT", "FLOAT")]
    layers = {name: mesh.read_attribute(field, name, "value", 1)[edge, 0] for name in _CARRIED if name in names}
    quads, arrays = apron_mesh(position[edge], layers, max(extent), horizon_distance(extent))
    for part, count in (
        (plain.vertices, arrays["position"].size // 3),
        (plain.loops, quads.size),
        (plain.polygons, len(quads)),
    ):
        part.add(count)
    plain.polygons.foreach_set("loop_start", np.arange(0, quads.size, 4, dtype=np.int32))
    for name, array in (arrays | {".corner_vert": quads}).items():
        mesh.write(plain, name, array)
    plain.update(calc_edges=True)
    coordinates.into_mesh_space(plain, to_mesh)


def _add_child(obj: Any, name: str, mark: str) -> Any:
    """Add an empty mesh object to a field, marked as ours and disabled in viewports."""
    child: Any = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    child[mark] = True
    child.parent, child.hide_viewport = obj, True
    local_collection(obj).objects.link(child)
    return child


def _horizons(obj: Any) -> list[Any]:
    """Return the field's children that hold its horizon."""
    return [child for child in obj.children if _MARK in child]


def _build_instancer(obj: Any) -> Any:
    """Return a node group that puts an instance of the field on each point."""

    def copies(graph: Graph, points: Socket) -> Socket:
        field = graph.node("GeometryNodeObjectInfo", {"Object": obj, "As Instance": True}).outputs["Geometry"]
        instances = graph.node("GeometryNodeInstanceOnPoints", {"Points": points, "Instance": field}).outputs[0]
        placed = modifiers.get_attribute(graph, "placement", "FLOAT4X4")
        return graph.node("GeometryNodeSetInstanceTransform", {0: instances, "Transform": placed}).outputs[0]

    return proxy_modifiers.geometry_tree("Dune Horizon", copies)


def remove_orphans(scene: Any, keep: Any = None) -> None:
    """Remove horizons whose field was deleted, or they would go on showing it; given `keep`, all but that field's."""
    for copies in [obj for obj in scene.objects if _MARK in obj or _STONES in obj]:
        field = copies.parent
        if not is_local(copies):
            continue
        if field and field.users_collection and scene not in field.users_scene:  # it lives on in another scene
            undo.note_unrecorded_change()
            for collection in set(copies.users_collection) & {scene.collection, *scene.collection.children_recursive}:
                collection.objects.unlink(copies)
        elif field is None or not field.users_collection or keep not in (None, field):
            undo.note_unrecorded_change()
            shown = foreground.remove(copies)
            trees = [modifier.node_group for modifier in copies.modifiers if getattr(modifier, "node_group", None)]
            shown += [
                node.inputs["Object"].default_value
                for tree in trees
                for node in tree.nodes
                if node.type == "OBJECT_INFO"
            ]
            bpy.data.batch_remove([copies, *([copies.data] if copies.data.users == 1 else [])])
            bpy.data.batch_remove([tree for tree in trees if tree.users == 0])
            bpy.data.batch_remove([obj for obj in shown if obj and obj.users == 0])
