"""What dunes leave on the floors between them: arcs of old cross-strata, hummocks, and streamers of sand.

A dune that moves on leaves the roots of its slip faces in the ground, each a copy of its toe at some earlier time. So
the arcs follow the contours of the distance to the next slip face downwind. The constants are tuned.
"""

import dataclasses
import math

import numpy as np
from scipy import ndimage

from ..grid.directions import downwind
from ..grid.filters import blur, gradient, smoothstep
from ..grid.grid import Grid
from ..grid.noise import random_stream, smooth_noise
from ..grid.regrid import Regridder
from ..recipe import Recipe, discretize, dune_geometry, wind_regime
from ..state.bed import Bed, exposed_obstacles
from ..state.regrid import mean_depth, with_mean_depth
from ..util.arrays import Floats
from ..util.threads import run_async
from . import _trace_kernels

FLOOR_DEPTH = 0.3  # cells of sand that hide what is under them
_ARC_RELIEF, _ARC_WIDTH = 0.07, 1.3  # in cells
_TOE_BLUR = 3.5  # cells over which a back runs out onto the floor
_SWELL_RELIEF = 0.045  # cells
_HUMMOCK_HEIGHT, _HUMMOCKS_PER_CELL = 0.4, 0.004  # cells, and in the middle of a cluster
_MAX_RELIEF_CELL = 2.0  # m: on a coarser grid the relief is no higher than on this one
_STREAMER_DEPTH = 0.07  # m
_STREAMER_LENGTH = 0.35  # spacings
_MAX_STREAMER_SHARE = 0.02  # of the sand


def add_traces(bed: Bed, recipe: Recipe) -> Bed:
    """Return the bed with traces on its floors. Imported ground keeps its own relief."""
    if not (recipe.ground.traces and discretize(recipe).years and bed.sand.any()):
        return bed
    geometry, grid, rng = dune_geometry(recipe), bed.grid, random_stream(recipe.seed, "traces")
    amount, direction = 2 * recipe.ground.traces, recipe.wind.direction
    # Damp sand under the water table is a floor too.
    loose = bed.height - np.maximum(bed.ground, np.float32(geometry.water_table(recipe.climate.moisture) or -np.inf))
    coarse = Grid.covering(grid.extent, 4 * grid.cell)
    patches = Regridder(coarse, Grid(grid.shape, grid.cell)).smoothed(smooth_noise(rng, coarse, *[14 * grid.cell] * 2))
    streak_noise = run_async(smooth_noise, rng, grid, 9 * grid.cell, 1.6 * grid.cell, direction)
    clear = 1 - blur(exposed_obstacles(bed).astype(np.float32), 2.0) if bed.obstacles is not None else np.float32(1)
    clear = smoothstep(np.asarray(clear), 0.9, 1.0)
    if bed.is_denoised and not bed.scenery:  # on the cells of the model itself, the blur would flatten whole dunes
        bed = _with_gentle_toes(bed, loose)
    streaks = streak_noise()

    if not (bed.scenery and bed.scenery.rock):
        relief = _arcs(rng, bed, geometry.facing, geometry.spacing) * smoothstep(patches, -1.8, 0.4)
        relief *= np.float32(wind_regime(recipe).directionality)  # dunes that stay in place leave none
        relief += _hummocks(rng, patches) + np.float32(_SWELL_RELIEF / 2) * (streaks + 2 * patches)
        relief *= smoothstep(loose, FLOOR_DEPTH * grid.cell, 0.0) * clear
        if bed.buried is not None:  # the floors that were bare before have their traces already
            relief *= bed.buried
        bed = dataclasses.replace(
            bed, ground=bed.ground + relief * np.float32(amount * min(grid.cell, _MAX_RELIEF_CELL))
        )

    cover = smoothstep(bed.sand, _STREAMER_DEPTH, 4 * _STREAMER_DEPTH)
    drift = np.exp(
        -_distance_along(cover > 0.5, direction + 180) * np.float32(grid.cell / geometry.spacing / _STREAMER_LENGTH)
    )
    depth = blur(drift, 2.0) ** 2 + np.float32(0.22) * (streaks - 0.8 * patches) * np.sqrt(drift) - np.float32(0.15)
    streamers = np.clip(depth, 0, 1) * (1 - cover) * clear * np.float32(amount * _STREAMER_DEPTH)
    if bed.scenery and bed.scenery.rock:
        streamers *= smoothstep(np.hypot(*gradient(bed.ground, grid.cell)), 0.3, 0.1)
    streamers *= np.float32(min(1.0, _MAX_STREAMER_SHARE * mean_depth(bed) / (float(streamers.mean()) or 1)))
    return dataclasses.replace(bed, sand=with_mean_depth(bed.sand + streamers, grid, mean_depth(bed)))


