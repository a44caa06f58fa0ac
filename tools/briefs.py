"""Renders the examples of docs/art-direction.md again: `python tools/briefs.py [NAME ...]`. Needs both extras."""

import math
import os
import runpy
import sys
from pathlib import Path
from typing import Any

import bpy
import sandsea
from mathutils import Vector
from PIL import Image
from sandsea.core.shading.develop import develop
from sandsea.core.shading.palette import PALETTES
from sandsea.dune_addon.scene import render

ROOT = Path(__file__).resolve().parents[1]
_SIZE, _SAMPLES = (1200, 600), 10
# The camera's place and its target, each with its height above the sand; its lens; the sun's elevation and azimuth.
_SHOTS = {
    "hero_dune.toml": ((-4, -143, 2.2), (-12, -40, -4), 30, 14, 285),
    "half_buried.py": ((-5, -17, 3.4), (1.5, 0, 0.2), 32, 17, 245),
    "doorway.py": ((0.1, -1.1, 1.0), (-1.2, 0.1, 0.1), 20, 42, 280),
    "valley.py": ((560, -60, 55), (-200, 130, 0), 32, 16, 225),
}


def _build(path: Path) -> Any:
    """Run an example in an empty scene, and return its field."""
    operators: Any = bpy.ops
    operators.wm.read_homefile(use_empty=True)
    if path.suffix == ".py":
        runpy.run_path(str(path))
    else:
        operators.sandsea.add()
        operators.sandsea.load_recipe(filepath=str(path))
        operators.sandsea.update()
    return bpy.context.object


def _above_sand(field: Any, place: tuple[float, float, float]) -> Vector:
    return field.ray_cast((*place[:2], 5000), (0, 0, -1))[1] + Vector((0, 0, place[2]))


def main() -> None:
    sandsea.register()
    for name in sys.argv[1:] or _SHOTS:
        field, (place, target, lens, elevation, azimuth) = _build(ROOT / "examples" / "briefs" / name), _SHOTS[name]
        bpy.ops.sandsea.stage(sun_elevation=math.radians(elevation), sun_azimuth=math.radians(azimuth))  # type: ignore[attr-defined]
        scene: Any = bpy.context.scene
        camera = scene.camera
        camera.location, camera.data.lens, camera.data.clip_start = _above_sand(field, place), lens, 0.05
        camera.rotation_euler = (_above_sand(field, target) - camera.location).to_track_quat("-Z", "Y").to_euler()
        render.configure(scene, _SIZE, _SAMPLES)
        picture = Image.fromarray(develop(render.linear_render(scene), PALETTES["sahara"].key))
        picture.save(ROOT / "docs" / "images" / "briefs" / f"{Path(name).stem}.jpg", quality=78, optimize=True)


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy may hang at exit
