"""Simulates, renders and writes a job's samples."""

import functools
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from .. import layouts, models
from ..analysis.report import measure_terrain
from ..files import images
from ..geometry.views import TerrainSummary
from ..pipeline import add_small_forms, diagnose
from ..placed.compose import add_placed
from ..raytrace.renderer import ShadedRenderer
from ..raytrace.world import World
from ..recipe import Recipe, discretize
from ..ripples.tile import RippleTile
from ..shading.palette import PALETTES
from ..state.terrain import Terrain
from ..state.terrain_fields import zero_grid
from ..surface.finish import finish_terrain
from ..util.arrays import Floats
from . import catalogue, filenames
from .ground_truth.crests import CrestLines
from .ground_truth.dunes import AnalysisGrid, DuneSegmentation
from .ground_truth.pixels import PixelTruth
from .job import BatchJob
from .plan import TerrainPlan, plan_terrain, split_index
from .shot import Shot, simulate_sensor

_NO_RIPPLES = RippleTile(zero_grid((1, 1)), zero_grid((1, 1, 3)), 1.0)


class SimulationFrame:
    """A terrain with what all its views share: the ray-casting scene, the dunes, crest lines and morphometry."""

    def __init__(self, terrain: Terrain) -> None:
        grid = AnalysisGrid.from_terrain(terrain)
        self.terrain, self.world, self.dunes = terrain, World(terrain), DuneSegmentation(terrain, grid)
        self.crests = CrestLines(self.world, grid, self.dunes)
        self.morphometry = {
            key: value if math.isfinite(value or 0) else None for key, value in measure_terrain(terrain).items()
        }

    @functools.cached_property
    def shader(self) -> ShadedRenderer:
        """The "shaded" renderer for this terrain, built on first use."""
        return ShadedRenderer(self.world)


class _Simulation:
    """One terrain's model run. It always advances frame by frame, so a frame made alone has the same bytes."""

    def __init__(self, terrain_plan: TerrainPlan) -> None:
        self.plan, self.frame_number, recipe = terrain_plan, 0, terrain_plan.recipe_at(0)
        self._model = models.start(layouts.lay_out(recipe), recipe)
        if years := discretize(recipe).years:
            self._model.advance(years)
        shows_ripples = any(view.image.renderer == "cycles" for view in terrain_plan.views)
        terrain = self._finish(recipe, None if shows_ripples else _NO_RIPPLES)
        self.site, self._ripples = TerrainSummary.from_terrain(terrain), terrain.ripples
        self._first_terrain: Terrain | None = terrain
        self._frame: SimulationFrame | None = None

    def _finish(self, recipe: Recipe, ripples: RippleTile | None) -> Terrain:
        return add_placed(finish_terrain(add_small_forms(self._model.bed(), recipe), recipe, ripples))

    def advance_to(self, number: int) -> SimulationFrame:
        """Run the model on to this frame, which must not be an earlier one, and return the frame."""
        while self.frame_number < number:
            before, after = (discretize(self.plan.recipe_at(self.frame_number + step)).years for step in (0, 1))
            self._model.advance(after - before)
            self.frame_number, self._first_terrain, self._frame = self.frame_number + 1, None, None
        if not self._frame:
            terrain = self._first_terrain or self._finish(self.plan.recipe_at(number), self._ripples)
            self._frame = SimulationFrame(terrain)
        return self._frame


class SampleGenerator:
    """Generates a job's samples, and keeps the last simulation for the next view or frame of the same terrain."""

    def __init__(self, job: BatchJob, cycles: Callable[[Terrain, Shot], Floats] | None = None) -> None:
        """`cycles` renders a shot to linear RGB; only a job that needs Blender uses it."""
        self._job, self._cycles = job, cycles
        self._simulation: _Simulation | None = None

    def make(self, index: int, folder: Path) -> None:
        """Generate a sample, and write its files into an existing folder."""
        terrain_number, frame_number, view = split_index(self._job, index)
        simulation, self._simulation = self._simulation, None  # one that fails is not used again
        if not simulation or simulation.plan.number != terrain_number or simulation.frame_number > frame_number:
            del simulation  # frees its memory before the next is built
            simulation = _Simulation(plan_terrain(self._job, terrain_number))
        frame = simulation.advance_to(frame_number)
        shot = Shot.resolve(simulation.plan.views[view], simulation.site, frame.world)
        self._render_files(frame, shot, np.random.default_rng([self._job.seed, index]), folder)
        record: dict[str, Any] = {"index": index}
        record |= {key: f"{filenames.sample_path(index)}/{name}" for key, name in filenames.FILES.items()}
        record |= {"preset": simulation.plan.preset, "terrain": terrain_number, "frame": frame_number, "view": view}
        record |= {"seed": frame.terrain.recipe.seed, "years": discretize(frame.terrain.recipe).years, **shot.record()}
        record |= {"drawn": simulation.plan.drawn | shot.view.drawn, "morphometry": frame.morphometry}
        sizes = {name: (folder / name).stat().st_size for name in filenames.FILES.values()}
        record |= {"remarks": list(diagnose(frame.terrain)), "sandsea": __version__}
        record |= {"job": self._job.digest, "bytes": sizes}
        _write_json(record, folder / filenames.RECORD)
        self._simulation = simulation

    def _render_files(self, frame: SimulationFrame, shot: Shot, rng: np.random.Generator, folder: Path) -> None:
        """Render a shot, and write its image, ground truth and recipe into the folder."""
        paths, recipe = {key: folder / name for key, name in filenames.FILES.items()}, frame.terrain.recipe
        pixels = PixelTruth.trace(frame.world, frame.dunes, shot.pose)
        if shot.view.image.renderer == "cycles":
            assert self._cycles, "a job that needs Blender must be given a Cycles renderer"
            light = self._cycles(frame.terrain, shot)
        else:
            light = frame.shader.render(shot.pose, shot.sun, pixels.hits)
        haze_colour = shot.sun.light(PALETTES[recipe.look.palette]).horizon
        images.write_data_png(simulate_sensor(light, pixels.depth, shot, haze_colour, rng), paths["image"])
        images.write_data_png(pixels.labels, paths["labels"])
        images.write_data_png(pixels.instances, paths["instances"])
        np.save(paths["height"], pixels.height)
        np.save(paths["depth"], pixels.depth)
        np.save(paths["normals"], pixels.hits.normal.reshape(*pixels.depth.shape, 3).astype(np.float16))
        _write_json(frame.crests.visible(shot.pose, pixels), paths["crests"])
        _write_json(catalogue.coco_annotations(pixels.instances), paths["dunes"])
        paths["recipe"].write_bytes(recipe.to_toml().encode())


def _write_json(value: Any, path: Path) -> None:
    path.write_bytes(json.dumps(value, allow_nan=False).encode() + b"\n")
