"""Renders a terrain with Cycles, in a scene of its own that is removed afterwards.

The scene is built from Rec.709 numbers and its light is read back unconverted, so no OCIO configuration has a say.
"""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core import Terrain
from ...core.files import images
from ...core.recipe.staging import Staging
from ...core.shading.develop import develop
from ...core.shading.lighting import WEATHERS
from ...core.shading.palette import PALETTES
from ...core.tasks.horizon import horizon_for
from ...core.tasks.simulation import terrain_result
from ...core.util.arrays import Floats
from ...core.util.progress import Progress
from ..materials import colour_space
from ..util import mesh
from . import field, stage

_MARGIN = 4  # pixels that are rendered all round and cut off, because the denoiser spoils the corners
_KINDS = ("scenes", "objects", "meshes", "materials", "images", "node_groups", "worlds", "lights", "cameras")


def render(
    terrain: Terrain, path: Path, view: str, staging: Staging, size: tuple[int, int], samples: int, progress: Progress
) -> None:
    """Stage a terrain, render one of the `VIEWS` of it, and write a PNG."""

    def report(status: str, *_: object) -> None:
        if done := re.search(r"Sample (\d+)/(\d+)", status):
            progress("Rendering", int(done[1]) / int(done[2]))

    with temporary_data(), colour_space.conversion_disabled():
        progress("Building the scene", 0.0)
        scene: Any = bpy.data.scenes.new("Sandsea Render")
        obj = field.create(scene.collection)
        mesh.run_steps(field.apply_terrain(obj, terrain_result(terrain, horizon=horizon_for(terrain))))
        for name in ("UVMap", "label"):  # the material reads neither, and the mesh is copied for the render
            obj.data.attributes.remove(obj.data.attributes[name])
        stage.stage(scene, obj, view, staging)
        configure(scene, (size[0] + 2 * _MARGIN, size[1] + 2 * _MARGIN), samples)
        widening = 1 + 2 * _MARGIN / max(size)
        scene.camera.data.sensor_width *= widening
        scene.camera.data.ortho_scale *= widening
        listeners: Any = bpy.app.handlers.render_stats
        listeners.append(report)
        try:
            light = linear_render(scene)
        finally:
            listeners.remove(report)
    palette = PALETTES[terrain.recipe.look.palette]
    key = palette.key * WEATHERS[palette.resolve_weather(staging.sky)].exposure
    pixels = develop(light, None if view == "aerial" else key)
    images.write_png(pixels[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN], path)
    progress("Done", 1.0)


def configure(scene: Any, size: tuple[int, int], samples: int) -> None:
    """Set a scene up for a quick Cycles render of this size in pixels."""
    settings = scene.render
    settings.engine = "CYCLES"
    settings.resolution_x, settings.resolution_y, settings.resolution_percentage = *size, 100
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.filter_width = samples, 3, 1.1
    scene.cycles.debug_use_compact_bvh = True
    scene.cycles.denoising_prefilter, scene.cycles.denoising_quality = "FAST", "BALANCED"


def linear_render(scene: Any) -> Floats:
    """Render a scene, and give its linear RGB, with no view transform."""
    file = scene.render.image_settings
    file.file_format, file.color_mode, file.color_depth, file.exr_codec = "OPEN_EXR", "RGB", "32", "NONE"
    bpy.ops.render.render(scene=scene.name)
    with tempfile.TemporaryDirectory(prefix="sandsea-") as folder:
        path = Path(folder) / "render.exr"
        try:
            bpy.data.images["Render Result"].save_render(str(path), scene=scene)
        except RuntimeError as error:
            raise OSError(str(error).strip()) from None
        light = images.read_pixels(path)
    return np.maximum(light, 0, out=light)


@contextlib.contextmanager
def temporary_data() -> Iterator[None]:
    """Remove all data-blocks that are made inside this block, at its end."""

    def everything() -> set[Any]:
        return {block for kind in _KINDS for block in getattr(bpy.data, kind)}

    before = everything()
    try:
        yield
    finally:
        bpy.data.batch_remove(list(everything() - before))
