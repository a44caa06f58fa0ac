"""The levels of small dunes that a recipe's dunes carry: their wavelengths, and the grids on which they grow.

The constants are tuned.
"""

import math
from dataclasses import dataclass

from .fields import RecipeFields
from .geometry import PLINTH_WIDTH, dune_geometry, is_patch
from .models import discretize
from .winds import wind_regime

_FINEST_WAVELENGTH = 1.9  # in smallest dunes, which have begun to coarsen by the time that they have a shape
_TOP_RATIO = 5.0  # a dune's length over the wavelength of the largest dunes that it carries
_WAVELENGTH_RATIO, _MIN_RATIO = 3.6, 1.7  # from one level to the next: the typical ratio, and the least
_HOST_RATIOS = (2.0, 4.9)  # a dune's length over the finest wavelength, between which small dunes fade in
_HEADROOM = 0.1  # finest wavelengths between the dunes and the ceiling, below which they fade out
_MIN_FADE = 0.1
_SCOUR = 0.15  # finest wavelengths
_FINEST_CELLS, _COARSER_CELLS = 28, 34  # per wavelength
_FINEST_STEPS, _COARSER_STEPS = 28, 84
_MIN_CELL_RATIO = 0.6  # a level's cell over the terrain's; a finer level would hardly show
# The coarsest level is too high to leave out so soon. It stays while a wave spans this many of the terrain's cells,
# unless its own grid would be vast.
_MIN_TOP_CELLS, _MAX_TOP_GRID = 1.5, 2e7


@dataclass(frozen=True)
class Level:
    """One size of small dunes."""

    number: int  # 0 for the smallest
    wavelength: float  # m
    cell: float  # m
    steps: int  # of the flux model
    strength: float  # 1 at the default amount, on dunes that are large enough
    scour: float  # m by which gusts then cut the flanks back; the same on every level


def small_dune_levels(recipe: RecipeFields) -> list[Level]:
    """Return the levels that show at the recipe's resolution, coarsest first. None depends on that resolution."""
    if recipe.evolution.model != "flux" or not recipe.dunes.small_dunes or is_patch(recipe):
        return []
    geometry = dune_geometry(recipe)
    host = geometry.width if geometry.kind in ("barchan", "heaps") else geometry.wavelength
    host = min(host, PLINTH_WIDTH["linear"] * geometry.height) if geometry.kind in ("linear", "star") else host
    return levels_on(recipe, host, geometry.height, discretize(recipe).cell, is_scoured=geometry.kind != "barchan")


def levels_on(recipe: RecipeFields, host: float, height: float, main_cell: float, is_scoured: bool) -> list[Level]:
    """Return the levels that show on dunes `host` metres long and of this height, on cells of `main_cell` metres."""
    finest = _FINEST_WAVELENGTH * wind_regime(recipe).transport.smallest_dune
    fade = (host / finest - _HOST_RATIOS[0]) / (_HOST_RATIOS[1] - _HOST_RATIOS[0])
    fade = min(fade, (recipe.climate.ceiling - height) / (_HEADROOM * finest))
    if fade < _MIN_FADE:
        return []
    span, strength = host / _TOP_RATIO / finest, 2 * recipe.dunes.small_dunes * min(fade, 1.0)
    scour = _SCOUR * finest * min(strength, 1.0) ** 2 if is_scoured else 0.0
    levels = [Level(0, finest, min(finest / _FINEST_CELLS, main_cell), _FINEST_STEPS, strength, scour)]
    count = math.ceil(math.log(span / _MIN_RATIO, _WAVELENGTH_RATIO))
    for number in range(1, count + 1):
        wavelength = finest * span ** (number / count)
        cell = min(wavelength / _COARSER_CELLS, main_cell)
        levels.append(Level(number, wavelength, cell, _COARSER_STEPS, strength, scour))
    shown = [level for level in reversed(levels) if level.cell >= _MIN_CELL_RATIO * recipe.domain.cell_size]
    top, domain = levels[-1], recipe.domain
    fits = math.prod(domain.extent) / top.cell**2 <= _MAX_TOP_GRID
    return shown or ([top] if fits and top.wavelength >= _MIN_TOP_CELLS * domain.cell_size else [])
