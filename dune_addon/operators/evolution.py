"""Operators that let the wind blow on from a field's present mesh: Settle, Continue and Bake."""

from typing import Any

from ...core import InputError, Recipe
from ...core.tasks.recipes import for_continuation
from ..properties import settings
from ..runtime import live, tasks
from ..scene import bake_playback, edits, horizon
from ..util.compat import props
from .base import DialogOperator, FieldOperator

_YEARS = {
    "name": "Years",
    "description": "How long the wind blows; zero lets the dunes travel about half a spacing",
    "soft_min": 0,
}


def _continuation_recipe(obj: Any, years: float, settling: float | None = None) -> Recipe:
    """Return the field's recipe, changed for a run of so many years from its present mesh.

    0 years asks for the default. `settling` selects the flux model, and a short default.
    """
    recipe = for_continuation(settings.recipe_of(obj.sandsea), years, settling)
    if obj.sandsea.built and recipe.domain.extent != settings.parse_recipe(obj.sandsea.built).domain.extent:
        raise InputError("The size has changed since these dunes were made. Set it back, or press Update Dunes.")
    return recipe


def _warn_of_losses(layout: Any, obj: Any) -> None:
    """Draw a warning that lists what the field's new mesh will not have."""
    if lost := edits.lost_on_rebuild(obj):
        layout.label(text=f"The new mesh will not have: {', '.join(lost)}", icon="ERROR")


class Settle(DialogOperator):
    """Let the wind work briefly on the field as it stands, until its shapes are natural. Large ones stay in place"""

    bl_idname = "sandsea.settle"
    bl_label = "Settle"

    __annotations__ = {
        "strength": props.FloatProperty(
            name="Strength",
            description="How much the wind may reshape the sand",
            default=0.5,
            min=0.05,
            max=1,
            subtype="FACTOR",
        )
    }

    def draw(self: Any, context: Any) -> None:
        self.layout.prop(self, "strength")
        _warn_of_losses(self.layout, context.active_object)

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        self.start(context, obj, tasks.resume_task(obj, _continuation_recipe(obj, 0, self.strength), self.strength))


class Resume(DialogOperator):
    """Let the wind blow on, from the field as it stands, with the settings as they are now"""

    bl_idname = "sandsea.resume"
    bl_label = "Continue"

    __annotations__ = {"years": props.FloatProperty(**_YEARS)}

    def draw(self: Any, context: Any) -> None:
        self.layout.prop(self, "years")
        _warn_of_losses(self.layout, context.active_object)

    def run(self: Any, context: Any) -> None:
        obj = self.field(context)
        self.start(context, obj, tasks.resume_task(obj, _continuation_recipe(obj, self.years)))


class Bake(DialogOperator):
    """Bake the dunes' travel, from the field as it stands, to the scene's frame range"""

    bl_idname = "sandsea.bake"
    bl_label = "Bake Migration"

    __annotations__ = {
        "years": props.FloatProperty(**_YEARS),
        "resolution": props.IntProperty(
            name="Resolution", description="Cells along the longer side; zero keeps the field's", min=0, soft_max=2048
        ),
    }

    def run(self: Any, context: Any) -> None:
        obj, frames = self.field(context), (context.scene.frame_start, context.scene.frame_end)
        if frames[1] <= frames[0]:
            raise InputError("The scene has only one frame. Set its end frame later than its start.")
        recipe = _continuation_recipe(obj, self.years)
        recipe = recipe.replace({"domain.resolution": self.resolution or obj.sandsea.domain_resolution})
        self.start(context, obj, tasks.bake_task(obj, recipe, frames))


class ClearBake(FieldOperator):
    """Remove the baked migration"""

    bl_idname = "sandsea.clear_bake"
    bl_label = "Clear Bake"

    def run(self, context: Any) -> None:
        bake_playback.clear(context.active_object)
        if horizon.tile_of(context.active_object):
            horizon.refit(self.field(context))
        live.sync_with_settings(context.active_object)


CLASSES = (Settle, Resume, Bake, ClearBake)
