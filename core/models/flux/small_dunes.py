"""Dunes on dunes: the flux model runs again on ever finer grids, briefly, so that small dunes grow on the large ones.

Each level starts from the bed of the one before, with a low, patchy wave where the wind moves sand. The wind turns that
into dunes, and blows them over the brinks. The finer a level, the more it answers to the latest season alone.
"""

import dataclasses
import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ...grid.directions import downwind
from ...grid.filters import blur, gradient, smoothstep
from ...grid.grid import Grid
from ...grid.noise import random_stream, smooth_noise
from ...grid.regrid import Regridder
from ...grid.waves import ridge_wave
from ...recipe import Recipe, discretize, dune_geometry, small_dune_levels, wind_regime
from ...recipe.levels import Level
from ...state.bed import Bed, exposed_obstacles, with_obstacles, without_obstacles
from ...state.regrid import mean_depth, regrid_bed, with_mean_depth
from ...surface.cones import cut_to_repose
from ...util.arrays import Floats
from ...util.threads import run_async
from . import feedbacks
from .level_solver import LevelSolver, level_winds
from .walls import WALL_GRADIENT

_STEPS_TO_GROW = 60  # of the model's own, in which small dunes appear on a layout, or replace a continued bed's
_DRIFT = 1.4  # their speed over that of the large dunes; at their true speed, a bake's keys could not follow them
_SEED_AMPLITUDES = (0.06, 0.048)  # wavelengths, on the finest level and on the others
_SEED_SAMPLES = 10  # per wavelength, of the grid on which a wave is drawn
_SEED_DISORDER = 1.3
_MIN_DEPTH = 4.0  # amplitudes of loose sand, on which a wave has about its full height
_WEAK_PATCHES = (0.05, 0.6)  # the wave's height between its patches, on the finest level and on the others
_APRON_WIDTH = 1.5  # wavelengths
_BENDS = 0.7  # radians of phase
_SKEW = 0.75  # from 0 for a sine to 1 for a sawtooth
_CROWDED_RELIEF = (0.02, 0.06)  # wavelengths of the host's relief at the wave's own scale
_WALL_CLEARANCE = 3.0  # cells of the model's own grid, over which small dunes fade out beside walls and cliffs


def grow_small_dunes(
    bed: Bed, recipe: Recipe, years: float, progress: Callable[[float], None], on_level: Callable[[Bed], None]
) -> Bed:
    """Return the bed with small dunes, on the finest level's grid, after the wind has blown for so many `years`.

    `progress` is given the fraction done, and `on_level` the bed from which each level starts.
    """
    levels, extent = small_dune_levels(recipe), recipe.domain.extent
    growth = min(years / discretize(recipe).years_per_step / _STEPS_TO_GROW, 1.0)
    if not levels or not (growth or bed.continued_detail is not None):
        return bed
    host, grids = without_obstacles(bed), [bed.grid.refined(extent, level.cell) for level in levels]
    costs = [math.prod(grid.shape) * level.steps for grid, level in zip(grids, levels, strict=True)]
    travel = wind_regime(recipe).dune_flux * years / dune_geometry(recipe).height
    grown, cell_steps = _with_gentle_ground(host), 0

    def count_step(cells: int) -> None:
        nonlocal cell_steps
        progress(cell_steps / sum(costs))
        cell_steps += cells

    for level, grid in zip(levels, grids, strict=True) if growth else ():
        on_level(bed if bed.scenery else grown)
        grown = grow_level(grown, recipe, level, grid, _DRIFT * travel, count_step)
    scour = 0.0 if bed.scenery or bed.plants is not None else growth * levels[-1].scour
    if growth == 1 and not bed.scenery:
        return dataclasses.replace(grown, scour=scour)

    plain = regrid_bed(host, grids[-1], extent)
    sand = plain.sand
    if growth:
        weight = Regridder(bed.grid, plain.grid).smoothed(_clear_of_walls(bed)) if bed.scenery else 1
        sand = sand + np.float32(growth) * weight * (grown.sand - sand)
    if bed.continued_detail is not None:
        detail = _moved_downwind(bed.continued_detail, plain.grid, recipe.wind.direction, travel)
        sand = np.maximum(sand + np.float32(1 - growth) * detail, 0)
    result = with_obstacles(dataclasses.replace(plain, sand=sand, is_denoised=True, scour=scour))
    return dataclasses.replace(result, sand=with_mean_depth(result.sand, result.grid, mean_depth(bed)))


