"""Operators that put things where a shot needs them: crests, tracks, buried objects, and the field on its ground."""

import json
from typing import Any

import bpy
import numpy as np

from ...core import InputError, Recipe
from ...core.grid.directions import downwind
from ...core.shading.palette import PALETTES
from ..materials import ledges
from ..properties import lines, parameters, settings
from ..scene import curves, ground
from ..util import coordinates
from ..util.compat import props
from ..util.libraries import is_local, local_collection
from .base import FieldOperator

# Downwind and across the wind, in shares of a new line's length.
_NEW_CREST = ((0.1, -0.5), (-0.08, -0.2), (0.07, 0.15), (-0.08, 0.5))
_NEW_TRACK = ((-0.5, -0.05), (-0.15, 0.05), (0.15, -0.04), (0.5, 0.03))
_LINE_SHARE, _HEIGHT_PER_LENGTH = 0.36, 0.07  # of the domain, for a new line; and of that, for a new crest


def _index_property() -> dict[str, Any]:
    return {"index": props.IntProperty(name="Index", description="Its place in the list", min=0)}


def _row_at(rows: Any, index: int) -> Any:
    if index >= len(rows):
        raise InputError(f"There is nothing at index {index}: the list has {len(rows)}.")
    return rows[index]


def _selected_meshes(context: Any) -> list[Any]:
    """Return the selected meshes other than dune fields, or raise an InputError if there are none."""
    if meshes := [other for other in context.selected_objects if other.type == "MESH" and not settings.is_field(other)]:
        return meshes
    raise InputError("Select a mesh, then Shift-click the dune field.")


class AddLine(FieldOperator):
    """Make a crest or a track of each selected curve. If none is selected, add one at the 3D cursor"""

    bl_idname = "sandsea.add_line"
    bl_label = "Add Crest or Track"

    __annotations__ = {"kind": props.EnumProperty(name="Kind", items=parameters.enum_items(lines.KINDS))}

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        recipe, rows = settings.recipe_of(obj.sandsea), obj.sandsea.lines
        used, length = {row.curve for row in rows}, _LINE_SHARE * min(recipe.domain.extent)
        for curve in [other for other in context.selected_objects if other.type == "CURVE" and other not in used] or [
            None
        ]:
            with settings.suppress_updates():
                row = rows.add()
                row.kind, row.height = self.kind, float(f"{_HEIGHT_PER_LENGTH * length:.2g}")
            if curve:
                curves.link(obj, row, curve)
            else:
                row.points = json.dumps([self._new_points(context, obj, recipe, length)])
                curves.create(obj, row)
        settings.listeners["recipe"](obj)

    def _new_points(self: Any, context: Any, obj: Any, recipe: Recipe, length: float) -> list[list[float]]:
        """Return the points of a new line, as near to the 3D cursor as it fits."""
        room, (east, north) = np.array(recipe.domain.extent) / 2 - length * 0.7, downwind(recipe.wind.direction)
        centre = np.clip((coordinates.world_to_field(obj) @ (*context.scene.cursor.location, 1))[:2], -room, room)
        shape = np.array(_NEW_CREST if self.kind == lines.CREST else _NEW_TRACK) @ [[east, north], [-north, east]]
        return list((centre + length * shape).round(3).tolist())


class EditLine(FieldOperator):
    """Select this line's curve, to move it or to edit it with Tab. A line from a recipe is given one"""

    bl_idname = "sandsea.edit_line"
    bl_label = "Select Curve"

    __annotations__ = _index_property()

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        if not (row := _row_at(obj.sandsea.lines, self.index)).curve:
            curves.create(obj, row)
            context.view_layer.update()
        if not row.curve.visible_get():
            raise InputError(f"{row.curve.name} is hidden. Show it first.")
        for other in context.selected_objects:
            other.select_set(False)
        row.curve.select_set(True)
        context.view_layer.objects.active = row.curve


class RemoveLine(FieldOperator):
    """Remove this crest or track. Its curve stays in the scene"""

    bl_idname = "sandsea.remove_line"
    bl_label = "Remove Crest or Track"

    __annotations__ = _index_property()

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        _row_at(obj.sandsea.lines, self.index)
        obj.sandsea.lines.remove(self.index)
        settings.listeners["recipe"](obj)


class Bury(FieldOperator):
    """Make obstacles of the selected meshes, and bring the sand to a chosen level on each"""

    bl_idname = "sandsea.bury"
    bl_label = "Bury"

    __annotations__ = {
        "share": props.FloatProperty(name="Buried", description="Share of each one's height", default=0.5, min=0, max=1)
    }

    def run(self: Any, context: Any) -> None:
        obj, meshes = self.field(context), _selected_meshes(context)
        group, collection = obj.sandsea, obj.sandsea.obstacle_collection
        if group.ground_object in meshes:
            raise InputError(f"{group.ground_object.name} is the field's ground. Deselect it.")
        if collection and not is_local(collection):
            raise InputError(f"The obstacle collection, {collection.name}, is linked from a library. Make it local.")
        with settings.suppress_updates():
            if not collection:
                collection = group.obstacle_collection = bpy.data.collections.new("Obstacles")
                local_collection(obj).children.link(collection)
            for other in meshes:
                if other not in collection.all_objects[:]:
                    collection.objects.link(other)
                row = next((row for row in group.burials if row.object == other), None) or group.burials.add()
                row.object, row.share = other, self.share
        settings.listeners["scenery"](obj)


class Unbury(FieldOperator):
    """Leave the sand round this object at its natural level"""

    bl_idname = "sandsea.unbury"
    bl_label = "Remove Burial"

    __annotations__ = _index_property()

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        _row_at(obj.sandsea.burials, self.index)
        obj.sandsea.burials.remove(self.index)
        settings.listeners["scenery"](obj)


class AddLedgeSand(FieldOperator):
    """Add a layer of this field's sand to the materials of the selected meshes, where it would come to rest"""

    bl_idname = "sandsea.add_ledge_sand"
    bl_label = "Sand on Ledges"

    def run(self, context: Any) -> None:
        obj, meshes = self.field(context), _selected_meshes(context)
        used = {slot.material for other in meshes for slot in other.material_slots if slot.material}
        bare = [other for other in meshes if not any(slot.material for slot in other.material_slots)]
        if linked := next((block for block in (*used, *(other.data for other in bare)) if not is_local(block)), None):
            raise InputError(f"{linked.name} is linked from a library. Make it local.")
        for other in bare:
            other.active_material = bpy.data.materials.new(other.name)
            used.add(other.active_material)
        palette = PALETTES[obj.sandsea.look_palette]
        for material in used:
            ledges.add_to(material, palette, 1 / coordinates.metres_per_unit(context.scene))


class FitToGround(FieldOperator):
    """Centre the field on its ground object, and give it that object's size"""

    bl_idname = "sandsea.fit_to_ground"
    bl_label = "Fit to Ground"

    def run(self, context: Any) -> None:
        if not (obj := self.field(context)).sandsea.ground_object:
            raise InputError("The field has no ground object. Choose one under Ground and Obstacles.")
        ground.fit_field(obj)


CLASSES = (AddLine, EditLine, RemoveLine, Bury, Unbury, AddLedgeSand, FitToGround)
