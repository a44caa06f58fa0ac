"""The unlit colour of the surface: the Blender material as it looks from far off. All its numbers are tuned."""

import numpy as np

from ..grid.bands import assemble_bands
from ..grid.filters import smoothstep
from ..state.terrain import Terrain
from ..util.arrays import Floats
from . import constants
from .cover import Cover, ShadingContext, ramp
from .palette import DAMP_DARKENING, Colour, Palette

_PEBBLE_TONE = 0.9  # pebbles are darker than the silt between them, and shade it
_TRACK_DARKENING = 0.3  # prints lie partly in their own shade
_BED_THICKNESS = 2.5  # m, of the rock's strata


def base_colour(terrain: Terrain) -> Floats:
    """Return a terrain's albedo in linear RGB, as `[row, column, channel]`."""
    desert = ShadingContext(terrain)
    return assemble_bands(terrain.height.shape, lambda rows: np.moveaxis(albedo(desert, desert.cover(rows)), 0, -1))


def roof_colour(palette: Palette) -> Floats:
    """Return the albedo of an obstacle's top, which is mud under dust."""
    return np.array(palette.mud(constants.ROOF_SAND), np.float32)


def albedo(desert: ShadingContext, cover: Cover) -> Floats:
    """Return the albedo of a band of rows in linear RGB, as `[channel, row, column]`."""
    colour = _sand_colour(desert, cover)
    if cover.sand.min() < 1:
        colour = _mix(cover.sand, _ground_colour(desert, cover), colour)
    if "tracks" in desert.terrain.outputs:
        colour *= 1 - _TRACK_DARKENING * desert.terrain.outputs["tracks"][cover.rows]
    if cover.damp.any():
        colour *= 1 - DAMP_DARKENING * cover.damp
    if cover.plants.any():
        thickness = smoothstep(cover.plants, *constants.THATCH_RANGE)
        tint = _mix(thickness, _rgb(constants.STRAW_TINT), _rgb(constants.THATCH_TINT))
        colour = _mix(cover.plants, colour, tint * _rgb(desert.palette.plants))
    return np.clip(colour, 0, 1, out=colour)


def _sand_colour(desert: ShadingContext, cover: Cover) -> Floats:
    """Return the sand's albedo. Coarse grains stay in hollows and on thin sand, and roll to the feet of slip faces."""
    noise, thin = cover.noise, smoothstep(desert.terrain.sand[cover.rows], constants.THIN_SAND_DEPTH, 0.0)
    prominence = desert.coarse_grid("prominence", cover.rows)
    sorting = constants.THIN_SAND_WEIGHT * thin + constants.PROMINENCE_WEIGHT * prominence
    sorting = sorting + 0.7 * noise["broad"] + 0.8 * noise["wisps"] - 0.72
    start, end, extra = constants.LAG_PATCH
    coarse = ramp(sorting, *constants.SORTING_RAMP) + extra * smoothstep(sorting, start, end)
    descent = desert.coarse_grid("descent", cover.rows)
    coarse += cover.slip * (ramp(descent, *constants.FOOT_RAMP) - 0.6 * coarse)
    tone = 0.9 + 0.2 * noise["fine"] - cover.slip * (0.03 + constants.FOOT_DARKENING * descent)
    return _mix(coarse, _rgb(desert.palette.sand), _rgb(desert.palette.coarse)) * tone


def _ground_colour(desert: ShadingContext, cover: Cover) -> Floats:
    """Return the albedo of the ground between the dunes, under its veil of blown sand."""
    noise, palette = cover.noise, desert.palette
    floor, exposure = _INTERDUNES[desert.interdune](_rgb(palette.ground), noise)
    drift = np.maximum(desert.coarse_grid("drift", cover.rows), 0) ** np.float32(constants.DRIFT_EXPONENT)
    supply = 0.3 * drift + 0.36 * noise["streamers"] - 0.5 * noise["broad"] + 0.3 * noise["fine"]
    veil = constants.MAX_VEIL * smoothstep(supply, 0.08, 0.48) * (1 - exposure)
    coarse = constants.VEIL_COARSENESS
    floor = _mix(veil, floor, (1 - coarse) * _rgb(palette.sand) + coarse * _rgb(palette.coarse))
    if not cover.rock.any():
        return floor
    beds = np.sin((desert.terrain.height[cover.rows] / _BED_THICKNESS + 4 * noise["wisps"]) * np.float32(2 * np.pi))
    beds *= np.float32(0.07 * min(_BED_THICKNESS / desert.terrain.cell_size, 1) ** 2)  # or they would alias
    return _mix(cover.rock, floor, _rgb(palette.ground) * constants.CLIFF_TONE * (0.6 + 0.8 * noise["fine"] + beds))


def _gravel(ground: Floats, noise: dict[str, Floats]) -> tuple[Floats, Floats]:
    """Return gravel's colour and its exposure, the share that stands clear of blown sand; each interdune does so."""
    paved = smoothstep(noise["broad"] + 0.25 * noise["fine"] + 0.15 * noise["wisps"], 0.58, 0.8)
    tone = _PEBBLE_TONE * (constants.SILT_TONE - constants.PAVEMENT_DARKENING * paved)
    return ground * (tone * ramp(noise["fine"], 0.25, 0.75, 1.12, 0.88)), constants.PAVEMENT_EXPOSURE * paved


def _salt_pan(ground: Floats, noise: dict[str, Floats]) -> tuple[Floats, Floats]:
    crust = ramp(noise["broad"] + 0.14 * noise["fine"], 0.44, 0.58, *constants.CRUST)
    tone = 0.85 + 0.25 * noise["fine"]
    return _mix(crust, ground, _rgb(constants.SALT)) * tone, constants.CRUST_EXPOSURE * crust


def _damp_flat(ground: Floats, noise: dict[str, Floats]) -> tuple[Floats, Floats]:
    dry = smoothstep(noise["broad"] + 0.55 * noise["wisps"] + 0.45 * noise["fine"], 0.92, 1.16)
    crust = (1 - constants.DRY_SALT) * ground + constants.DRY_SALT * _rgb(constants.SALT)
    return _mix(dry, constants.WET_TONE * ground, crust), _mix(dry, *constants.FLAT_EXPOSURE)


def _rock(ground: Floats, noise: dict[str, Floats]) -> tuple[Floats, Floats]:
    outcrop = smoothstep(noise["broad"] + 0.35 * noise["wisps"], 0.7, 0.75)
    tone = 0.3 + 0.6 * noise["broad"] + 0.45 * noise["fine"] + 0.11 * outcrop
    return ground * tone, constants.ROCK_EXPOSURE * smoothstep(noise["wisps"], 0.35, 0.6)


_INTERDUNES = {"gravel": _gravel, "salt-pan": _salt_pan, "damp-flat": _damp_flat, "rock": _rock}


def _rgb(colour: Colour) -> Floats:
    return np.array(colour, np.float32)[:, None, None]


def _mix(share: Floats, first: Floats | float, second: Floats | float) -> Floats:
    return first + share * (second - first)
