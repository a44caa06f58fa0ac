import runpy

import numpy as np
import pytest
from sandsea.core import Recipe
from sandsea.core.geometry.composition import Relief

pytest.importorskip("bpy")

from sandsea.dune_addon.properties import settings
from sandsea.dune_addon.scene import horizon
from sandsea.dune_addon.util import mesh, render_depsgraph


def summit(points):
    return points[points[:, 2].argmax()]


def asked(obj):
    return Recipe.from_toml(obj.sandsea.asked)


def repeated(obj):
    copies = next(child for child in obj.children if "sandsea_horizon" in child)
    return (
        next(node for node in copies.modifiers[0].node_group.nodes if node.type == "OBJECT_INFO")
        .inputs[0]
        .default_value
    )


def test_a_crest_follows_its_curve_live_through_undo_and_deletion(bpy, window, points, census):
    before, plain = census(), points(window.field)
    window.click("add_line", kind="crest")
    window.set(window.field.sandsea.lines[0], "height", 18)
    window.jobs.pump()
    first = summit(points(window.field))
    assert first[2] > 17
    assert np.array_equal(
        points(repeated(window.field))[91 * 182 + 40 : 91 * 182 + 140], plain[91 * 182 + 40 : 91 * 182 + 140]
    )
    assert points(repeated(window.field))[:, 2].max() < 16

    window.set(bpy.data.objects["Crest"].location, "x", 40)
    window.jobs.pump()
    assert summit(points(window.field))[0] - first[0] == pytest.approx(40, abs=6)
    window.undo()
    window.jobs.pump()
    assert summit(points(window.field)) == pytest.approx(first)

    curve = bpy.data.objects["Crest"]
    bpy.data.batch_remove([curve, curve.data])
    window.push("Delete")
    window.jobs.pump()
    assert not asked(window.field).crests
    assert np.array_equal(points(window.field), plain)
    assert repeated(window.field) == window.field
    assert census() == before


def test_a_recipes_lines_become_curves_unchanged_and_survive_saving(bpy, field, tmp_path, root):
    bpy.ops.sandsea.load_recipe(filepath=str(root / "examples/briefs/hero_dune.toml"))
    loaded = asked(field)
    bpy.ops.sandsea.edit_line(index=0)
    bpy.context.view_layer.update()
    assert (bpy.context.object.type, asked(field)) == ("CURVE", loaded)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.transform.translate(value=(0, 7, 0))
    bpy.context.view_layer.update()
    assert asked(field).crests[0].points[0] == (35, -183)
    bpy.ops.object.mode_set(mode="OBJECT")
    edited = asked(field)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lines.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "lines.blend"))
    assert settings.recipe_of(bpy.data.objects["Dune Field"].sandsea) == edited
    assert edited.tracks == loaded.tracks


@pytest.mark.parametrize("primitive", ["bezier_circle", "nurbs_path"])
def test_the_artists_own_curve_is_read_in_the_fields_space(bpy, field, primitive):
    field.location.x = 100
    getattr(bpy.ops.curve, f"primitive_{primitive}_add")(radius=20, location=(130, 10, 50))
    bpy.context.view_layer.objects.active = field
    bpy.ops.sandsea.add_line(kind="tyres")
    (track,) = asked(field).tracks
    assert track.kind == "tyres"
    assert np.add(np.min(track.points, axis=0), np.max(track.points, axis=0)) / 2 == pytest.approx((30, 10), abs=0.1)


def test_tracks_are_real_geometry_in_a_render_and_leave_nothing_behind(bpy, add_field, census):
    field = add_field(dunes_layout="flat", evolution_model="none")
    before = census()
    bpy.ops.sandsea.add_line(kind="footprints")
    bpy.ops.sandsea.update()
    start = asked(field).tracks[0].points[0]
    bpy.context.scene.camera.location = (*start, 2.5)

    def read(depsgraph):
        data = field.evaluated_get(depsgraph).data
        return mesh.read_attribute(data, "position", "vector", 3), mesh.read_attribute(data, "shelter", "value", 1)

    position, shelter = render_depsgraph.read_evaluated(bpy.context.scene, [field, bpy.context.scene.camera], read)
    near = np.hypot(*(position[:, :2] - start).T) < 3
    assert near.sum() > 3000
    assert -0.08 < position[near, 2].min() - 1 < -0.03 < 0.008 < position[near, 2].max() - 1
    assert shelter[near & (position[:, 2] < 0.98)].min() > 0.9
    bpy.ops.sandsea.remove_line(index=0)
    bpy.ops.sandsea.update()
    assert census() | {"images": 0} == before | {"objects": before["objects"] + 1, "images": 0}  # the curve stays


