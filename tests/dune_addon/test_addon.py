import math

import numpy as np
import pytest
from sandsea.core import Recipe
from sandsea.core.analysis.crests import crest_trend


def values(mesh, name, width=1, field="value"):
    data = mesh.attributes[name].data
    out = np.empty(len(data) * width, np.float32)
    data.foreach_get(field, out)
    return out.reshape(-1, width).squeeze()


def test_add_gives_a_sound_mesh_of_the_terrain_north_up(bpy, terrain):
    bpy.ops.sandsea.add(preset="barchans", seed=7, resolution=512)
    obj, expected = bpy.context.active_object, terrain("barchans", seed=7, domain_resolution=512)
    mesh = obj.data
    assert obj.select_get()
    assert not mesh.validate()
    assert tuple(obj.dimensions)[:2] == pytest.approx((1000, 1000))
    position = values(mesh, "position", 3, "vector").reshape(514, 514, 3)
    assert tuple(position[0, 0, :2]) == (-500, 500)
    assert np.mean(position[1:-1, 1:-1, 2] == expected.height) > 0.99
    assert np.array_equal(values(mesh, "sand").reshape(514, 514)[1:-1, 1:-1], expected.sand)
    assert set(values(mesh, "label")) == {0, 1, 2, 3}
    assert values(mesh, "sharp_edge").sum() > 300
    uv = values(mesh, mesh.uv_layers.active.name, 2, "vector")
    assert (uv.min(), uv.max()) == (0, 1)
    assert mesh.polygons[0].use_smooth


def test_add_stages_a_blank_scene_for_the_fields_size(bpy, field):
    scene = bpy.context.scene
    assert (scene.camera.name, scene.world.name) == ("Sandsea Camera", "Sandsea Sky")
    assert scene.objects["Sandsea Sun"].data.type == "SUN"
    assert scene.camera.data.clip_end > 5000
    views = [area.spaces.active for area in bpy.context.screen.areas if area.type == "VIEW_3D"]
    assert views
    assert all(view.clip_end >= 3600 for view in views)


@pytest.mark.parametrize(("socket", "value"), [("Color", (0, 0, 0.3, 1)), ("Strength", 5)])
def test_add_leaves_the_artists_camera_and_world_alone(bpy, socket, value):
    scene = bpy.context.scene
    scene.camera.location.z = 30
    scene.world.node_tree.nodes["Background"].inputs[socket].default_value = value
    bpy.ops.sandsea.add(resolution=32)
    assert (scene.camera.name, scene.world.name, scene.view_settings.view_transform) == ("Camera", "World", "AgX")
    bpy.ops.sandsea.stage(view="ground")
    assert (scene.camera.name, scene.world.name) == ("Sandsea Camera", "Sandsea Sky")
    assert bpy.data.worlds["World"].use_fake_user


def test_update_follows_the_settings_and_keeps_the_artists_work(bpy, field, census):
    field.location.x = 5
    field.modifiers.new("Mine", "SMOOTH")
    field.data.materials[0] = mine = bpy.data.materials.new("Mine")
    before = census()
    field.sandsea.wind_direction, field.sandsea.domain_size = math.radians(35), (500, 250)
    bpy.ops.sandsea.update()
    bpy.ops.sandsea.stage(view="aerial")
    made = Recipe.from_toml(field.sandsea.built)
    changes = {"seed": 7, "domain.resolution": 180, "wind.direction": 35, "domain.size": [500, 250]}
    assert made == Recipe.preset("transverse").replace(changes | {"ripples.displacement": 0, "look.tufts": 0})
    assert len(field.data.vertices) == 182 * 92
    assert (field.location.x, field.modifiers[-1].name, field.data.materials[0], census()) == (5, "Mine", mine, before)
    bpy.ops.sandsea.update(new_seed=True)
    assert field.sandsea.seed != 7


def test_bad_settings_get_a_message_and_change_nothing(bpy, field, census):
    mesh, before = field.data, census()
    field.sandsea.dunes_height = 90
    with pytest.raises(RuntimeError, match=r"not one ridge fits.*the spacing follows dunes\.height"):
        bpy.ops.sandsea.update()
    with pytest.raises(RuntimeError, match="limit for a mesh"):
        bpy.ops.sandsea.add(resolution=8000)
    with pytest.raises(RuntimeError, match="seed must be"):
        bpy.ops.sandsea.add(seed=-1)
    assert (field.data, census()) == (mesh, before)


def test_settings_survive_saving(bpy, field, tmp_path):
    field.sandsea.dunes_layout = "barchan"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    settings = bpy.data.objects["Dune Field"].sandsea
    assert (settings.seed, settings.dunes_layout) == (7, "barchan")
    assert bpy.data.images["Sandsea Ripples"].packed_file
    bpy.ops.sandsea.update()
    assert Recipe.from_toml(settings.built).dunes.layout == "barchan"


def test_fields_keep_their_own_settings_and_duplicates_part_ways(bpy, field, add_field, points):
    other = add_field("barchans")
    bpy.ops.object.duplicate(linked=True)
    copy, before = bpy.context.active_object, points(other)
    copy.name, copy.sandsea.seed, copy.sandsea.look_palette = "Mine", 9, "mars"
    bpy.ops.sandsea.update()
    assert [obj.sandsea.seed for obj in (field, other, copy)] == [7, 7, 9]
    assert field.sandsea.dunes_layout == "transverse"
    assert np.array_equal(points(other), before)
    assert not np.array_equal(points(copy), before)
    assert copy.active_material.diffuse_color[0] < 0.5 * other.active_material.diffuse_color[0]


