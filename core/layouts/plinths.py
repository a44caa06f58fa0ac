"""Linear and star dunes: sharp, sinuous crests on broad plinths, which are steep only near the top."""

import math

import numpy as np

from ..grid.filters import smoothstep
from ..grid.grid import Grid
from ..grid.noise import smooth_noise
from ..grid.patch import Patch
from ..grid.waves import ridge_wave
from ..recipe import Recipe, dune_geometry
from ..recipe.geometry import PLINTH_WIDTH, plinth_cover
from ..util.arrays import Floats
from .envelope import FieldEnvelope
from .placement import poisson_disc_mask

_PLINTH_SHARE = 0.55  # of a dune's height; the crest is the rest
_CREST_GRADIENT = 0.5  # of a crest's flanks at the top, beyond that of the plinth
_LINEAR_GAIN = 1.14  # makes up for the height that ridges lose where they fork, taper and meander
# Giant linear dunes are whalebacks: round, lopsided bodies that carry short crests en echelon.
_GIANT_HEIGHTS = (30.0, 65.0)  # m, between which they become so
_WHALEBACK_WIDTH, _WHALEBACK_SHARE, _WHALEBACK_SKEW, _WHALEBACK_GAIN = 21.0, 0.76, 0.22, 1.03
_ECHELON_LENGTH, _ECHELON_SWING = 0.8, 0.45  # of a crest: spacings along the ridge, and half widths to each side
_ARMS = (4, 7)  # of a star: the fewest, and one more than the most
_ARM_LENGTHS = (0.9, 1.6)  # in the plinth's radius
_TRIES = 30  # at placing each star


def lay_out_linear(recipe: Recipe, grid: Grid, rng: np.random.Generator) -> Floats:
    """Return the depth of sand of long ridges whose crests meander on straighter plinths."""
    dunes, geometry = recipe.dunes, dune_geometry(recipe)
    height, spacing, facing = geometry.height, geometry.spacing, geometry.facing
    wave = ridge_wave(rng, grid, spacing, facing, 0.35 * dunes.defects)
    bends = smooth_noise(rng, grid, 0.6 * spacing, 0.7 * spacing, facing) * np.float32(0.9 * dunes.sinuosity)
    offset = np.angle(wave * np.exp(1j * bends)) * np.float32(spacing / (2 * np.pi))  # m from the ridge's axis

    # Where sand is scarce, ridges taper out and leave wide corridors.
    presence = smooth_noise(rng, grid, 0.35 * spacing, 1.6 * spacing, facing)
    kept = plinth_cover("linear", height, spacing, geometry.supply) / plinth_cover("linear", height, spacing, 1)
    edge = float(np.quantile(presence[::4, ::4], 1 - kept))
    size = smoothstep(presence, edge - 0.5, edge + 0.3) * (0.35 + 0.65 * np.tanh(2 * np.abs(wave)))
    giant = float(smoothstep(np.array(height), *_GIANT_HEIGHTS))
    width = PLINTH_WIDTH["linear"] + giant * (_WHALEBACK_WIDTH - PLINTH_WIDTH["linear"])
    share = _PLINTH_SHARE + giant * (_WHALEBACK_SHARE - _PLINTH_SHARE)
    half_width = min(width / 2 * height, 0.5 * spacing) * np.maximum(size, 0.3)

    meander = smooth_noise(rng, grid, 0.4 * spacing, 1.9 * height, facing) * np.float32(1.5 * dunes.sinuosity * height)
    peaks = np.exp(np.float32(0.5 * dunes.variation) * smooth_noise(rng, grid, 0.4 * spacing, 2 * height, facing))
    plinth, crest_height = _plinth(np.abs(offset) / half_width), (1 - share) * height * size * peaks
    crest = _crest(np.abs(offset - meander), crest_height)
    if giant:
        body = _whaleback(offset / half_width, smooth_noise(rng, grid, 0.2 * spacing, 0.12 * spacing, facing))
        along = np.angle(ridge_wave(rng, grid, _ECHELON_LENGTH * spacing, facing + 90, 0.8)) / np.float32(np.pi)
        line = (_ECHELON_SWING * along - _WHALEBACK_SKEW) * half_width + meander / 3
        echelon = _crest(np.abs(offset - line) / 2, crest_height * (1 - along**2))
        plinth, crest = plinth + giant * (body - plinth), crest + giant * (echelon - crest)
    sand = share * height * size * plinth + crest * smoothstep(plinth, 0, 0.3)
    sand *= np.float32(_LINEAR_GAIN + giant * (_WHALEBACK_GAIN - _LINEAR_GAIN))
    return FieldEnvelope(recipe, grid).apply(sand + np.float32(geometry.sheet_depth))