def grow_level(
    host: Bed, recipe: Recipe, level: Level, grid: Grid, drift: float, on_step: Callable[[int], None]
) -> Bed:
    """Return the host on `grid`, with one level of small dunes. Their pattern has moved `drift` metres downwind."""
    rng, geometry = random_stream(recipe.seed, f"small dunes {level.number}"), dune_geometry(recipe)
    directions = level_winds(recipe, level)
    seed_wave = run_async(_seed_wave, rng, grid, level, directions[0])  # nothing else draws until it is done
    bed = regrid_bed(host, grid, recipe.domain.extent)
    floor = np.maximum(bed.ground, np.float32(geometry.water_table(recipe.climate.moisture) or -np.inf))
    solver = LevelSolver(host, grid, level, geometry.tan_repose)

    full_amplitude = np.float32(level.strength * _SEED_AMPLITUDES[level.number > 0] * level.wavelength)
    loose = np.maximum(bed.height - floor, 0)
    regrid = Regridder(host.grid, grid)
    amplitude = full_amplitude * regrid.smoothed(_active_sand(host, solver, directions[0], level))
    wave = _moved_downwind(seed_wave(), grid, recipe.wind.direction, drift)
    on_sand = np.tanh(loose / (_MIN_DEPTH * amplitude + np.float32(1e-6)))
    on_floor = regrid.smoothed(_apron(rng, host, level)) * (1 - on_sand)
    change = np.maximum(on_sand * wave + on_floor * np.maximum(1.6 * wave + 0.1, 0), -1) * amplitude
    sand = with_mean_depth(bed.sand + np.maximum(change, -loose), grid, mean_depth(host))

    exposure = _exposure(bed)
    height = solver.run(bed.ground + sand, floor, exposure, directions, rng, on_step)
    sand = with_mean_depth(np.maximum(height - bed.ground, 0), grid, mean_depth(host))
    return dataclasses.replace(bed, sand=sand, is_denoised=True)


def _seed_wave(rng: np.random.Generator, grid: Grid, level: Level, direction: float) -> Floats:
    """Return the wave from which a level grows: short, bent crests across the wind, in patches. It is about 1 high."""
    wavelength, coarse = level.wavelength, Grid.covering(grid.extent, level.wavelength / _SEED_SAMPLES)
    wave = ridge_wave(rng, coarse, wavelength, direction, _SEED_DISORDER)
    phase = np.angle(wave) + np.float32(_BENDS) * smooth_noise(
        rng, coarse, 0.5 * wavelength, 0.36 * wavelength, direction
    )
    patches = smooth_noise(rng, coarse, 1.8 * wavelength, 1.4 * wavelength, direction)
    strength = _WEAK_PATCHES[level.number > 0]
    strength = (strength + (1 - strength) * smoothstep(patches, -0.4, 0.9)) * np.tanh(1.3 * np.abs(wave))
    profile = np.arctan2(_SKEW * np.sin(phase), 1 + _SKEW * np.cos(phase)) / np.float32(math.asin(_SKEW))
    return Regridder(coarse, Grid(grid.shape, grid.cell))(strength * profile)


def _active_sand(host: Bed, solver: LevelSolver, direction: float, level: Level) -> Floats:
    """Return 1 where the wind would rework a wave, and 0 on slip faces, in their shelter and under plants."""
    sheltered = solver.host_envelope(direction) - host.height
    gentle = smoothstep(np.hypot(*gradient(host.height, host.grid.cell)), 0.5, 0.33)
    active = smoothstep(sheltered, 0.04 * level.wavelength, 0.01 * level.wavelength) * gentle
    if (exposure := _exposure(host)) is not None:
        active *= smoothstep(exposure, 0.5, 0.9)
    cells = level.wavelength / host.grid.cell
    # Dunes only a few times as long as the wave leave it little room.
    relief = blur(np.abs(host.height - blur(host.height, 0.4 * cells)), 0.6 * cells) / np.float32(level.wavelength)
    room = 1 - np.float32(0.7) * smoothstep(relief, *_CROWDED_RELIEF)
    return room * smoothstep(blur(active, cells / 9), 0.4, 1.0)


def _apron(rng: np.random.Generator, host: Bed, level: Level) -> Floats:
    """Return 1 on patches of floor near much deeper sand, onto which small dunes run out, and 0 far from it."""
    dunes = smoothstep(host.sand, 0.06 * level.wavelength, 0.25 * level.wavelength)
    nearby = blur(dunes, _APRON_WIDTH * level.wavelength / host.grid.cell)
    patches = smooth_noise(rng, host.grid, 1.2 * level.wavelength, 1.2 * level.wavelength)
    return smoothstep(nearby * (0.7 + patches), 0.08, 0.4)


def _exposure(bed: Bed) -> Floats | None:
    """Return the share of the shear that plants and painted moisture let through; None if there are neither."""
    if bed.plants is None or bed.cover is None:
        return bed.shear_factor
    return feedbacks.plant_exposure(bed.plants, bed.cover) * (1 if bed.shear_factor is None else bed.shear_factor)


def _with_gentle_ground(bed: Bed) -> Bed:
    """Return the bed without its scenery, and with any cliffs cut to a slope that the linear shear can take."""
    if not bed.scenery:
        return bed
    return dataclasses.replace(bed, ground=cut_to_repose(bed.ground, WALL_GRADIENT * bed.grid.cell), scenery=None)


def _clear_of_walls(bed: Bed) -> Floats:
    """Return 0 beside walls and cliffs, whose drifts only the model's own run knows, rising to 1 away from them."""
    cut = bed.height - cut_to_repose(bed.height, WALL_GRADIENT * bed.grid.cell)
    walls = exposed_obstacles(bed) | (cut > 0.5 * bed.grid.cell)
    if not walls.any():
        return np.ones(bed.grid.shape, np.float32)
    return smoothstep(ndimage.distance_transform_edt(~walls).astype(np.float32), _WALL_CLEARANCE, 4 * _WALL_CLEARANCE)


def _moved_downwind(field: Floats, grid: Grid, direction: float, metres: float) -> Floats:
    east, north = downwind(direction)
    return np.roll(field, (round(-north * metres / grid.cell), round(east * metres / grid.cell)), (0, 1))
