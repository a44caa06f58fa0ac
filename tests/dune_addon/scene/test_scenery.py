"""The artist's own meshes as ground and obstacles."""

import numpy as np
import pytest


def attribute(obj, name):
    values = np.empty(len(obj.data.vertices), np.int32 if name == "label" else np.float32)
    obj.data.attributes[name].data.foreach_get("value", values)
    return values


def blocked(obj, points):
    return points(obj)[attribute(obj, "label") == 4, :2]


def near(places, x, y):
    return bool((np.hypot(*(places - (x, y)).T) < 2).any())


@pytest.fixture
def things(bpy):
    collection = bpy.data.collections.new("Things")
    bpy.context.scene.collection.children.link(collection)
    return collection


def tower(bpy, collection, x, y):
    made = bpy.data.objects.new("Tower", bpy.data.objects["Cube"].data)
    made.location, made.scale = (x, y, 10), (6, 6, 15)
    collection.objects.link(made)
    return made


def test_obstacles_count_with_their_modifiers_transforms_and_instances(bpy, field, things, points):
    field.location = (1000, 0, 0)
    array = tower(bpy, things, 900, 50).modifiers.new("Row", "ARRAY")
    array.count, array.relative_offset_displace = 2, (4, 0, 0)
    library, instance = bpy.data.collections.new("Library"), bpy.data.objects.new("Copy", None)
    tower(bpy, library, 0, 0)
    instance.instance_type, instance.instance_collection, instance.location = "COLLECTION", library, (1060, -80, 0)
    things.objects.link(instance)
    hidden = tower(bpy, things, 1100, 100)
    tower(bpy, things, 0, 0).name = "Stray"
    bpy.context.view_layer.update()
    hidden.hide_set(True)
    field.sandsea.obstacle_collection = things
    bpy.ops.sandsea.update()

    from sandsea.dune_addon.runtime import messages

    places = blocked(field, points)
    assert all(near(places, *place) for place in [(-100, 50), (-52, 50), (60, -80), (100, 100)])
    assert len(places) * 4 == pytest.approx(4 * 144, rel=0.15)
    assert "Stray" in messages.latest(field).text


def test_obstacles_that_are_all_outside_get_a_message_and_the_field_stays(bpy, field, things, points):
    before = points(field)
    tower(bpy, things, 900, 0)
    field.sandsea.obstacle_collection = things
    with pytest.raises(RuntimeError, match="outside the dune field: Tower"):
        bpy.ops.sandsea.update()
    assert np.array_equal(points(field), before)


def test_the_field_follows_an_obstacle_that_is_moved(bpy, field, things, points, jobs):
    moved = tower(bpy, things, 0, 0)
    bpy.context.view_layer.update()
    field.sandsea.obstacle_collection = things
    jobs.pump()
    assert near(blocked(field, points), 0, 0)
    moved.location.x = 70
    bpy.context.view_layer.update()
    jobs.pump()
    assert near(blocked(field, points), 70, 0)
    assert not near(blocked(field, points), 0, 0)
    moved.name = "Renamed"
    bpy.context.view_layer.update()
    assert not jobs


def test_a_house_put_into_finished_dunes_is_met_when_the_wind_goes_on(bpy, field, things, points):
    before = attribute(field, "sand").mean()
    tower(bpy, things, 20, 20)
    field.sandsea.obstacle_collection = things
    for _ in range(2):
        bpy.ops.sandsea.resume(years=1)
    assert near(blocked(field, points), 20, 20)
    assert attribute(field, "sand").mean() == pytest.approx(before, rel=0.02)
    assert points(field)[:, 2].max() < 15


