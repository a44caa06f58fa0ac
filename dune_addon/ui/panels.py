"""The sidebar. Sub-panels list parameters by section, so a new parameter appears by itself."""

from collections.abc import Callable
from typing import Any

import bpy

from ...core.recipe import wind_regime
from ...core.recipe.geometry import natural_dunes
from .. import materials
from ..properties import parameters, settings
from ..scene import curves, obstacles, proxy_modifiers
from ..util import mesh
from . import widgets

_MAIN = {
    "domain.size": "Size",
    "wind.direction": "Wind From",
    "dunes.height": "Height",
    "dunes.width": "Width",
    "dunes.small_dunes": "Small Dunes",
    "sand.supply": "Supply",
    "evolution.age": "Age",
    "seed": "Seed",
}
_LABELS = {
    "domain.resolution": "Render",
    "ripples.wavelength": "Ripples",
    "draa.height": "Draa Height",
    "draa.spacing": "Draa Spacing",
}


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Sandsea"


class SANDSEA_PT_field(_Sidebar):  # noqa: N801
    bl_label = "Dune Field"

    def draw(self: Any, context: Any) -> None:
        layout, obj = self.layout, context.active_object
        layout.template_icon_view(context.window_manager, "sandsea_preset", show_labels=True, scale=5, scale_popup=6)
        if settings.is_field(obj):
            widgets.draw_parameters(layout, obj.sandsea, _MAIN, _MAIN)
            widgets.draw_scene_size(layout, context, obj)
            widgets.draw_status(layout, context, obj)
            layout.operator("sandsea.stage", icon="CAMERA_DATA")
        elif owned := curves.find_row(obj):
            _draw_line(layout, *owned)
        else:
            layout.operator("sandsea.add", icon="ADD").preset = context.window_manager.sandsea_preset
        widgets.draw_global_status(layout, context)


def _draw_sections(*names: str) -> Callable[[Any, Any], None]:
    """Return a function that draws the parameters of these recipe sections, but for those in the main panel."""
    keys = [key for name in names for key in settings.PARAMETERS if key.startswith(f"{name}.") and key not in _MAIN]
    return lambda layout, obj: widgets.draw_parameters(layout, obj.sandsea, keys, _LABELS)


def _draw_look(layout: Any, obj: Any) -> None:
    _draw_sections("look", "ripples")(layout, obj)
    if materials.is_outdated(obj):
        layout.operator("sandsea.renew_look", icon="MATERIAL")


def _draw_wind(layout: Any, obj: Any) -> None:
    group = obj.sandsea
    _draw_sections("wind")(layout, obj)
    for number, wind in enumerate(group.winds):
        box = layout.box().column(align=True)
        top = box.row(align=True)
        top.prop(wind, "direction", text="From")
        top.operator("sandsea.remove_wind", text="", icon="X").index = number
        for key in ("speed", "spread", "share"):
            parameters.draw(box, wind, key, settings.WIND[key])
    layout.operator("sandsea.add_wind", icon="ADD")
    layout.operator("sandsea.load_station", icon="FILEBROWSER")
    recipe = settings.parse_recipe(group.asked)
    regime = wind_regime(recipe)
    layout.label(text=f"Drift {regime.drift_potential:.0f}, directionality {regime.directionality:.2f}")
    layout.label(text=f"These winds build {natural_dunes(recipe).name} dunes")


def _draw_shaping(layout: Any, obj: Any) -> None:
    row = layout.row(align=True)
    row.operator_menu_enum("sandsea.paint", "layer", icon="BRUSH_DATA")
    if mesh.is_painted(obj.data):
        row.operator("sandsea.clear_paint", text="", icon="TRASH")
    for first, second in (("sculpt", "settle"), ("flatten", "resume")):
        row = layout.row(align=True)
        row.operator(f"sandsea.{first}")
        row.operator(f"sandsea.{second}")
    row = layout.row(align=True)
    row.operator("sandsea.bake", icon="ANIM")
    if proxy_modifiers.find(obj, proxy_modifiers.MIGRATION):
        row.operator("sandsea.clear_bake", text="", icon="TRASH")


