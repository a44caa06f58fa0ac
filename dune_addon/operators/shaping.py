"""Operators that shape a field by hand: painting, sculpting and flattening."""

from typing import Any

import bpy
import numpy as np

from ...core import InputError
from ...core.geometry.affine import transform_points
from ...core.tasks.definitions import FlattenTask
from ...core.tasks.inputs import PAINTS
from ..properties import parameters, settings
from ..runtime import live, tasks
from ..scene import horizon, proxy_modifiers
from ..util import coordinates, mesh, triangles
from ..util.compat import props
from .base import DialogOperator, FieldOperator

_PAINT_ITEMS = {
    "supply": "Black takes the sand away, and white doubles it",
    "vegetation": "White plants scrub, which holds the sand",
    "moisture": "White wets the sand, so that it stays",
}


class _BrushOperator(FieldOperator):
    """An operator that switches the field to one of Blender's brush modes."""

    def enter(self, context: Any, mode: Any) -> None:
        """Switch to `mode`. Brushes work on the mesh itself, so no preview or thinned viewport may hide it."""
        obj = context.active_object
        live.jobs.stop(obj, f"{self.bl_label} was started")
        obj.sandsea.viewport_resolution = 0
        bpy.ops.object.mode_set(mode=mode)
        live.sync_with_settings(obj)

    @classmethod
    def disabled_reason(cls, context: Any) -> str:
        if reason := super().disabled_reason(context):
            return reason
        obj = context.active_object
        if not obj.sandsea.built:
            return "Wait for the dunes"
        if proxy_modifiers.find(obj, proxy_modifiers.MIGRATION):
            return "Clear the baked migration first"
        return "" if obj.visible_get() else "Show the field first"


class Paint(_BrushOperator):
    """Paint on the field. Update Dunes then makes it again with the paint"""

    bl_idname = "sandsea.paint"
    bl_label = "Paint"

    __annotations__ = {"layer": props.EnumProperty(name="Layer", items=parameters.enum_items(_PAINT_ITEMS))}

    def run(self: Any, context: Any) -> None:
        mesh.start_paint(mesh.make_single_user(self.field(context)), self.layer)
        self.enter(context, "VERTEX_PAINT")


class ClearPaint(FieldOperator):
    """Remove all paint from the field"""

    bl_idname = "sandsea.clear_paint"
    bl_label = "Clear Paint"

    def run(self, context: Any) -> None:
        attributes = mesh.make_single_user(self.field(context)).attributes
        for name in PAINTS.values():
            if name in attributes:
                attributes.remove(attributes[name])


class Sculpt(_BrushOperator):
    """Sculpt the field. Settle then lets the wind make the shape natural"""

    bl_idname = "sandsea.sculpt"
    bl_label = "Sculpt"

    def run(self, context: Any) -> None:
        mesh.make_single_user(obj := self.field(context))
        horizon.keep_unshaped(obj)
        self.enter(context, "SCULPT")


class Flatten(DialogOperator):
    """Level a path along each selected curve, and a pad under each other selected object"""

    bl_idname = "sandsea.flatten"
    bl_label = "Flatten"

    __annotations__ = {
        "width": props.FloatProperty(name="Path Width (m)", description="Of a path", default=8, min=0),
        "level": props.EnumProperty(
            name="Level",
            description="The height to level at",
            items=parameters.enum_items(
                {"terrain": "That of the dunes there, evened out", "object": "The object's own"}
            ),
            default="terrain",
        ),
    }

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        if obj.data.shape_keys:
            raise InputError("Shape keys would hide the flattening. Remove them first.")
        graph = context.evaluated_depsgraph_get()
        others = [other for other in context.selected_objects if other != obj and other.type in ("MESH", "CURVE")]
        shapes = {other.name: _read_shape(other.evaluated_get(graph), obj) for other in others}
        if not shapes:
            raise InputError("Select a curve or a mesh to flatten by, then Shift-click the dune field.")
        repose = settings.recipe_of(obj.sandsea).sand.repose
        self.start(
            context, obj, FlattenTask(tasks.field_mesh(obj), shapes, self.width, repose, self.level == "terrain")
        )


def _read_shape(other: Any, obj: Any) -> np.ndarray:
    """Return an object's triangles in field space, or its edges if it has no faces or is a curve."""
    if not len(corners := triangles.corners(other, allow_edges=True)):
        raise InputError(f"{other.name} has no edges to flatten by. Deselect it.")
    return transform_points(corners, coordinates.world_to_field(obj) @ np.array(other.matrix_world))


CLASSES = (Paint, ClearPaint, Sculpt, Flatten)
