"""The geometry of a recipe's dunes: their kind, their proportions and the sand they hold. The constants are tuned."""

import math
from dataclasses import dataclass

from ..wind.dune_type import DuneType, angle_between_trends, dune_type
from .fields import RecipeFields
from .parameters import AUTO
from .sections import SIZED_BY_HEIGHT
from .winds import wind_regime

PATCH_SIZE = 10.0  # m: a smaller domain has no room for the smallest dune
MAX_BARCHAN_SUPPLY = 0.32  # the supply above which barchans have joined into ridges
_SPACING_PER_HEIGHT = 15.0  # of typical ridges
_SHEET_DEPTH = 0.1  # heights of sand under a complete cover of ridges; the wind strips it from the widest troughs
_SHEET_ONSET = 0.8  # the fraction of the ground under ridges at which that sheet begins
_DEFAULT_SUPPLY = {"barchan": 0.17, "heaps": 0.2}  # 1 for the other layouts
_BARCHAN_HEIGHT = 0.08  # in widths, once the wind has settled it
_SPACING_PER_WIDTH = 1.7  # of the ridges that barchans join into
# A ridge fills its spacing up to this many heights. Further apart, flats open, and the ridges draw together.
_MAX_RIDGE_LENGTH, _LONE_RIDGE_LENGTH = 35.0, 10.0
_MIN_RIDGE_LENGTH = 6.5  # heights; with less sand than this, ridges are lower
_TYPICAL_SIGMA = 0.3  # of log width, at the default variation; fields on Mars have 0.36
# Mean thickness over the ground that a dune covers: in widths, or for ridges in heights.
_MEAN_THICKNESS = {"barchan": 0.0346, "heaps": 0.055, "transverse": 0.49}
PLINTH_WIDTH = {"linear": 11.0, "star": 9.0}  # heights across the plinth of a linear or star dune
_PLINTH_THICKNESS = {"linear": 0.35, "star": 0.22}  # heights, as a mean over the plinth
_MAX_TREND_MISFIT = 30.0  # degrees between the crests laid out and those of the winds, which need no remark
_SPUR_SAND = 0.14  # the share that spurs add to the sand of ridges, where they are most frequent
_PLINTH_SHEET = 0.06  # heights of sand between linear or star dunes, at full supply
_MAX_WATER_TABLE = 0.35  # ridge heights of damp sand, at full moisture
_ZIBAR_GRAINS = (0.5, 1.0)  # grain sizes in mm, between which slip faces give way to rounded lee slopes
_ZIBAR_LEE_ANGLE = 13.5  # degrees


def _sheet_depth(height: float, cover: float) -> float:
    """Return the depth of the sand sheet under ridges of this height that cover this fraction of the ground."""
    return _SHEET_DEPTH * height * max(cover - _SHEET_ONSET, 0.0) / (1 - _SHEET_ONSET)


def _ridges_at_supply(height: float, length: float, spacing: float, supply: float) -> tuple[float, float, float]:
    """Return the height, length and mean sand depth at `supply` of ridges that have this size at full supply."""
    height, length = min(height, height * length * supply / min(length, _MIN_RIDGE_LENGTH * height)), length * supply
    ridge_depth = height * _MEAN_THICKNESS["transverse"] * length / spacing
    return height, length, ridge_depth + _sheet_depth(height, length / spacing)


def plinth_cover(kind: str, height: float, spacing: float, supply: float) -> float:
    """Return the share of the ground under linear or star dunes. With less sand they are fewer, not steeper."""
    width = min(PLINTH_WIDTH[kind] * height / spacing, 1.1)
    return (width if kind == "linear" else math.pi / 4 * width**2) * (0.35 + 0.65 * supply) * min(10 * supply, 1)


@dataclass(frozen=True)
class DuneGeometry:
    """The dimensions of a recipe's dunes, in metres. The layout decides which sizes govern, and the supply the kind."""

    kind: str  # the layout that is drawn: one of `sections.LAYOUTS`, but never "auto"
    facing: float  # the azimuth that ridges face: where the wind across them is from
    supply: float  # from 0 to 1; about the fraction of the ground under dunes
    width: float
    width_sigma: float  # the standard deviation of log width
    height: float
    spacing: float
    wavelength: float  # the spacing, or less where ridges stand far apart
    length: float  # from the foot of a ridge's stoss slope to the toe of its lee
    coarseness: float  # 0 for dune sand, 1 for zibar
    spurs: float  # how often they join the ridges; 0 for the kinds and models that have none
    tan_repose: float  # the steepest gradient that the sand keeps
    mean_depth: float  # the mean depth of sand over the field

    def water_table(self, moisture: float) -> float:
        """Return the height below which sand is too damp to move. It is zero under lone dunes."""
        if self.kind == "flat":
            return max(self.mean_depth - (1 - moisture) * self.height, 0.0) if moisture else 0.0
        cover = self.length / self.spacing
        return _MAX_WATER_TABLE * moisture * self.height * cover**3 if self.kind == "transverse" else 0.0

    @property
    def sheet_depth(self) -> float:
        """The depth of the sand sheet on which ridges stand."""
        if self.kind in ("linear", "star"):
            return _PLINTH_SHEET * self.height * max(5 * self.supply - 4, 0.0)
        return _sheet_depth(self.height, self.length / self.spacing)

    @property
    def steepness(self) -> float:
        """The ridges' height over their wavelength, relative to that of typical ridges; 1 for other kinds."""
        return _SPACING_PER_HEIGHT * self.height / self.wavelength if self.kind == "transverse" else 1.0


