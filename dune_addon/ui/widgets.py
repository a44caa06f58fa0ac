"""The pieces that panels are made of."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core import InputError
from ..operators.base import FROM_LIBRARY
from ..properties import parameters, settings
from ..runtime import live, messages, results
from ..util import coordinates
from ..util.libraries import is_local

_PIXELS_PER_LETTER = 6.2
_FLUX_ONLY = ("dunes.small_dunes", "ground.traces", "evolution.growth")


def draw_parameters(layout: Any, group: Any, keys: Iterable[str], labels: dict[str, str] | None = None) -> None:
    """Draw those of the parameters at `keys` that apply to the field as it is set."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for key in keys:
        if _applies(key, group):
            parameters.draw(column, group, key, settings.PARAMETERS[key], (labels or {}).get(key))


def _applies(key: str, group: Any) -> bool:
    """Return whether a parameter has any effect with the other settings as they are."""
    layouts, moves = settings.PARAMETERS[key].layouts, group.evolution_model != "none"
    conditions = dict.fromkeys(_FLUX_ONLY, group.evolution_model == "flux") | {
        "evolution.years": moves,
        "evolution.age": moves and group.evolution_years_auto,
        "draa.spacing": group.draa_height,
        "ground.heightmap": group.ground_heightmap or not group.ground_object,
        "ground.cell_size": group.ground_heightmap,
        "ground.height_range": group.ground_heightmap,
        "ground.obstacle_height": group.ground_obstacle_map,
        "ground.contact": group.obstacle_collection,
        "sand.max_slope": group.ground_heightmap or group.ground_object,
        "sand.max_altitude": group.ground_heightmap or group.ground_object,
        "sand.influx": group.domain_boundary == "open" or group.sand_influx,
        "vegetation.vigour": group.vegetation_cover,
        "vegetation.blowouts": group.vegetation_cover or group.vegetation_blowouts,
    }
    return bool(conditions.get(key, True)) and (not layouts or group.dunes_layout in layouts)


def draw_message(layout: Any, context: Any, text: str, alert: bool = False) -> None:
    """Draw a text in a box, wrapped to the sidebar's width."""
    box = layout.box().column(align=True)
    box.alert, box.scale_y = alert, 0.8
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    for line in textwrap.wrap(text, max(20, int(width / _PIXELS_PER_LETTER) - 8)):
        box.label(text=line)


def draw_status(layout: Any, context: Any, obj: Any) -> None:
    """Draw the progress while there is work; otherwise the Update button, or what is wrong with the settings."""
    group = obj.sandsea
    if not is_local(obj):
        draw_message(layout, context, f"{FROM_LIBRARY}.")
        draw_last_message(layout, context, obj)
        return
    try:
        settings.recipe_of(group)
    except InputError as error:
        draw_message(layout, context, str(error), alert=True)
        return
    row = layout.row(align=True)
    row.scale_y = 1.3
    if job := live.jobs.job_for(obj):
        row.progress(factor=job.share, text=job.stage.partition(";")[0])
        row.operator("sandsea.finish_early", text="", icon="CHECKMARK")
        row.operator("sandsea.cancel", text="", icon="X")
        return
    stale = results.is_out_of_date(obj, quick=True)
    row.operator("sandsea.update", icon="FILE_REFRESH", depress=stale)
    row.operator("sandsea.update", text="", icon="MOD_NOISE").new_seed = True
    row.prop(group, "live", text="", icon="PLAY")
    if not draw_last_message(layout, context, obj) and stale and group.live and group.built:
        draw_message(
            layout,
            context,
            "The dunes do not show these settings yet. Update Dunes makes them anew, without your changes to the mesh.",
        )


def draw_scene_size(layout: Any, context: Any, obj: Any) -> None:
    """Say how large the field is in the scene, if its scale or the Unit Scale makes that differ from its settings."""
    scale = coordinates.scale_in_scene(obj)
    if not np.allclose(scale, 1, rtol=1e-3):
        east, north = scale[:2] * settings.parse_recipe(obj.sandsea.asked).domain.extent
        text = f"As it is scaled, the field measures {east:.5g} x {north:.5g} m in the scene and in exports"
        draw_message(layout, context, f"{text}, and its heights are multiplied by {scale[2]:.3g}.")


def draw_global_status(layout: Any, context: Any) -> None:
    """Draw what belongs to no field: running exports, general messages, and the Run Inside Blender button."""
    for job in live.jobs.exports():
        row = layout.row(align=True)
        row.progress(factor=job.share, text=f"Exporting {job.name}")
        row.operator("sandsea.cancel", text="", icon="X")
    draw_last_message(layout, context, None)
    if live.jobs.start_error:
        layout.operator("sandsea.run_in_blender", icon="BLENDER")


def draw_last_message(layout: Any, context: Any, obj: Any) -> bool:
    """Draw a field's message, or for None the general one, and return whether there was one."""
    if last := messages.latest(obj):
        draw_message(layout, context, last.text, last.is_error)
    return bool(last)
