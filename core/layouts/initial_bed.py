"""What surrounds a layout's dunes: the ground under them, the draa that carry them, and the plants on them."""

import numpy as np

from ..grid.filters import blur, gradient, smoothstep
from ..grid.grid import Grid
from ..grid.noise import random_stream, smooth_noise
from ..grid.patch import Patch
from ..recipe import Recipe, dune_geometry
from ..recipe.geometry import is_patch
from ..state.bed import Bed
from ..surface.avalanche import relax_to_repose
from ..util.arrays import Floats
from . import transverse
from .placement import poisson_disc_mask

_TOO_STEEP = 1.25  # times repose
_CEILING_ITERATIONS, _MAX_GAIN = 10, 1.6
_UNDULATION = 1.3  # the size of the ground's undulations, in spacings
_BARE_DUNE = 0.04  # heights of loose dune on which nothing has yet taken root


def build_bed(recipe: Recipe, grid: Grid, dunes: Floats) -> Bed:
    """Return a bed with the sand `dunes`, on the recipe's ground and draa, under its ceiling and with its plants."""
    has_draa = recipe.draa.height and not is_patch(recipe)
    sand = _limit_to_ceiling(_add_draa(recipe, grid, dunes) if has_draa else dunes, recipe.climate.ceiling)
    ground, cell, tan_repose = _hard_ground(recipe, grid, sand), np.float32(grid.cell), dune_geometry(recipe).tan_repose
    if np.hypot(*gradient(sand, grid.cell)).max() > _TOO_STEEP * tan_repose:  # as at the margin of a deep sheet
        sand = np.maximum(relax_to_repose((ground + sand) / cell, ground / cell, tan_repose) * cell - ground, 0)
    if not recipe.vegetation.cover:
        return Bed(grid, ground, sand)
    cover = np.full(grid.shape, recipe.vegetation.cover, np.float32)
    return Bed(grid, ground, sand, plants=_plant_growth(recipe, grid, dunes), cover=cover)


def _limit_to_ceiling(sand: Floats, ceiling: float) -> Floats:
    """Round off the dunes that near the ceiling, and give their sand to the rest of the field."""
    if np.ptp(sand) <= 0.8 * ceiling:
        return sand
    base = sand.min()
    relief, volume, gain = (sand - base) / np.float32(ceiling), float((sand - base).sum(dtype=np.float64)), 1.0
    for _ in range(_CEILING_ITERATIONS):
        soft_cap = 0.8 + 0.2 * np.tanh(np.maximum(gain * relief - 0.8, 0) / 0.2)
        lowered = np.minimum(gain * relief, soft_cap) * np.float32(ceiling)
        shortfall = volume / float(lowered.sum(dtype=np.float64))
        gain = min(gain * shortfall, _MAX_GAIN)
    return base + lowered + np.float32(volume * (1 - 1 / shortfall) / sand.size if shortfall > 1.001 else 0)


def _add_draa(recipe: Recipe, grid: Grid, dunes: Floats) -> Floats:
    """Put the dunes on draa, which are ridges at a larger size. Dunes fade out on the draa's slip faces."""
    changes = {"dunes.layout": "transverse", "dunes.height": recipe.draa.height, "dunes.spacing": recipe.draa.spacing}
    changes |= {"sand.supply": 1.0, "dunes.defects": 0.3, "dunes.sinuosity": 0.45, "evolution.model": "none"}
    changes |= {"dunes.spurs": 0.0, "dunes.follow_height": "neither"}
    draa = transverse.lay_out_ridges(recipe.replace(changes), grid, random_stream(recipe.seed, "draa"))
    draa -= draa.min()
    tan_repose = dune_geometry(recipe).tan_repose
    steep = smoothstep(np.hypot(*gradient(draa, grid.cell)), 0.35 * tan_repose, 0.8 * tan_repose)
    return draa + dunes * smoothstep(blur(steep, 5), 0.6, 0.0)


def _hard_ground(recipe: Recipe, grid: Grid, sand: Floats) -> Floats:
    """Return the height of the hard ground: broad undulations, deflated where it is bare of sand."""
    ground, geometry = np.zeros(grid.shape, np.float32), dune_geometry(recipe)
    if recipe.ground.relief and not is_patch(recipe):
        size = _UNDULATION * max(geometry.spacing, 10 * recipe.ground.relief)
        rng = random_stream(recipe.seed, "ground")
        waves = smooth_noise(rng, grid, size, size) + 0.15 * smooth_noise(rng, grid, size / 4, size / 4)
        ground += waves * np.float32(recipe.ground.relief / np.ptp(waves))
    if recipe.ground.deflation:
        bare = smoothstep(sand, 0.25 * geometry.height, 0.0)
        blur_cells = min(max(6.0, 6 * recipe.ground.deflation / grid.cell), 60)
        ground -= np.float32(recipe.ground.deflation) * blur(bare, blur_cells)
    return ground


def _plant_growth(recipe: Recipe, grid: Grid, dunes: Floats) -> Floats:
    """Return the plants' growth from 0 to 1: full, except on loose dunes and in blowouts."""
    geometry, rng = dune_geometry(recipe), random_stream(recipe.seed, "plants")
    growth = np.ones_like(dunes)
    if geometry.kind != "flat":
        growth = smoothstep(blur(dunes - dunes.min(), 6), _BARE_DUNE * geometry.height, 0.0)
    count = int(np.ceil(0.5 * recipe.vegetation.blowouts * np.prod(grid.extent) / geometry.spacing**2))
    points = rng.random((8 * count, 2)) * grid.extent
    for point in points[poisson_disc_mask(points, np.full(len(points), 0.55 * geometry.spacing), grid.extent)][:count]:
        radius = geometry.spacing * rng.uniform(0.16, 0.32)
        patch = Patch.around(grid, point, 1.5 * radius, recipe.wind.direction)
        distance = np.hypot(patch.along / 1.3, patch.across)
        np.minimum.at(growth, patch.index, smoothstep(distance, 0.8 * radius, 1.1 * radius))
    return growth