def test_the_viewport_can_be_coarser_than_the_render(bpy, field, points, census):
    full, before = points(field), census()
    field.sandsea.viewport_resolution = 60
    shown = points(field, shown=True)
    assert (len(shown), len(points(field))) == (60 * 60, 182 * 182)
    assert {tuple(point) for point in shown} <= {tuple(point) for point in full}
    assert np.ptp(shown[:, :2], axis=0) == pytest.approx([360, 360])
    assert not field.modifiers["Sandsea Viewport"].show_render
    field.sandsea.viewport_resolution = 0
    assert census() == before


def test_recipes_go_to_and_from_the_command_lines_files(bpy, field, tmp_path):
    (tmp_path / "in.toml").write_text('preset = "linear"\nseed = 3\n[wind]\ndirection = 33.333333333\n', "utf-16")
    bpy.ops.sandsea.load_recipe(filepath=str(tmp_path / "in.toml"))
    assert (field.sandsea.dunes_layout, len(field.sandsea.winds)) == ("linear", 2)
    bpy.ops.sandsea.save_recipe(filepath=str(tmp_path / "out.toml"))
    assert Recipe.load(tmp_path / "out.toml") == Recipe.load(tmp_path / "in.toml")
    (tmp_path / "in.toml").write_text("sed = 1")
    with pytest.raises(RuntimeError, match="Did you mean 'seed'"):
        bpy.ops.sandsea.load_recipe(filepath=str(tmp_path / "in.toml"))
    assert field.sandsea.seed == 3


def test_winds_are_a_list_that_turns_with_the_direction(bpy, field):
    settings = field.sandsea

    def directions():
        return [
            math.degrees(angle) for angle in (settings.wind_direction, *(wind.direction for wind in settings.winds))
        ]

    bpy.ops.sandsea.add_wind()
    assert directions() == pytest.approx([300, 270, 330])
    settings.wind_direction = math.radians(90)
    assert directions() == pytest.approx([90, 60, 120])
    settings.winds[1].speed = 3
    assert not settings.winds[1].speed_auto
    assert directions() == pytest.approx([60, 60, 120])
    bpy.ops.sandsea.remove_wind(index=1)
    assert directions() == pytest.approx([60, 60])


def test_a_station_file_fills_the_list(bpy, field, tmp_path):
    (tmp_path / "wind.csv").write_text("speed (m/s),direction\n" + "9,40\n12,45\n3,200\n" * 30)
    bpy.ops.sandsea.load_station(filepath=str(tmp_path / "wind.csv"))
    assert math.degrees(field.sandsea.wind_direction) == pytest.approx(44, abs=1)
    assert field.sandsea.winds


def test_a_station_file_chooses_the_dunes(bpy, field, points, tmp_path):
    (tmp_path / "wind.csv").write_text("speed (m/s),direction\n" + "11,0\n11,180\n11,200\n11,340\n" * 30)
    bpy.ops.sandsea.load_station(filepath=str(tmp_path / "wind.csv"))
    bpy.ops.sandsea.update()
    assert field.sandsea.dunes_layout == "auto"
    assert crest_trend(points(field)[:, 2].reshape(182, 182)) == pytest.approx(90, abs=15)


def test_the_spacing_follows_the_height_slider_until_it_is_set(field):
    field.sandsea.dunes_height = 4
    assert field.sandsea.dunes_spacing == 60
    field.sandsea.dunes_spacing = 80
    field.sandsea.dunes_height = 5
    assert field.sandsea.dunes_spacing == 80


def test_changing_the_planet_rescales_the_settings_at_once(field):
    field.sandsea.climate_planet = "mars"
    assert field.sandsea.dunes_spacing == 473
    assert field.sandsea.wind_speed > 40


def test_deleting_a_field_takes_its_horizon_along(bpy, field):
    bpy.context.view_layer.update()
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert [name for kind in (bpy.data.objects, bpy.data.node_groups) for name in kind.keys() if "Dune" in name] == []  # noqa: SIM118


def test_a_field_deleted_from_one_of_two_scenes_leaves_no_horizon_there(bpy, field):
    other = bpy.data.scenes.new("Other")
    for obj in (field, *field.children):
        other.collection.objects.link(obj)
    bpy.context.view_layer.update()
    bpy.ops.object.delete()
    bpy.context.view_layer.update()
    assert ["Dune Horizon" in scene.objects for scene in (bpy.context.scene, other)] == [False, True]


def test_a_linked_duplicates_palette_is_its_own(bpy, field):
    colour = field.active_material.diffuse_color[:]
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.sandsea.look_palette = "mars"
    assert field.active_material.diffuse_color[:] == colour != bpy.context.object.active_material.diffuse_color[:]


def test_a_renamed_bake_is_still_a_bake(bpy, field):
    from sandsea.dune_addon.scene import edits

    bpy.ops.sandsea.bake(years=0.5, resolution=32)
    field.modifiers[0].name = "Shot 10"
    assert edits.lost_on_rebuild(field) == ["the baked migration"]
    bpy.ops.sandsea.clear_bake()
    assert not field.modifiers


def test_enabling_loads_no_heavy_library(python):
    script = """
import os, sys, bpy, sandsea
sandsea.register()
print(sorted({'numba', 'scipy', 'rasterio', 'h5py'} & set(sys.modules)), flush=True)
os._exit(0)
"""
    assert python("-c", script).stdout.splitlines()[-1] == "[]"
