"""Adds imported ground and obstacles to a layout."""

import dataclasses
import logging
import math

import numpy as np
from scipy import ndimage

from ..grid.filters import smoothstep
from ..grid.noise import random_stream, smooth_noise
from ..grid.sample_grid import SampleGrid
from ..obstacles.bedrock import Bedrock, HeightmapBedrock, MeshBedrock, periodic_datum
from ..obstacles.scenery import Scenery, obstacle_triangles
from ..recipe import Recipe, dune_geometry
from ..recipe.geometry import DuneGeometry
from ..recipe.parameters import AUTO
from ..state.bed import Bed, with_obstacles
from ..surface.avalanche import relax_to_repose
from ..util.arrays import Floats

_WARN_BELOW_SHARE = 0.7  # of the sand that the ground can hold
_CLIMBABLE = (math.tan(math.radians(27)), math.tan(math.radians(11)))  # dunes fade out between these gradients
_HOLLOW_SCALES = (0.08, 0.3)  # spacings over which hollows are judged
_FILL_SHARE = {"flat": 0.6, "transverse": 0.25}  # of the sand, moved into hollows; lone dunes keep more of theirs
_LONE_FILL_SHARE = 0.15
_THINNING, _RAGGEDNESS = 0.55, 0.25  # of a limit: where the sand begins to thin, and by how much its edge wanders
_SLOPE_SCALE = 0.05  # spacings over which the ground's slope is judged
_MAX_GAIN = 1.25  # on the dunes that remain; ground that is mostly cliff just holds less sand


def add_scenery(bed: Bed, recipe: Recipe, ground: Floats | None = None, obstacles: Floats | None = None) -> Bed:
    """Return a layout's bed with imported ground and obstacles added: the recipe's, and the artist's meshes."""
    samples, cell = SampleGrid.from_grid(bed.grid, recipe.domain.extent), np.float32(bed.grid.cell)
    rock: Bedrock | None = None
    heights = datum = np.zeros(bed.grid.shape, np.float32)
    if ground is not None or recipe.ground.heightmap:
        rock = HeightmapBedrock.from_recipe(recipe) if ground is None else MeshBedrock(ground)
        datum = periodic_datum(heights := rock.heights(samples))
        floor, sand = bed.ground + (heights - datum), _drape(bed.sand, heights, bed.grid.cell, dune_geometry(recipe))
        if (share := float(sand.mean()) / (float(bed.sand.mean()) or 1)) < _WARN_BELOW_SHARE and bed.sand.any():
            logging.getLogger("sandsea").warning(f"The ground is so steep that it holds only {share:.0%} of the sand.")
        relaxed = relax_to_repose((floor + sand) / cell, floor / cell, dune_geometry(recipe).tan_repose, rocky=True)
        bed = dataclasses.replace(bed, ground=floor, sand=np.maximum(relaxed - floor / cell, 0) * cell)
    triangles = obstacle_triangles(recipe, samples, bed.ground + datum, bed.height + datum)
    scenery = Scenery(samples, rock, heights, datum, triangles, triangles[:0] if obstacles is None else obstacles)
    return with_obstacles(within_limits(dataclasses.replace(bed, scenery=scenery), recipe))


def within_limits(bed: Bed, recipe: Recipe) -> Bed:
    """Return the bed with its sand thinned out toward `sand.max_altitude` and `sand.max_slope`, on a ragged edge."""
    altitude, slope, grid = recipe.sand.max_altitude, recipe.sand.max_slope, bed.grid
    if not (bed.scenery and bed.scenery.rock) or altitude == slope == AUTO:
        return bed
    rock, spacing, rng = bed.scenery.rock_heights, dune_geometry(recipe).spacing, random_stream(recipe.seed, "limits")
    tongues = smooth_noise(rng, grid, 0.6 * spacing, 0.2 * spacing, recipe.wind.direction)
    # It never exceeds 1, so that no sand lies beyond a limit.
    reach, kept = 1 - np.float32(_RAGGEDNESS) * smoothstep(tongues, -1.5, 1.5), np.ones(grid.shape, np.float32)
    if altitude != AUTO:
        kept *= smoothstep((rock - rock[grid.window].min()) / (np.float32(altitude) * reach), 1.0, _THINNING)
    if slope != AUTO:
        smooth = ndimage.gaussian_filter(rock, _SLOPE_SCALE * spacing / grid.cell, mode="nearest")
        steepness = np.hypot(*np.gradient(smooth, grid.cell)) / np.float32(math.tan(math.radians(slope)))
        kept *= smoothstep(
            ndimage.gaussian_filter(steepness, _SLOPE_SCALE * spacing / grid.cell) / reach, 1.0, _THINNING
        )
    return dataclasses.replace(bed, sand=bed.sand * kept)


def _drape(sand: Floats, rock: Floats, cell: float, geometry: DuneGeometry) -> Floats:
    """Lay a level field's sand over ground of true height `rock` as the wind would: in hollows and against cliffs."""

    def blur(grid: Floats, cells: float) -> Floats:
        padded = np.pad(grid, reach := min(math.ceil(3 * cells), min(grid.shape) - 1), "reflect", reflect_type="odd")
        return ndimage.gaussian_filter(padded, cells, truncate=3)[reach:-reach, reach:-reach]

    rock = rock - rock.min()
    gentle = smoothstep(np.hypot(*np.gradient(blur(rock, 1.5), cell)), *_CLIMBABLE)
    gentle = ndimage.gaussian_filter(ndimage.minimum_filter(gentle, 5), 2.0, mode="nearest")
    depths = [blur(rock, min(reach * geometry.spacing / cell, min(rock.shape) / 6)) - rock for reach in _HOLLOW_SCALES]
    hollows = (depths[0] + depths[1]) / 2
    total = float(sand.sum(dtype=np.float64))
    # A slope at the foot of a cliff holds a ramp; one that is steep even when filled holds nothing.
    filled_slope = np.hypot(*np.gradient(rock + np.maximum(hollows, 0), cell))
    holds = smoothstep(filled_slope, geometry.tan_repose, 0.6 * geometry.tan_repose)
    dunes = np.maximum(sand + np.minimum(hollows, 0), 0) * gentle  # knolls and rims stand out of the sand
    dune_total = float(dunes.sum(dtype=np.float64))
    fill = np.maximum(hollows, 0) * ndimage.gaussian_filter(holds, 2.0, mode="nearest")
    fill_total = max(total - dune_total, _FILL_SHARE.get(geometry.kind, _LONE_FILL_SHARE) * total)
    fill *= np.float32(min(1.0, fill_total / (float(fill.sum(dtype=np.float64)) or 1)))
    return fill + dunes * np.float32(min((total - float(fill.sum(dtype=np.float64))) / (dune_total or 1), _MAX_GAIN))