@pytest.mark.parametrize("strength", [0.5, 1.0])
def test_settle_holds_a_sculpted_crest_and_the_horizon_does_not_repeat_it(bpy, field, points, strength):
    bpy.ops.sandsea.sculpt()
    bpy.ops.object.mode_set(mode="OBJECT")
    position = points(field)
    x, y, z = position.T
    ridge = 30 - 0.6 * np.hypot(x - 25 * np.sin(y / 35), np.maximum(np.abs(y) - 80, 0))
    position[:, 2] = np.maximum(z, ridge)
    mesh.write(field.data, "position", position)
    assert points(repeated(field))[:, 2].max() < 16
    bpy.ops.sandsea.settle(strength=strength)
    after = points(field)
    relief = Relief.from_points(after, np.ones(len(after), np.float32), (360, 360), True)
    rows = np.arange(55, 125)
    crest = (relief.height[rows].argmax(axis=1) - 89.5) * 2
    assert np.abs(crest - 25 * np.sin((89.5 - rows) * 2 / 35)).max() < 4 + 3 * strength
    assert after[:, 2].max() > 25
    assert points(repeated(field))[:, 2].max() < 16


def test_burying_is_one_undo_step_and_sand_on_ledges_keeps_the_artists_shader(bpy, window, points):
    bpy.ops.mesh.primitive_uv_sphere_add(radius=6, location=(20, 20, 12))
    bpy.context.view_layer.objects.active = window.field
    window.push("Add")
    plain = points(window.field)
    near = np.hypot(plain[:, 0] - 20, plain[:, 1] - 20) < 6
    window.click("bury", share=0.6)
    window.jobs.pump()
    assert points(window.field)[near, 2].mean() == pytest.approx(13.2, abs=0.7)
    window.undo()
    window.jobs.pump()
    assert np.array_equal(points(window.field), plain)
    for _ in range(2):
        window.click("add_ledge_sand")
    nodes = bpy.data.objects["Sphere"].active_material.node_tree.nodes
    (layer,) = (node for node in nodes if node.type == "GROUP")
    assert layer.inputs["Surface"].links[0].from_node.type == "BSDF_PRINCIPLED"
    assert layer.outputs[0].links[0].to_node.type == "OUTPUT_MATERIAL"


def test_a_field_fits_its_ground_unless_its_size_was_set(bpy, field):
    bpy.ops.mesh.primitive_grid_add(size=700, location=(300, -50, 20))
    ground = bpy.context.object
    ground.scale.y = 0.6
    field.sandsea.ground_object = ground
    assert (asked(field).domain.size, field.location[:]) == (360, (0, 0, 0))
    bpy.ops.sandsea.add(resolution=64)
    fitted = bpy.context.object
    fitted.sandsea.ground_object = ground
    assert asked(fitted).domain.size == (700, 420)
    assert fitted.location[:] == pytest.approx((300, -50, 0))
    bpy.ops.sandsea.update()
    inputs = fitted.active_material.node_tree.nodes["Sandsea Desert"].inputs
    assert (inputs["See Through"].default_value, fitted.active_material.use_transparent_shadow) == (1, True)
    bpy.context.view_layer.objects.active = field
    bpy.ops.sandsea.fit_to_ground()
    assert asked(field).domain.size == (700, 420)


def test_a_script_is_told_of_a_crest_that_sand_cannot_build(bpy, field, capsys):
    bpy.ops.sandsea.add_line(kind="crest")
    field.sandsea.lines[0].height = 200
    bpy.ops.sandsea.update()
    assert "lets sand stand only" in capsys.readouterr().out


def test_the_artists_own_camera_sees_a_horizon_too(bpy, add_field):
    bpy.context.scene.camera.location.x += 5
    assert horizon.is_extended(add_field(domain_boundary="open"))


def test_the_doorway_example_runs(bpy, root, points):
    runpy.run_path(str(root / "examples/briefs/doorway.py"))
    x, y, z = points(bpy.context.object).T
    assert z[np.hypot(x + 1.2, y) < 0.1].min() > 0.3 > 0.1 > z[np.hypot(x - 1.4, y - 1.4) < 0.1].max()