def test_a_ground_mesh_shows_through_where_it_is_too_steep_for_sand(bpy, field, points):
    bpy.ops.mesh.primitive_cone_add(vertices=48, radius1=50, depth=80, location=(40, 0, 40))
    field.sandsea.ground_object = bpy.context.object
    bpy.context.view_layer.objects.active = field
    bpy.ops.sandsea.update()
    where = points(field)
    radius = np.hypot(where[:, 0] - 40, where[:, 1])
    flank = (radius > 8) & (radius < 25)
    assert attribute(field, "sand")[flank].max() < 0.01
    under = 80 * (1 - radius[flank] / 50) - where[flank, 2]
    assert 0 < under.min() < under.max() < 2
    assert attribute(field, "sand")[radius > 60].mean() > 2


def test_a_recipes_boxes_are_shown_can_be_made_editable_and_leave_with_the_field(bpy, add_field, census, points):
    field = add_field("buried-village", domain_size=(120, 120))
    before = census()
    bpy.ops.sandsea.update()
    (boxes,) = [child for child in field.children if child.name.startswith("Dune Obstacles")]
    assert len(boxes.data.polygons) == 14 * 12
    assert (census(), boxes.data.materials[0].name) == (before, "Sandsea Walls")

    twin = add_field("buried-village", domain_size=(120, 120))
    as_recipe = blocked(twin, points)
    bpy.ops.sandsea.edit_obstacles()
    assert len(twin.sandsea.obstacle_collection.objects) == 14
    bpy.ops.sandsea.update()
    assert len(blocked(twin, points)) == pytest.approx(len(as_recipe), rel=0.05)

    bpy.context.view_layer.update()
    bpy.data.objects.remove(field)
    bpy.context.view_layer.update()
    assert not [obj for obj in bpy.data.objects if obj.name.startswith("Dune Obstacles")]


def test_a_heightmap_beside_the_blend_is_found_by_its_relative_path(bpy, field, points, tmp_path):
    header = "ncols 30\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 15"
    np.savetxt(tmp_path / "site.asc", np.tile(100.0 + np.arange(30), (20, 1)), header=header, comments="")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    field.sandsea.ground_heightmap = "//site.asc"
    bpy.ops.sandsea.update()
    assert (field.sandsea.ground_heightmap, tuple(field.sandsea.domain_size)) == ("//site.asc", (450, 300))
    assert attribute(field, "ground").min() == pytest.approx(100, abs=0.1)


def layer_of(bpy, collection):
    return bpy.context.view_layer.layer_collection.children[collection.name]


HIDINGS = {
    "shown": lambda bpy, obj, collection: None,
    "hidden": lambda bpy, obj, collection: obj.hide_set(True),
    "disabled": lambda bpy, obj, collection: setattr(obj, "hide_viewport", True),
    "collection disabled": lambda bpy, obj, collection: setattr(collection, "hide_viewport", True),
    "excluded": lambda bpy, obj, collection: setattr(layer_of(bpy, collection), "exclude", True),
    "stand-ins": lambda bpy, obj, collection: setattr(collection, "hide_render", True),
    "in no scene": lambda bpy, obj, collection: bpy.context.scene.collection.children.unlink(collection),
}


def gathered(field):
    from sandsea.dune_addon.properties import settings
    from sandsea.dune_addon.scene import scenery

    return scenery.gather(field, settings.parse_recipe(field.sandsea.asked))