def _draw_lines(layout: Any, obj: Any) -> None:
    row = layout.row(align=True)
    row.operator("sandsea.add_line", text="Add Crest", icon="CURVE_BEZCURVE").kind = "crest"
    row.operator("sandsea.add_line", text="Add Track", icon="TRACKING").kind = "footprints"
    for number, line in enumerate(obj.sandsea.lines):
        top = (box := layout.box()).row(align=True)
        top.label(text=line.curve.name if line.curve else "From the recipe")
        top.operator("sandsea.edit_line", text="", icon="EDITMODE_HLT").index = number
        top.operator("sandsea.remove_line", text="", icon="X").index = number
        _draw_line(box, None, line)


def _draw_line(layout: Any, owner: Any, line: Any) -> None:
    """Draw the settings of a crest or a track; with its `owner`, also what that field last had to say."""
    row = layout.row(align=True)
    row.prop(line, "kind", text="")
    row.prop(line, "height" if line.kind == "crest" else "age")
    if owner:
        widgets.draw_last_message(layout, bpy.context, owner)


def _draw_ground(layout: Any, obj: Any) -> None:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    column.prop(obj.sandsea, "obstacle_collection")
    column.prop(obj.sandsea, "ground_object")
    if obj.sandsea.ground_object:
        layout.operator("sandsea.fit_to_ground", icon="FULLSCREEN_ENTER")
    row = layout.row(align=True)
    row.operator("sandsea.bury")
    row.operator("sandsea.add_ledge_sand")
    for number, burial in enumerate(obj.sandsea.burials):
        row = layout.row(align=True)
        row.prop(burial, "share", text=burial.object.name if burial.object else "Deleted")
        row.operator("sandsea.unbury", text="", icon="X").index = number
    if obstacles.find_object(obj):
        layout.operator("sandsea.edit_obstacles", icon="HOME")
    _draw_sections("ground")(layout, obj)


def _draw_evolution(layout: Any, obj: Any) -> None:
    """Draw the evolution's parameters, and the section that has the chosen model's name."""
    _draw_sections("evolution", obj.sandsea.evolution_model.replace("-", "_"))(layout, obj)


def _draw_domain(layout: Any, obj: Any) -> None:
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(obj.sandsea, "viewport_resolution")
    _draw_sections("domain")(layout, obj)


def _draw_recipe(layout: Any, _obj: Any) -> None:
    row = layout.row(align=True)
    row.operator("sandsea.load_recipe", text="Load", icon="IMPORT")
    row.operator("sandsea.save_recipe", text="Save", icon="EXPORT")


_SUB_PANELS = {
    "Crests and Tracks": _draw_lines,
    "Shape and Animate": _draw_shaping,
    "Ground and Obstacles": _draw_ground,
    "Look": _draw_look,
    "Wind": _draw_wind,
    "Dunes": _draw_sections("dunes", "draa"),
    "Sand": _draw_sections("sand"),
    "Climate": _draw_sections("climate"),
    "Vegetation": _draw_sections("vegetation"),
    "Evolution": _draw_evolution,
    "Resolution and Edges": _draw_domain,
    "Recipe": _draw_recipe,
}


def _sub_panel(label: str, draw: Callable[[Any, Any], None]) -> type:
    """Return the class of a closed sub-panel, which `draw(layout, field)` fills."""
    members = {
        "bl_label": label,
        "bl_parent_id": SANDSEA_PT_field.__name__,
        "bl_options": {"DEFAULT_CLOSED"},
        "poll": classmethod(lambda _panel, context: settings.is_field(context.active_object)),
        "draw": lambda panel, context: draw(panel.layout, context.active_object),
    }
    return type(f"SANDSEA_PT_{label.split()[0].lower()}", (_Sidebar,), members)


PANELS = (SANDSEA_PT_field, *(_sub_panel(label, draw) for label, draw in _SUB_PANELS.items()))
