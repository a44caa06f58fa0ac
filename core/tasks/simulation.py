"""Runs the pipeline's steps for the add-on: with the artist's meshes and paint, and with previews on the way."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator

import numpy as np

from .. import layouts, models
from ..geometry.mesh import mesh_arrays, terrain_mesh
from ..geometry.vertex_grid import add_border, vertex_grid
from ..geometry.views import TerrainSummary
from ..grid.sample_grid import SampleGrid
from ..pipeline import add_small_forms, diagnose, evolve, resolve_years
from ..placed.compose import add_placed
from ..placed.crests import sketch_dunes
from ..recipe import Recipe, discretize, small_dune_levels
from ..recipe.memory import check_memory
from ..ripples.growth import ripple_tile
from ..state.bed import Bed, with_obstacles, without_obstacles
from ..state.terrain import Terrain
from ..surface.finish import finish_terrain
from ..surface.resample import OutputGrid, Resampler
from ..util.jit import on_first_compile
from ..util.log_capture import capture_warnings
from ..util.progress import COMPILING_MESSAGE
from ..util.threads import run_async
from ..worker.protocol import Callbacks
from . import bake
from .horizon import horizon_tile
from .inputs import FieldMesh, SceneMeshes
from .mesh_edits import MeshEdits, held_in_place
from .obstacles import sort_obstacles
from .results import BakeResult, MeshArrays, SketchResult, TerrainResult

_INTERVALS = 200  # into which a run is divided; it can be cancelled or finished after each
_SECONDS_PER_PREVIEW = 0.6
_SKETCH_SIDE, _MAX_SKETCH_CELLS = 256, 400**2  # cells along a sketch's mesh, and in the bed that it is made from
_SKETCH_BLUR = 0.6  # cells of the bed


def make_sketch(
    recipe: Recipe, scenery: SceneMeshes, painted: FieldMesh | None, with_ripples: bool, callbacks: Callbacks
) -> SketchResult:
    """Return a coarse mesh of the layout, before any wind has blown."""
    with _reporting_compilation(callbacks), capture_warnings():  # the full run will give the same warnings
        bed, _ = _initial_bed(recipe, scenery, painted, resume=False, max_cells=_MAX_SKETCH_CELLS)
        ripples = ripple_tile(recipe.seed, recipe.ripples.wavelength) if with_ripples else None
        return SketchResult(recipe, _sketch_mesh(bed, recipe), ripples)


def make_terrain(
    recipe: Recipe,
    scenery: SceneMeshes,
    mesh: FieldMesh | None,
    resume: bool,
    callbacks: Callbacks,
    settling: float | None = None,
    is_shaped: bool = False,
) -> TerrainResult:
    """Lay out the dunes or take them from the mesh, let the wind blow, and return the finished mesh.

    `TerrainTask` explains the last two arguments.
    """
    callbacks.progress("Laying out dunes", 0.0)
    check_memory(recipe)
    years, recipe = discretize(recipe).years, resolve_years(recipe)
    with _reporting_compilation(callbacks):
        with capture_warnings() as warnings:
            bed, edits = _initial_bed(recipe, scenery, mesh, resume)
        states = list(_evolve_with_previews(bed, recipe, _INTERVALS, callbacks))
        if was_cut_short := 1 < len(states) <= _INTERVALS:
            recipe = recipe.replace({"evolution.years": float(f"{years * (len(states) - 1) / _INTERVALS:.6g}")})
        evolved = states[-1].bed() if settling is None else held_in_place(bed, states[-1].bed(), recipe, settling)
        bed = add_small_forms(
            evolved, recipe, callbacks.progress, lambda coarser: _send_preview(coarser, recipe, callbacks)
        )
        callbacks.progress("Finishing the surface", 0.85)
        obstacles = sort_obstacles(recipe, scenery)
        plain = finish_terrain(obstacles.with_only_blocks(bed), recipe)
        with capture_warnings() as remarks:
            terrain = add_placed(plain, obstacles.props, with_crests=not resume)
        callbacks.progress("Making the mesh", 0.95)
        is_shaped = is_shaped or bed.obstacles is not None or (resume and bool(recipe.crests))
        needs_tile = (is_shaped or terrain is not plain) and scenery.ground is None
        horizon = horizon_tile(terrain, None if is_shaped else plain) if needs_tile else None
        result = terrain_result(terrain, scenery.ground is not None, horizon)
    return dataclasses.replace(
        result,
        mesh=result.mesh | (edits.transfer_paint(result.mesh["position"], terrain.extent) if edits else {}),
        was_resumed=resume,
        was_cut_short=was_cut_short,
        scenery_digest=scenery.digest,
        scenery_checksum=scenery.checksum,
        message=" ".join([scenery.message, *warnings, *remarks, *diagnose(terrain)]).strip(),
    )


def make_bake(
    recipe: Recipe, scenery: SceneMeshes, mesh: FieldMesh, frames: tuple[int, int], callbacks: Callbacks
) -> BakeResult:
    """Let the wind blow on from the mesh, and return the keys that replay it between two frames."""
    check_memory(recipe)
    with _reporting_compilation(callbacks):
        bed, _ = _initial_bed(recipe, scenery, mesh, resume=True)
        intervals, years = bake.key_count(recipe) - 1, discretize(recipe).years
        beds = (
            add_small_forms(model.bed(), recipe, years=years * interval / intervals)
            for interval, model in enumerate(_evolve_with_previews(bed, recipe, intervals, callbacks))
        )
        result = bake.record_keys(beds, recipe, frames)
    return dataclasses.replace(result, message=scenery.message)


def terrain_result(terrain: Terrain, below_ground: bool = False, horizon: Terrain | None = None) -> TerrainResult:
    """Return all that is needed to make a Blender object of a terrain. `terrain_mesh` explains `below_ground`."""
    tile = run_async(lambda: None if horizon is None else terrain_mesh(horizon))
    mesh = terrain_mesh(terrain, below_ground)
    summary = dataclasses.replace(TerrainSummary.from_terrain(terrain), relief=None)  # the mesh has it
    return TerrainResult(terrain.recipe, mesh, terrain.ripples, summary, terrain.solids, tile(), below_ground)


def _reporting_compilation(callbacks: Callbacks) -> contextlib.AbstractContextManager[None]:
    return on_first_compile(lambda: callbacks.progress(COMPILING_MESSAGE, 0.0))


def _initial_bed(
    recipe: Recipe, scenery: SceneMeshes, mesh: FieldMesh | None, resume: bool, max_cells: float = np.inf
) -> tuple[Bed, MeshEdits | None]:
    """Return the layout with the artist's paint or, to `resume`, the mesh as it stands; and the mesh on the grid."""
    bed = layouts.lay_out(recipe, max_cells, scenery.ground, sort_obstacles(recipe, scenery).in_model)
    if mesh is None:
        return bed, None
    edits, bed = MeshEdits(mesh, bed.grid), without_obstacles(bed)
    if resume:
        bed = edits.apply_shape(edits.apply_plant_and_moisture_paint(bed))
        if levels := small_dune_levels(recipe):
            grid = bed.grid.refined(recipe.domain.extent, levels[-1].cell)
            bed = dataclasses.replace(bed, continued_detail=edits.sand_detail(bed, grid))
        return with_obstacles(bed), edits
    return with_obstacles(edits.apply_plant_and_moisture_paint(edits.apply_supply(bed, recipe))), edits


