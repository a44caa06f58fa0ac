"""In every mode, each operator works, or is refused with a reason."""

import pytest

MODES = ("OBJECT", "EDIT", "SCULPT", "VERTEX_PAINT", "WEIGHT_PAINT", "TEXTURE_PAINT")
IDLE = {"cancel", "finish_early", "run_in_blender"}  # need work under way
NEED_MORE = {
    "edit_line",
    "fit_to_ground",
    "remove_line",
    "unbury",
    "renew_look",
    "edit_obstacles",
    "remove_wind",
}  # need something that the field lacks


def outcomes(bpy, folder, prepare):
    """Each operator's refusal, or "" if it worked. `prepare` runs before each."""
    (folder / "wind.csv").write_text("speed (m/s),direction\n" + "9,40\n" * 30)
    (folder / "in.toml").write_text("[domain]\nsize = 360\nresolution = 32\nboundary = 'open'\n[evolution]\nage = 0.1")
    options = {
        "add": {"resolution": 32, "preset": "barchans"},
        "export": {"directory": str(folder), "target": "unity", "size": 65, "overwrite": True},
        "load_station": {"filepath": str(folder / "wind.csv")},
        "load_recipe": {"filepath": str(folder / "in.toml")},
        "save_recipe": {"filepath": str(folder / "out.toml")},
        "bake": {"years": 0.2},
        "resume": {"years": 0.2},
    }
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "start.blend"))
    found = {}
    for name in dir(bpy.ops.sandsea):
        bpy.ops.wm.open_mainfile(filepath=str(folder / "start.blend"))
        prepare(bpy.data.objects["Dune Field"])
        try:
            assert getattr(bpy.ops.sandsea, name)(**options.get(name, {})) == {"FINISHED"}
            found[name] = ""
        except RuntimeError as error:
            found[name] = str(error)
            assert "Traceback" not in found[name]
            assert "context is incorrect" not in found[name], "Blender's words where no reason is given"
    return found


@pytest.fixture
def field(add_field):
    return add_field(domain_resolution=32, domain_boundary="open", evolution_age=0.1)


@pytest.mark.parametrize("mode", MODES)
def test_every_operator_works_in_every_mode_of_the_field(bpy, field, tmp_path, capfd, mode):
    def prepare(_field):
        bpy.ops.object.mode_set(mode=mode)
        bpy.data.objects["Cube"].select_set(True)

    refused = {name for name, reason in outcomes(bpy, tmp_path, prepare).items() if reason}
    assert refused == IDLE | NEED_MORE | (set() if mode == "OBJECT" else {"add"})
    assert "Traceback" not in capfd.readouterr().err


def hide(bpy, field):
    field.hide_set(True)


def disable(bpy, field):
    field.hide_viewport = True


def hide_in_edit_mode(bpy, field):
    bpy.ops.object.mode_set(mode="EDIT")
    field.hide_viewport = True


def empty(bpy, field):
    field.data.clear_geometry()


def strip(bpy, field):
    field.data.materials.clear()
    for name in ("UVMap", "sand", "label"):
        field.data.attributes.remove(field.data.attributes[name])


def pose_an_armature(bpy, field):
    bpy.ops.object.armature_add()
    bpy.ops.object.mode_set(mode="POSE")


def edit_with_the_cube(bpy, field):
    bpy.data.objects["Cube"].select_set(True)
    bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]
    bpy.ops.object.mode_set(mode="EDIT")


@pytest.mark.parametrize(
    "state", [hide, disable, hide_in_edit_mode, empty, strip, pose_an_armature, edit_with_the_cube]
)
def test_an_operator_that_cannot_work_gives_its_reason(bpy, field, tmp_path, capfd, state):
    found = outcomes(bpy, tmp_path, lambda field: state(bpy, field))
    assert len(found) > 15
    assert bool(found["update"]) == (state in (hide_in_edit_mode, pose_an_armature, edit_with_the_cube))
    assert "Traceback" not in capfd.readouterr().err
