"""Operators that change a field's whole recipe: TOML files, the list of winds, and its obstacles."""

from pathlib import Path
from typing import Any

import bpy

from ...core import InputError, Recipe
from ...core.geometry import check_mesh_size
from ...core.tasks.definitions import StationTask
from ...core.util import atomic
from ..properties import settings
from ..runtime import results
from ..scene import obstacles
from ..util.compat import props
from ..util.libraries import is_local, local_collection
from .base import FieldOperator


def set_recipe(obj: Any, recipe: Recipe) -> None:
    """Give a field a recipe, as if each setting had been changed by hand."""
    check_mesh_size(recipe)
    settings.load_from_recipe(obj.sandsea, recipe)
    settings.listeners["recipe"](obj)


def _file_properties(patterns: str) -> dict[str, Any]:
    """Return the properties of an operator that opens a file browser on these patterns."""
    return {
        "filepath": props.StringProperty(subtype="FILE_PATH", options={"PATH_SUPPORTS_BLEND_RELATIVE"}),
        "filter_glob": props.StringProperty(default=patterns, options={"HIDDEN"}),
    }


class _FileOperator(FieldOperator):
    """An operator that opens a file browser when it is clicked."""

    def on_invoke(self, context: Any) -> Any:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def chosen(self: Any) -> Path:
        """Return the full path of the chosen file."""
        return Path(bpy.path.abspath(self.filepath))


class LoadRecipe(_FileOperator):
    """Take the settings from a TOML recipe, such as the command line reads"""

    bl_idname = "sandsea.load_recipe"
    bl_label = "Load Recipe"

    __annotations__ = _file_properties("*.toml")

    def run(self, context: Any) -> None:
        set_recipe(context.active_object, Recipe.load(self.chosen()))


class SaveRecipe(_FileOperator):
    """Save the settings as a TOML recipe. Paint and sculpting are not part of it"""

    bl_idname = "sandsea.save_recipe"
    bl_label = "Save Recipe"
    bl_options = set()  # noqa: RUF012
    changes_field = False

    __annotations__ = _file_properties("*.toml") | {
        "check_existing": props.BoolProperty(default=True, options={"HIDDEN"})
    }

    def on_invoke(self: Any, context: Any) -> Any:
        """Suggest a file name, and open the file browser."""
        self.filepath = self.filepath or "dunes.toml"
        return super().on_invoke(context)

    def check(self: Any, _context: Any) -> bool:
        """Add the extension while the file browser is open, so that it can warn of a file that would be replaced."""
        before, self.filepath = self.filepath, bpy.path.ensure_ext(self.filepath, ".toml")
        return bool(before != self.filepath)

    def run(self, context: Any) -> None:
        text = settings.recipe_of(context.active_object.sandsea).to_toml()
        atomic.check_writable([self.chosen()], overwrite=True)
        with atomic.replacing([self.chosen()]) as (draft,):
            draft.write_text(text, encoding="utf-8", newline="\n")


class LoadStation(_FileOperator):
    """Take the winds from a weather station's record"""

    bl_idname = "sandsea.load_station"
    bl_label = "Load Station File"

    __annotations__ = _file_properties("*") | {
        "unit": props.StringProperty(name="Unit", description="Where the file does not say: m/s, km/h, knots or mph"),
        "columns": props.StringProperty(name="Columns", description="Where they are unclear: speed=2,direction=3"),
    }

    def run(self: Any, context: Any) -> None:
        obj = context.active_object
        recipe = settings.parse_recipe(obj.sandsea.asked)
        self.start(context, obj, StationTask(recipe, self.chosen(), self.unit, self.columns))


class AddWind(FieldOperator):
    """Add a wind to the regime"""

    bl_idname = "sandsea.add_wind"
    bl_label = "Add Wind"

    def run(self, context: Any) -> None:
        obj = context.active_object
        recipe = settings.recipe_of(obj.sandsea)
        winds = settings.listed_winds(recipe) or [{"direction": recipe.wind.direction}]
        set_recipe(obj, recipe.replace({"wind.winds": [*winds, {"direction": (winds[-1]["direction"] + 60) % 360}]}))


class RemoveWind(FieldOperator):
    """Remove this wind from the regime"""

    bl_idname = "sandsea.remove_wind"
    bl_label = "Remove Wind"

    __annotations__ = {"index": props.IntProperty(name="Index", description="Its place in the list", min=0)}

    def run(self: Any, context: Any) -> None:
        recipe = settings.parse_recipe(context.active_object.sandsea.asked)
        if self.index >= len(recipe.wind.winds):
            raise InputError(f"There is no wind at index {self.index}: the list has {len(recipe.wind.winds)}.")
        winds = [wind for number, wind in enumerate(settings.listed_winds(recipe)) if number != self.index]
        set_recipe(context.active_object, recipe.replace({"wind.winds": winds}))


class EditObstacles(FieldOperator):
    """Turn the recipe's obstacles into ordinary objects in the field's obstacle collection, to be moved and changed"""

    bl_idname = "sandsea.edit_obstacles"
    bl_label = "Make Obstacles Editable"

    def run(self, context: Any) -> None:
        obj = self.field(context)
        group, recipe = obj.sandsea, settings.recipe_of(obj.sandsea)
        if not obstacles.find_object(obj) or not results.same_dunes_toml(group.asked, group.built):
            raise InputError("The field does not show obstacles of its recipe. Press Update Dunes first.")
        collection = group.obstacle_collection
        if collection and not is_local(collection):
            raise InputError(f"The obstacle collection, {collection.name}, is linked from a library. Make it local.")
        if not collection:
            collection = bpy.data.collections.new("Obstacles")
            local_collection(obj).children.link(collection)
        obstacles.make_editable(obj, len(recipe.obstacles), collection)
        context.view_layer.update()
        with settings.suppress_updates():
            group.obstacle_collection = collection
        changes: dict[str, Any] = {"obstacles": [], "props": [], "ground.obstacle_map": ""}
        set_recipe(obj, recipe.replace(changes | ({} if recipe.props else {"ground.contact": "blocks"})))


CLASSES = (EditObstacles, LoadRecipe, SaveRecipe, LoadStation, AddWind, RemoveWind)
