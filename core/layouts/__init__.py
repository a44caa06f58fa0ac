"""Dune fields laid out by rule, from which the models start.

`transverse` implements the "Procedural Rule Set for Transverse Dune Aeolian Systems", and `barchan` the "Procedural
Generation Rules for Barchan Dune Fields". Each kind of layout is a function of `(recipe, grid, rng)` that returns the
depth of sand in metres. Constants in this package are tuned, unless they name a source.
"""

import functools

import numpy as np

from ..grid.grid import Grid
from ..grid.noise import random_stream
from ..recipe import Recipe, discretize, dune_geometry
from ..recipe.geometry import is_patch
from ..recipe.sections import SIZED_BY_HEIGHT
from ..state.bed import Bed
from ..util.arrays import Floats
from . import heaps, initial_bed, plinths, transverse
from .barchan import Barchans, lay_out_barchans, place_barchans
from .regions import lay_out_regions
from .scenery import add_scenery

_LAYOUTS = {
    "barchan": lay_out_barchans,
    "flat": heaps.lay_out_flat,
    "heaps": heaps.lay_out_heaps,
    "linear": plinths.lay_out_linear,
    "star": plinths.lay_out_stars,
    "transverse": transverse.lay_out_ridges,
}


def lay_out(
    recipe: Recipe, max_cells: float = np.inf, ground: Floats | None = None, obstacles: Floats | None = None
) -> Bed:
    """Return the recipe's starting bed on the simulation's grid, coarsened to `max_cells` for a quick preview.

    `ground` and `obstacles` are the triangles of an artist's meshes.
    """
    make_grid = Grid.with_surround if recipe.domain.boundary == "open" else Grid.covering
    grid = (Grid.with_exact_cell if discretize(recipe).exact_cell else make_grid)(
        recipe.domain.extent, discretize(recipe).cell
    )
    while np.prod(grid.shape) > max_cells:
        grid = grid.halved()
    has_regions = recipe.dunes.regions and recipe.dunes.layout in SIZED_BY_HEIGHT and not is_patch(recipe)
    layout = functools.partial(lay_out_regions, lay_out=_lay_out_kind) if has_regions else _lay_out_kind
    bed = initial_bed.build_bed(recipe, grid, layout(recipe, grid, random_stream(recipe.seed, "layout")))
    recipe_has_scenery = recipe.obstacles or recipe.ground.heightmap or recipe.ground.obstacle_map
    has_scenery = recipe_has_scenery or ground is not None or obstacles is not None
    return add_scenery(bed, recipe, ground, obstacles) if has_scenery else bed


def _lay_out_kind(recipe: Recipe, grid: Grid, rng: np.random.Generator) -> Floats:
    return _LAYOUTS[dune_geometry(recipe).kind](recipe, grid, rng)


def initial_barchans(recipe: Recipe, grid: Grid) -> Barchans:
    """Return the individual dunes of the recipe's barchan layout."""
    return place_barchans(recipe, grid, random_stream(recipe.seed, "layout"))