def _with_gentle_toes(bed: Bed, loose: Floats) -> Bed:
    """Return the bed without the low scarps that the model scours where backs rise from a floor."""
    steep = smoothstep(np.hypot(*gradient(bed.height, bed.grid.cell)), 0.35, 0.55)
    weight = smoothstep(blur((loose < 0.03 * bed.grid.cell).astype(np.float32), _TOE_BLUR), 0.01, 0.25)
    weight *= smoothstep(blur(steep, _TOE_BLUR), 0.1, 0.01)
    sand = np.maximum(bed.sand + weight * (blur(loose, _TOE_BLUR) - loose), 0)
    return dataclasses.replace(bed, sand=with_mean_depth(sand, bed.grid, mean_depth(bed)))


def _arcs(rng: np.random.Generator, bed: Bed, facing: float, spacing: float) -> Floats:
    """Return the relief of the cross-strata, in cells: thin ridges, some harder than others."""
    east, north = gradient(bed.sand, bed.grid.cell)
    x, y = downwind(facing)
    reach = math.ceil(1.5 * spacing / bed.grid.cell)
    distance = blur(np.minimum(_distance_along(east * x + north * y < -0.35, facing), reach), 2.5)
    hardness = ndimage.gaussian_filter1d(rng.standard_normal(4 * reach + 2), 4 * _ARC_WIDTH)
    hardness = (hardness / hardness.std()).astype(np.float32)
    # Where the distance jumps, one dune's strata cut off another's, and contours would crowd closer than the cells.
    even = smoothstep(np.hypot(*gradient(distance, 1.0)), 2.0, 1.3) * smoothstep(distance, reach, 0.7 * reach)
    return np.float32(_ARC_RELIEF) * even * hardness[(4 * distance).astype(int)]


def _hummocks(rng: np.random.Generator, patches: Floats) -> Floats:
    """Return the relief, in cells, of clusters of mounds such as gather round plants."""
    chance = np.float32(_HUMMOCKS_PER_CELL) * (smoothstep(patches, -0.6, -1.6) * 3 + np.float32(0.06))
    draws = rng.random(patches.shape, np.float32)
    sizes = np.where(draws < chance, (draws / chance) ** 2, np.float32(0))
    return blur(sizes, 1.3) * np.float32(_HUMMOCK_HEIGHT * 2 * math.pi * 1.3**2)


def _distance_along(targets: np.ndarray, direction: float) -> Floats:
    """Return the cells from each cell to the next of `targets`, going with a wind from `direction`."""
    east, north = downwind(direction)
    transposed = abs(east) > abs(north)
    down, across = (east, -north) if transposed else (-north, east)
    distance = np.empty(targets.shape[::-1] if transposed else targets.shape, np.float32)
    oriented = np.ascontiguousarray(targets.T if transposed else targets)
    _trace_kernels.distance_along(oriented, distance, 1 if down > 0 else -1, across / abs(down), 1 / abs(down))
    return distance.T if transposed else distance