@pytest.mark.parametrize("hiding", HIDINGS)
def test_scenery_counts_as_it_renders_however_the_viewport_hides_it(bpy, field, things, hiding, census):
    row = tower(bpy, things, 0, 0)
    array = row.modifiers.new("Only in renders", "ARRAY")
    array.count, array.show_viewport = 3, False
    row.modifiers.new("Only in the viewport", "SUBSURF").show_render = False
    library, instance = bpy.data.collections.new("Library"), bpy.data.objects.new("Copy", None)
    tower(bpy, library, 0, 0)
    instance.instance_type, instance.instance_collection = "COLLECTION", library
    things.objects.link(instance)
    bpy.ops.mesh.primitive_plane_add(size=400)
    ground = bpy.context.object
    bpy.context.collection.objects.unlink(ground)
    things.objects.link(ground)
    finer = ground.modifiers.new("Finer", "SUBSURF")
    finer.subdivision_type, finer.levels, finer.render_levels = "SIMPLE", 0, 2
    bpy.context.view_layer.update()
    for obj in (row, instance, ground):
        HIDINGS[hiding](bpy, obj, things) if hiding != "in no scene" or obj == row else None
    instance.location.y, ground.location.z = -80, 3
    field.sandsea.obstacle_collection, field.sandsea.ground_object = things, ground
    before = census(), len(bpy.data.scenes), bpy.context.selected_objects
    meshes = gathered(field)
    assert (len(meshes.ground), set(meshes.ground[..., 2].ravel())) == (32, {3})
    corners = meshes.obstacles.reshape(-1, 3)
    assert (len(corners), tuple(corners.min(axis=0)), tuple(corners.max(axis=0))) == (144, (-6, -86, -5), (30, 6, 25))
    assert (census(), len(bpy.data.scenes), bpy.context.selected_objects) == before


def test_geometry_nodes_and_vertex_instances_count_as_they_render(bpy, field, things):
    from sandsea.dune_addon.scene.proxy_modifiers import geometry_tree

    def few_in_the_viewport(graph, _geometry):
        count = graph.sum(5.0, (graph.node("GeometryNodeIsViewport").outputs[0], -4.0))
        line = graph.node("GeometryNodeMeshLine", {"Count": count}).outputs[0]
        cube = graph.node("GeometryNodeMeshCube").outputs[0]
        return graph.node("GeometryNodeInstanceOnPoints", {"Points": line, "Instance": cube}).outputs[0]

    tower(bpy, things, 0, 0).modifiers.new("Posts", "NODES").node_group = geometry_tree("Posts", few_in_the_viewport)
    scatter = bpy.data.objects.new("Scatter", bpy.data.meshes.new("Scatter"))
    scatter.data.from_pydata([(50, 0, 0), (90, 0, 0)], [], [])
    things.objects.link(scatter)
    scatter.instance_type, bpy.data.objects["Cube"].parent = "VERTS", scatter
    field.sandsea.obstacle_collection = things
    assert len(gathered(field).obstacles) == (5 + 2) * 12


def test_an_obstacle_that_does_not_render_is_left_out_by_name_but_the_ground_counts(bpy, field, things):
    tower(bpy, things, 0, 0)
    cutter, ground = tower(bpy, things, 50, 0), bpy.data.objects["Cube"]
    cutter.name, cutter.hide_render, ground.hide_render = "Cutter", True, True
    field.sandsea.obstacle_collection, field.sandsea.ground_object = things, ground
    found = gathered(field)
    assert [len(found.obstacles), len(found.ground)] == [12, 12]
    assert (found.message, ground.hide_render) == ("Left out, as they are disabled in renders: Cutter.", True)


def test_an_obstacle_in_edit_mode_counts_and_stays_in_it(bpy, field, things):
    bpy.context.view_layer.objects.active = tower(bpy, things, 0, 0)
    field.select_set(False)
    field.sandsea.obstacle_collection = things
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide()
    assert (len(gathered(field).obstacles), bpy.context.mode) == (48, "EDIT_MESH")


def test_reopening_a_file_with_hidden_scenery_does_not_make_the_field_again(bpy, field, things, jobs, tmp_path):
    row = tower(bpy, things, 0, 0)
    row.modifiers.new("Row", "ARRAY")
    field.sandsea.obstacle_collection = things
    jobs.pump()
    row.hide_viewport = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    jobs.tick()
    assert not jobs


def test_houses_that_the_artist_unparents_or_edits_are_kept(bpy, add_field):
    from sandsea.dune_addon.scene import edits

    field = add_field("buried-village", domain_size=(120, 120), evolution_model="none")
    houses = bpy.data.objects["Dune Obstacles"]
    houses.data.vertices[0].co.z += 1
    assert edits.lost_on_rebuild(field) == ["edits to the obstacles"]
    houses.data.vertices[0].co.z -= 1
    houses.parent = None
    bpy.context.view_layer.update()
    bpy.data.objects.remove(field)
    bpy.context.view_layer.update()
    assert "Dune Obstacles" in bpy.context.scene.objects


