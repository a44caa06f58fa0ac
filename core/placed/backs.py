"""Grows small dunes on the backs of drawn dunes, by the same levels of the flux model as on any others."""

import dataclasses

import numpy as np

from ..grid.filters import smoothstep
from ..grid.grid import Grid
from ..grid.noise import random_stream, smooth_noise
from ..grid.sample_grid import SampleGrid
from ..models.flux.small_dunes import grow_level
from ..recipe import Recipe, dune_geometry, wind_regime
from ..recipe.levels import levels_on
from ..state.bed import Bed
from ..surface.refine import refine
from ..surface.resample import OutputGrid, Resampler
from ..util.arrays import Floats
from .crests import BACK_LENGTH, DrawnDunes
from .window import Window

_CELLS_PER_HEIGHT = 8  # of the grid from which they start
_CALM = 0.2  # their height between their patches
_SHEET = 0.05  # heights of sand under the dunes


def small_dunes_on(dunes: DrawnDunes, recipe: Recipe, samples: SampleGrid, on_corners: bool) -> Floats:
    """Return the relief in metres that small dunes add to the backs."""
    size, extent, tan_repose = dunes.tallest, recipe.domain.extent, dune_geometry(recipe).tan_repose
    levels = levels_on(recipe, (BACK_LENGTH + 1 / tan_repose) * size, size, size / _CELLS_PER_HEIGHT, is_scoured=True)
    if not (levels and any(wind_regime(recipe).fluxes)):
        return np.zeros_like(dunes.height)
    grid = Grid.covering(extent, size / _CELLS_PER_HEIGHT)
    whole, (east, north) = Window.whole(samples), SampleGrid.from_grid(grid, extent).coordinates()
    depth = whole.values_at(whole.blur(dunes.depth, 0.7 * grid.cell), np.dstack(np.broadcast_arrays(east, north)))
    bed, dry = Bed(grid, np.zeros_like(depth), depth + np.float32(_SHEET * size)), {"climate.moisture": 0}
    for level in levels:
        level = dataclasses.replace(level, number=level.number + 1)  # the finest would leave whole backs bare
        bed = grow_level(bed, recipe.replace(dry), level, grid.refined(extent, level.cell), 0.0, lambda _cells: None)
    output_grid = OutputGrid(recipe.domain.shape, recipe.domain.cell_size, 0, 0.5 * on_corners)
    grown = refine(dataclasses.replace(bed, scour=levels[-1].scour), output_grid, tan_repose).height
    padding = [(0, side - own) for side, own in zip(samples.shape, grown.shape, strict=True)]
    change = np.pad(grown, padding, "wrap") - dunes.depth
    # The wind has also lowered the backs as a whole, which is taken out again.
    reach = 0.5 * levels[0].wavelength
    trend = whole.blur(change * dunes.back, reach) / (whole.blur(dunes.back, reach) + np.float32(1e-4))
    noise = smooth_noise(random_stream(recipe.seed, "backs"), grid, 2 * reach, 2 * reach)
    patches = Resampler(grid, output_grid, 1.0)(np.float32(_CALM) + (1 - _CALM) * smoothstep(noise, -0.9, 0.7))
    return dunes.back * (change - trend) * np.pad(patches, padding, "wrap")