def dune_geometry(recipe: RecipeFields) -> DuneGeometry:
    """Derive the kind, size and mean sand depth of the dunes that a recipe describes."""
    dunes, sand = recipe.dunes, recipe.sand
    supply, (kind, facing) = _supply(recipe), _kind_and_facing(recipe)
    width, height, spacing = dunes.spacing / _SPACING_PER_WIDTH, dunes.height, dunes.spacing
    if kind in ("barchan", "heaps"):
        width = height / _BARCHAN_HEIGHT if dunes.layout == AUTO else dunes.width
        spacing = width * _SPACING_PER_WIDTH
    if dunes.layout not in SIZED_BY_HEIGHT:
        height = spacing / _SPACING_PER_HEIGHT
    if kind in ("barchan", "transverse"):
        kind = "barchan" if supply <= MAX_BARCHAN_SUPPLY else "transverse"

    wavelength = min(spacing, _MAX_RIDGE_LENGTH * height)
    crowding = (wavelength / spacing) ** 8
    length = wavelength * crowding + _LONE_RIDGE_LENGTH * height * (1 - crowding)
    width_sigma = 2 * _TYPICAL_SIGMA * dunes.variation
    if kind == "flat":
        mean_depth = sand.depth * supply
    elif kind == "transverse":
        height, length, mean_depth = _ridges_at_supply(height, length, spacing, supply)
    elif kind in ("linear", "star"):
        mean_depth = _PLINTH_THICKNESS[kind] * height * plinth_cover(kind, height, spacing, supply)
    else:
        mean_depth = supply * _MEAN_THICKNESS[kind] * width * math.exp(2.5 * width_sigma**2)
    if kind == "barchan" and dunes.layout == "transverse":  # more supply must never mean less sand
        *_, depth_when_joined = _ridges_at_supply(height, length, spacing, MAX_BARCHAN_SUPPLY)
        mean_depth = min(mean_depth, depth_when_joined * supply / MAX_BARCHAN_SUPPLY)
    coarseness = min(max((sand.grain - _ZIBAR_GRAINS[0]) / (_ZIBAR_GRAINS[1] - _ZIBAR_GRAINS[0]), 0.0), 1.0)
    tan_repose = math.tan(math.radians(sand.repose + coarseness * (_ZIBAR_LEE_ANGLE - sand.repose)))
    has_spurs = kind == "transverse" and recipe.evolution.model in ("flux", "none") and not coarseness
    spurs = dunes.spurs if has_spurs else 0.0
    mean_depth *= 1 + _SPUR_SAND * (spurs * supply) ** 2
    sizes = width, width_sigma, height, spacing, wavelength, length
    return DuneGeometry(kind, facing, supply, *sizes, coarseness, spurs, tan_repose, mean_depth)


def is_patch(recipe: RecipeFields) -> bool:
    """Return whether the domain is too small for dunes, and is a sheet of sand that no model works on."""
    return max(recipe.domain.extent) < PATCH_SIZE


def is_height_held(recipe: RecipeFields) -> bool:
    """Return whether the flux model is to hold the dunes at their height. Barchans keep theirs unaided."""
    is_asked = recipe.evolution.growth == "held" and recipe.dunes.layout in SIZED_BY_HEIGHT
    return is_asked and dune_geometry(recipe).kind != "barchan"


def natural_dunes(recipe: RecipeFields) -> DuneType:
    """Return the dunes that the recipe's winds build with its supply of sand, whatever its layout."""
    return dune_type(wind_regime(recipe), _supply(recipe) > MAX_BARCHAN_SUPPLY)


def wind_contradiction(recipe: RecipeFields) -> str:
    """Return a remark if the recipe lays out dunes that its winds would not build, and otherwise ""."""
    layout = "flat" if is_patch(recipe) else recipe.dunes.layout
    if layout in (AUTO, "flat", "heaps") or recipe.vegetation.cover or not any(wind_regime(recipe).fluxes):
        return ""
    natural, trend = natural_dunes(recipe), (dune_geometry(recipe).facing + 90) % 180
    is_turned = natural.trend is not None and angle_between_trends(natural.trend, trend) > _MAX_TREND_MISFIT
    if not is_turned and (natural.layout == layout or {natural.layout, layout} == {"barchan", "transverse"}):
        return ""
    return f'These winds build {natural}, not those of dunes.layout = "{layout}". Set it to "auto" to follow them.'


def _supply(recipe: RecipeFields) -> float:
    layout = "flat" if is_patch(recipe) else recipe.dunes.layout
    return _DEFAULT_SUPPLY.get(layout, 1.0) if recipe.sand.supply == AUTO else recipe.sand.supply


def _kind_and_facing(recipe: RecipeFields) -> tuple[str, float]:
    """Return the layout, with "auto" resolved, and the azimuth that its ridges face."""
    layout, wind = recipe.dunes.layout, recipe.wind.direction
    if is_patch(recipe):
        return "flat", wind
    if layout not in (AUTO, "linear"):
        return layout, wind
    natural = natural_dunes(recipe)
    if layout == "linear" and natural.layout != "linear":
        return layout, (wind + 90) % 360
    turn = 0.0 if natural.trend is None else (natural.trend - wind) % 180 - 90  # to the crest's windward normal
    return natural.layout, (wind + turn) % 360
