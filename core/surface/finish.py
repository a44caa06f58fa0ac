"""Turns a bed into a finished terrain."""

import numpy as np

from ..grid.filters import smoothstep
from ..recipe import Recipe, dune_geometry
from ..ripples.growth import ripple_tile
from ..ripples.tile import RippleTile
from ..state.bed import Bed
from ..state.terrain import Terrain
from ..state.terrain_fields import zero_grid
from ..util.arrays import Floats
from ..util.threads import run_async
from .labels import label_cells, label_landforms
from .refine import refine
from .resample import OutputGrid, Resampler

_DAMP_FRINGE = 0.06  # dune heights by which water rises through the sand above its table; tuned


def finish_terrain(bed: Bed, recipe: Recipe, ripples: RippleTile | None = None, on_corners: bool = False) -> Terrain:
    """Refine and label a bed, and return it as a terrain. A ripple tile is grown unless `ripples` is given.

    With `on_corners`, samples lie on the corners of cells, as game engines need, rather than at their centres.
    """
    domain, geometry = recipe.domain, dune_geometry(recipe)
    ripple_result = run_async(lambda: ripples or ripple_tile(recipe.seed, recipe.ripples.wavelength))
    output_grid = OutputGrid.for_bed(bed, domain.shape, domain.cell_size, geometry.tan_repose, 0.5 * on_corners)
    landforms = run_async(label_landforms, bed, output_grid, recipe.wind.direction)
    surface = refine(bed, output_grid, geometry.tan_repose)
    height = output_grid.trim(surface.height)
    resample = Resampler(bed.grid, output_grid, 1.0)
    plants, moisture = zero_grid(height.shape), _surface_moisture(recipe, height, bed)
    if (vegetation := bed.vegetation) is not None:
        plants = output_grid.trim(resample(vegetation))
    if bed.moisture is not None:
        moisture = np.maximum(moisture, output_grid.trim(resample(bed.moisture)))
    outputs = {name: resample(grid) for name, grid in bed.outputs.items()}
    outputs |= {name: grid for name in ("ground", "obstacles") if (grid := getattr(surface, name)) is not None}
    return Terrain(
        recipe=recipe,
        cell_size=domain.cell_size,
        height=height,
        sand=output_grid.trim(surface.sand),
        labels=output_grid.trim(label_cells(landforms(), bed, output_grid, surface)),
        vegetation=plants,
        moisture=moisture,
        ripples=ripple_result(),
        events=dict(bed.events),
        outputs={name: output_grid.trim(grid) for name, grid in outputs.items()},
        solids=bed.scenery.solids if bed.scenery else zero_grid((0, 3, 3)),
    )


def _surface_moisture(recipe: Recipe, height: Floats, bed: Bed) -> Floats:
    """Return the surface's dampness: `climate.moisture` at the water table, fading to zero just above it."""
    moisture, geometry = recipe.climate.moisture, dune_geometry(recipe)
    if not moisture:
        return zero_grid(height.shape)
    water_table = geometry.water_table(moisture) + (float(bed.scenery.rock_heights.min()) if bed.scenery else 0)
    return np.float32(moisture) * smoothstep(height, water_table + _DAMP_FRINGE * geometry.height, water_table)
