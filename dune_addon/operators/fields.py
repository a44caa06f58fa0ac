"""Operators that add, update and stage a field."""

import random
from typing import Any

import bpy

from ...core import InputError, Recipe
from ...core.geometry import VIEWS, check_mesh_size
from ...core.recipe import PARAMETERS, presets
from ...core.recipe.staging import STAGING_PARAMETERS, Staging
from .. import materials
from ..properties import parameters, settings
from ..runtime import live, results, tasks
from ..scene import curves, edits, field, horizon, stage, terrain_summary, viewports
from ..util import coordinates
from ..util.compat import props
from ..util.libraries import is_local
from .base import DialogOperator, FieldOperator, Operator


def new_field(context: Any, recipe: Recipe, staged: bool) -> Any:
    """Add an empty field at the 3D cursor, select it and return it. If `staged`, its first result lights the scene."""
    check_mesh_size(recipe)
    obj = field.create(context.collection if is_local(context.collection) else context.scene.collection)
    live.being_added = obj.session_uid
    settings.load_from_recipe(obj.sandsea, recipe)
    obj.location = context.scene.cursor.location
    obj.scale = (1 / coordinates.metres_per_unit(context.scene),) * 3  # its mesh is in metres
    if staged:
        obj[results.STAGE_ON_ARRIVAL] = True
    context.view_layer.update()
    for other in context.selected_objects:
        other.select_set(False)
    if obj.name in context.view_layer.objects:
        obj.select_set(True)
        context.view_layer.objects.active = obj
    viewports.frame_new_field(context.screen, obj)
    return obj


class Add(Operator):
    """Add a field of sand dunes"""

    bl_idname = "sandsea.add"
    bl_label = "Add Dune Field"

    __annotations__ = {
        "preset": props.EnumProperty(
            name="Preset",
            description="The kind of desert to start from",
            items=parameters.enum_items({name: presets.description(name) for name in presets.names()}),
            default="transverse",
        ),
        # No hard limits: Blender would clamp a script's wrong value to them in silence.
        "seed": props.IntProperty(name="Seed", description=PARAMETERS["seed"].help, default=Recipe().seed),
        "resolution": props.IntProperty(
            name="Resolution", description=PARAMETERS["domain.resolution"].help, default=Recipe().domain.resolution
        ),
        "stage": props.BoolProperty(
            name="Stage Scene", description="Add a sun, a sky and a camera where the scene has none", default=True
        ),
    }

    @classmethod
    def disabled_reason(cls, context: Any) -> str:
        if not is_local(context.scene):
            return "This scene is linked from a library"
        return "" if context.mode == "OBJECT" else "Switch to Object Mode"

    def run(self: Any, context: Any) -> None:
        recipe = Recipe.preset(self.preset).replace({"seed": self.seed, "domain.resolution": self.resolution})
        obj = new_field(context, recipe, self.stage)
        if self.clicked:
            live.jobs.schedule_update(obj)
            live.start_timer()
        else:
            self.start(context, obj, tasks.update_task(obj, recipe))


class Update(FieldOperator):
    """Make the dunes again from the settings and the paint. The transform, modifiers and materials stay"""

    bl_idname = "sandsea.update"
    bl_label = "Update Dunes"

    __annotations__ = {
        "new_seed": props.BoolProperty(
            name="New Seed", description="Draw another field from the same settings", options={"SKIP_SAVE"}
        )
    }

    @classmethod
    def description(cls, _context: Any, chosen: Any) -> str:
        return "Draw another field from the same settings" if chosen.new_seed else cls.__doc__ or ""

    def on_invoke(self, context: Any) -> Any:
        if not edits.has_edits(self.field(context)):
            return self.execute(context)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self: Any, _context: Any) -> None:
        self.layout.label(text="This discards your changes to the mesh, and any bake.", icon="ERROR")

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        curves.follow(obj)  # a script may have changed them without an update
        recipe = settings.recipe_of(obj.sandsea)
        if self.new_seed:
            recipe = recipe.replace({"seed": (recipe.seed + random.randrange(1, 10_000)) % 10_000})
        task = tasks.update_task(obj, recipe)
        settings.load_from_recipe(obj.sandsea, recipe)
        self.start(context, obj, task)


class Stage(DialogOperator):
    """Light and frame the dune field with Sandsea's own sun, sky and camera, and continue it to the horizon"""

    bl_idname = "sandsea.stage"
    bl_label = "Stage Scene"

    __annotations__ = {
        "view": props.EnumProperty(
            name="View", description="Where the camera stands", items=parameters.enum_items(VIEWS), default="oblique"
        )
    } | parameters.annotations(STAGING_PARAMETERS, None)

    changes_field = False

    def draw(self, _context: Any) -> None:
        column: Any = self.layout.column()  # type: ignore[union-attr]
        column.use_property_split = True
        column.prop(self, "view")
        for name, declared in STAGING_PARAMETERS.items():
            parameters.draw(column, self, name, declared)

    def run(self: Any, context: Any) -> None:
        if not is_local(context.scene):
            raise InputError("This scene is linked from a library, so nothing can be added to it.")
        if not terrain_summary.exists(context.active_object):
            raise InputError("This field has no dunes to frame yet.")
        obj = self.field(context)
        staging = Staging(**parameters.operator_values(self, STAGING_PARAMETERS))
        stage.stage(context.scene, obj, self.view, staging)
        viewports.extend_clip_range(obj)


class RenewLook(FieldOperator):
    """Give this field from an older file today's material, refined brinks and tufts. Its old material is kept"""

    bl_idname = "sandsea.renew_look"
    bl_label = "Renew Look"

    @classmethod
    def disabled_reason(cls, context: Any) -> str:
        reason = super().disabled_reason(context)
        return reason or (
            "" if materials.is_outdated(context.active_object) else "It has no material from an older release"
        )

    def run(self, context: Any) -> None:
        from ...core.ripples.growth import ripple_tile  # brings in numba, which enabling the add-on must not

        obj = self.field(context)
        defaults = {key: settings.PARAMETERS[key].default for key in ("ripples.displacement", "look.tufts")}
        recipe = settings.recipe_of(obj.sandsea)
        recipe = recipe.replace({key: recipe.values()[key] or value for key, value in defaults.items()})
        materials.renew_material(obj, recipe, ripple_tile(recipe.seed, recipe.ripples.wavelength))
        settings.load_from_recipe(obj.sandsea, recipe)
        horizon.refit(obj)


CLASSES: tuple[type[bpy.types.Operator], ...] = (Add, Update, Stage, RenewLook)
