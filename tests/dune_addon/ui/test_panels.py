import re
from types import SimpleNamespace

import numpy as np
from sandsea.core.recipe import presets


def drawn(bpy):
    """All that the menu entry and the sidebar draw into a real layout, as text."""
    from sandsea.dune_addon import ui

    layout = bpy.context.window_manager.popmenu_begin__internal("test").layout
    ui.add_menu_entry(SimpleNamespace(layout=layout.column()), bpy.context)
    for panel in ui.panels.PANELS:
        if not hasattr(panel, "poll") or panel.poll(bpy.context):
            panel.draw(SimpleNamespace(layout=layout.column()), bpy.context)
    return str(layout.introspect())


def test_the_sidebar_offers_every_parameter_where_it_applies(bpy, field):
    from sandsea.dune_addon.properties.settings import PARAMETERS

    settings, plain = field.sandsea, drawn(bpy)
    assert not re.search("dunes_width|vegetation_vigour|sand_influx", plain)
    settings.draa_spacing, settings.draa_height = 300, 20
    settings.domain_boundary, settings.vegetation_cover = "open", 0.5
    shown = plain
    for layout in PARAMETERS["dunes.layout"].choices:
        settings.dunes_layout = layout
        shown += drawn(bpy)
    for model in PARAMETERS["evolution.model"].choices:
        settings.evolution_model = model
        shown += drawn(bpy)
    settings.ground_heightmap = settings.ground_obstacle_map = "site.png"
    settings.obstacle_collection = bpy.data.collections.new("Obstacles")
    shown += drawn(bpy)
    assert [key for key in PARAMETERS if key.replace(".", "_") not in shown] == []


def test_every_operator_has_a_button(bpy, field, jobs):
    from sandsea.dune_addon import operators
    from sandsea.dune_addon.materials import keys, material
    from sandsea.dune_addon.scene import obstacles

    obstacles.set_mesh(field, np.eye(3, dtype=np.float32)[None])
    bpy.ops.sandsea.add_wind()
    bpy.ops.sandsea.add_line()
    field.sandsea.burials.add()
    field.sandsea.ground_object = bpy.data.objects["Cube"]
    shown = drawn(bpy)
    field.sandsea.ground_object = None
    jobs.cancel()
    bpy.ops.sandsea.paint(layer="supply")
    bpy.ops.sandsea.bake(years=0.5, resolution=32)
    material.ripple_image(field.data)[keys.VERSION] = 2  # as in an older file
    jobs.start_error = "No module named 'numba'"
    shown += drawn(bpy)
    in_menus = {"sandsea.paint": "Paint"}
    assert [
        op.bl_idname for op in operators.CLASSES if in_menus.get(op.bl_idname, op.bl_idname + "(") not in shown
    ] == []


def test_impossible_settings_are_explained_in_the_panel(bpy, field):
    field.sandsea.dunes_height = 90
    assert "dunes.spacing = 1350" in drawn(bpy)
    field.sandsea.dunes_height = 9
    assert "dunes.spacing" not in drawn(bpy)


def test_without_a_field_the_panel_offers_to_add_one(bpy):
    assert "sandsea.add" in drawn(bpy)
    assert "wind_direction" not in drawn(bpy)
    assert not bpy.ops.sandsea.update.poll()


def test_picking_a_thumbnail_changes_the_active_field_or_adds_one(bpy, field):
    from sandsea.dune_addon.ui.picker import THUMBNAILS

    assert sorted(path.stem for path in THUMBNAILS.iterdir()) == sorted(presets.names())
    bpy.context.window_manager.sandsea_preset = "barchans"
    assert (field.sandsea.dunes_layout, field.sandsea.seed) == ("barchan", 7)
    bpy.context.view_layer.objects.active = None
    bpy.context.window_manager.sandsea_preset = "star"
    assert bpy.context.active_object.sandsea.dunes_layout == "star"
    assert field.sandsea.dunes_layout == "barchan"