def _evolve_with_previews(bed: Bed, recipe: Recipe, intervals: int, callbacks: Callbacks) -> Iterator[models.Model]:
    """Yield the model at the start and after each interval, until the end or until the artist finishes early."""
    last_preview = time.monotonic()
    for interval, model in enumerate(evolve(bed, recipe, intervals, callbacks.progress)):
        yield model
        if interval and callbacks.should_finish():
            return
        if callbacks.on_preview and time.monotonic() - last_preview > _SECONDS_PER_PREVIEW:
            _send_preview(model.bed(), recipe, callbacks)
            last_preview = time.monotonic()


def _send_preview(bed: Bed, recipe: Recipe, callbacks: Callbacks) -> None:
    if callbacks.on_preview:
        callbacks.on_preview(SketchResult(recipe, _sketch_mesh(bed, recipe)))


def _sketch_mesh(bed: Bed, recipe: Recipe) -> MeshArrays:
    """Return a coarse mesh of a bed, without sharpened brinks."""
    bed, (east, north) = without_obstacles(bed), recipe.domain.extent
    cell, tiles = max(east, north) / _SKETCH_SIDE, not bed.grid.is_open
    grid = OutputGrid((max(round(north / cell), 4), max(round(east / cell), 4)), cell)
    resample = Resampler(bed.grid, grid, _SKETCH_BLUR)
    sand, height, layers = resample(bed.sand), resample(bed.height), {}
    if (vegetation := bed.vegetation) is not None:
        layers["vegetation"] = add_border(resample(vegetation), tiles)
    if bed.scenery and bed.scenery.rock:
        height, tiles = Resampler(bed.grid, grid, _SKETCH_BLUR, wraps=False)(bed.height + bed.scenery.datum), False
    if recipe.crests and not bed.is_continued:
        drawn = sketch_dunes(recipe, SampleGrid(grid.shape, (cell, cell)), height, height - sand)
        sand, height = sand + (drawn - height), drawn
    layers["sand"] = add_border(sand, tiles)
    return mesh_arrays(vertex_grid(height, cell, tiles, sharpen=False), (east, north), layers)