def test_obstacles_whose_library_is_missing_are_named_and_the_dunes_stay(bpy, field, jobs, points, message, tmp_path):
    houses = bpy.data.collections.new("Houses")
    tower(bpy, houses, 0, 0)
    bpy.data.libraries.write(str(tmp_path / "village.blend"), {houses})
    with bpy.data.libraries.load(str(tmp_path / "village.blend"), link=True) as (_, linked):
        linked.collections = ["Houses"]
    field.sandsea.obstacle_collection = linked.collections[0]
    jobs.pump()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    (tmp_path / "village.blend").unlink()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    jobs.pump()
    assert "village.blend" in message(bpy.context.object)
    assert near(blocked(bpy.context.object, points), 0, 0)


@pytest.mark.parametrize("kind", ["constraints", "modifiers"])
def test_an_obstacle_that_follows_the_field_does_not_keep_it_running(bpy, field, things, jobs, kind):
    house = tower(bpy, things, 0, 0)
    wrap = house.constraints.new("SHRINKWRAP") if kind == "constraints" else house.modifiers.new("Wrap", "SHRINKWRAP")
    wrap.target, field.sandsea.ground_contact = field, "blocks"  # as a prop, a house so flattened would move no sand
    jobs.pump()
    bpy.context.view_layer.update()
    field.sandsea.obstacle_collection, before = things, field.sandsea.fingerprint
    jobs.pump(lambda: field.sandsea.fingerprint != before)
    assert not jobs


def test_an_animated_obstacle_does_not_make_the_field_again_at_another_frame(bpy, field, things, window, jobs):
    house = tower(bpy, things, 0, 0)
    for frame in (50, 1):
        house.location.x = frame
        house.keyframe_insert("location", frame=frame)
    window.set(field.sandsea, "obstacle_collection", things)
    jobs.pump()
    bpy.context.scene.frame_set(50)
    window.move_cube()
    window.move_cube()
    window.undo()
    assert not jobs


def test_the_field_follows_a_house_inside_an_instanced_collection(bpy, field, things, jobs, points):
    village, instance = bpy.data.collections.new("Village"), bpy.data.objects.new("Copy", None)
    house = tower(bpy, village, 0, 0)
    instance.instance_type, instance.instance_collection = "COLLECTION", village
    things.objects.link(instance)
    field.sandsea.obstacle_collection = things
    jobs.pump()
    house.location.x = 90
    bpy.context.view_layer.update()
    jobs.pump()
    assert near(blocked(field, points), 90, 0)


def test_a_ground_that_is_keyed_out_of_renders_or_deleted_still_counts_and_says_so(bpy, field):
    ground = field.sandsea.ground_object = bpy.data.objects["Cube"]
    ground.hide_render = True
    ground.keyframe_insert("hide_render")
    ground.users_collection[0].objects.unlink(ground)
    assert (len(gathered(field).ground), "has been deleted" in gathered(field).message) == (12, True)


def test_moving_or_unwrapping_the_houses_is_an_edit_and_applying_their_scale_is_not(bpy, add_field):
    from sandsea.dune_addon.scene import edits

    field = add_field("buried-village", domain_size=(120, 120), evolution_model="none")
    houses, field.scale = bpy.data.objects["Dune Obstacles"], (2, 2, 2)
    houses.select_set(True)
    bpy.ops.object.transform_apply()
    width = houses.dimensions.x
    assert not edits.has_edits(field)
    for edit in (lambda: setattr(houses.location, "x", 25), lambda: houses.data.uv_layers.new()):
        edit()
        assert edits.lost_on_rebuild(field) == ["edits to the obstacles"]
        bpy.ops.sandsea.update()
        assert (houses.dimensions.x, edits.lost_on_rebuild(field)) == (pytest.approx(width), [])
