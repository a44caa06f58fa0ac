"""Installs Sandsea as users do, into fresh environments outside the checkout."""

import importlib.metadata
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest
from PIL import Image, ImageStat

pytestmark = pytest.mark.install

QUICK = ["--set", "domain.size=300", "--set", "domain.resolution=128"]
PICTURE = ["-o", "dunes.png", "--size", "96x54", "--samples", "2"]

IN_BLENDER = """
import importlib.util, sys, time, bpy
assert not any(importlib.util.find_spec(name) for name in ("numba", "scipy", "sandsea"))
commands = {}
register = bpy.utils.register_cli_command
bpy.utils.register_cli_command = lambda name, run: commands.update({name: run}) or register(name, run)
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
try:
    bpy.ops.sandsea.add(preset="barchans", seed=7, resolution=128)
    obj, live = bpy.context.object, sys.modules["bl_ext.user_default.sandsea.dune_addon.runtime.live"]
    live.interactive, obj.sandsea.domain_size = True, (400, 400)  # through the worker, which must find the wheels
    while live.jobs:
        live.jobs.tick()
        time.sleep(0.02)
    bpy.context.view_layer.update()
    width = round(obj.dimensions.x)
    code = commands["sandsea"](["generate", "barchans", "-o", "out", "--set", "domain.size=300"])
    code += commands["sandsea"](["export", "out/terrain.npz", "--to", "geotiff", "--size", "64", "-o", "map"])
    obj.sandsea.ground_heightmap = "map/height.tif"
    while live.jobs:
        live.jobs.tick()
        time.sleep(0.02)
    import h5py
    print("RESULT", width, code, "ground" in obj.data.attributes)
finally:
    bpy.ops.preferences.addon_disable(module="bl_ext.user_default.sandsea")
"""


@pytest.fixture
def source(root, tmp_path):
    """A copy of the working tree, as a git repository of its own."""
    junk = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    copy = shutil.copytree(root, tmp_path / "source", ignore=junk)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        subprocess.run(["git", *command], cwd=copy, check=True, capture_output=True, timeout=60)
    return copy


@pytest.fixture
def fresh(tmp_path, python):
    """Run the Python of a new, empty environment. `fresh.install(...)` installs into it."""
    venv.create(tmp_path / "env")
    executable = tmp_path / "env" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    def run(*arguments, **options):
        return python(*arguments, executable=executable, **options)

    run.install = lambda *what: python("-m", "pip", "--python", executable, "install", "--no-compile", *what)
    yield run
    shutil.rmtree(tmp_path / "env")


def shows_sand(path):
    red, _, blue = ImageStat.Stat(Image.open(path).convert("RGB")).mean
    return red > blue + 30


def test_from_a_wheel_generate_needs_no_bpy_and_render_says_what_to_install(source, fresh, python, tmp_path):
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", "wheels", source)
    (wheel,) = (tmp_path / "wheels").glob("*.whl")
    folders = [source / name for name in ("cli", "core", "dune_addon")]
    files = {f"sandsea/{path.relative_to(source).as_posix()}" for top in folders for path in top.rglob("*.*")}
    with zipfile.ZipFile(wheel) as contents:
        assert files <= set(contents.namelist())
    fresh.install(wheel)
    fresh("-m", "sandsea", "generate", "barchans", "-o", "out", *QUICK)
    assert "pip install" in fresh("-m", "sandsea", "render", "transverse", *PICTURE, code=2).stderr
    assert not (tmp_path / "dunes.png").exists()
    fresh.install(f"{wheel}[blender]")
    fresh("-m", "sandsea", "render", "transverse", *PICTURE, *QUICK)
    assert shows_sand(tmp_path / "dunes.png")


def test_from_a_git_url_the_command_renders(source, fresh, python, tmp_path):
    fresh.install(f"sandsea[blender] @ git+{source.as_uri().replace('///', '//localhost/')}")
    command = shutil.which("sandsea", path=tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin"))
    assert python("render", "transverse", *PICTURE, *QUICK, executable=command).stdout.strip() == "dunes.png"
    assert shows_sand(tmp_path / "dunes.png")


@pytest.mark.blender
def test_the_zip_makes_a_terrain_in_a_blender_with_nothing_else(root, fresh, python, tmp_path):
    pytest.importorskip("bpy")
    built = python(root / "build_addon.py", "-o", tmp_path / "dist")
    assert "validator was not run" not in built.stderr
    archive = built.stdout.strip()
    with zipfile.ZipFile(archive) as contents:
        assert not [name for name in contents.namelist() if name.startswith(("tests", "wheels/numpy"))]
        assert sum(name.startswith("wheels/tomli_w") for name in contents.namelist()) == 1
    fresh.install(f"bpy=={importlib.metadata.version('bpy')}")
    (tmp_path / "user").mkdir()
    assert "RESULT 400 0 True" in fresh("-c", IN_BLENDER, archive, BLENDER_USER_RESOURCES=str(tmp_path / "user")).stdout
    assert (tmp_path / "out" / "preview.png").exists()