def lay_out_stars(recipe: Recipe, grid: Grid, rng: np.random.Generator) -> Floats:
    """Return the depth of sand of peaks whose arms wind down their plinths."""
    geometry, sand = dune_geometry(recipe), np.zeros(grid.shape, np.float32)
    radius = min(PLINTH_WIDTH["star"] / 2 * geometry.height, 0.55 * geometry.spacing)
    cover = plinth_cover("star", geometry.height, geometry.spacing, geometry.supply)
    count = math.ceil(cover * math.prod(grid.extent) / (math.pi * radius**2))
    points = rng.random((count * _TRIES + 1, 2)) * grid.extent
    points = points[poisson_disc_mask(points, np.full(len(points), 0.42 * geometry.spacing), grid.extent)][:count]
    sizes = np.exp(0.3 * recipe.dunes.variation * np.clip(rng.standard_normal(len(points)), -2, 2))
    for point, size in zip(points, sizes, strict=True):
        size = float(size / sizes.mean())
        patch = Patch.around(grid, point, _ARM_LENGTHS[1] * radius * size, 0)
        np.maximum.at(
            sand, patch.index, _star(patch, rng, geometry.height * size, radius * size, recipe.dunes.sinuosity)
        )
    return FieldEnvelope(recipe, grid).apply(sand + np.float32(geometry.sheet_depth))


def _star(patch: Patch, rng: np.random.Generator, height: float, radius: float, sinuosity: float) -> Floats:
    """Return the height of one star dune in the middle of a patch."""
    arms, first = int(rng.integers(*_ARMS)), rng.uniform(0, 2 * math.pi)
    crests, lobes = np.zeros(patch.along.shape, np.float32), _plinth(np.hypot(patch.along, patch.across) / radius)
    for arm in range(arms):
        azimuth, length = first + 2 * math.pi * (arm + rng.uniform(-0.22, 0.22)) / arms, rng.uniform(*_ARM_LENGTHS)
        x = patch.along * math.cos(azimuth) + patch.across * math.sin(azimuth)
        y = patch.across * math.cos(azimuth) - patch.along * math.sin(azimuth)
        share = np.clip(x / (length * radius), 0, 1)  # of the way from the summit to the arm's tip
        turns, phase, curl = rng.uniform(1.2, 2.2), rng.uniform(0, 2 * math.pi), rng.uniform(-1, 1)
        meander = 0.2 * np.sqrt(share) * np.sin(2 * math.pi * turns * share + phase) + 0.5 * curl * share**2
        distance = np.hypot(np.minimum(x, 0), y - sinuosity * radius * meander * np.minimum(5 * share, 1))
        taper = (1 - share) * (0.85 + 0.15 * np.exp(-6 * share))
        crests = np.maximum(crests, _crest(distance, (1 - _PLINTH_SHARE) * height * taper))
        lobes = np.maximum(lobes, _plinth(np.hypot(share, distance / (0.6 * radius))))
    return _PLINTH_SHARE * height * lobes + crests


def _whaleback(across: Floats, lobes: Floats) -> Floats:
    """Return a whaleback's profile, about 1 on top. `across` is -1 and 1 at its feet; the noise `lobes` swells it."""
    across = np.clip(across * (1 + np.float32(0.08) * lobes), -1, 1)
    return smoothstep(np.abs(across + _WHALEBACK_SKEW * (1 - across**2)), 1.0, 0.3) * (1 + np.float32(0.09) * lobes)


def _plinth(distance: Floats) -> Floats:
    """Return a plinth's profile: 1 in its middle, and running out level where `distance` is 1."""
    return np.maximum(1 - distance, 0) ** 1.35


def _crest(distance: Floats, height: Floats) -> Floats:
    """Return the concave profile of a sharp crest of this height, at a distance in metres from it."""
    return height * np.maximum(1 - _CREST_GRADIENT / 1.5 * distance / (height + np.float32(1e-6)), 0) ** 1.5
