"""The single prints that make up a recipe's tracks, and the image of their reliefs.

Blender's own process uses this module, so it needs only numpy.
"""

import functools
import zlib
from dataclasses import dataclass

import numpy as np

from ..grid.curves import lengths_along, points_at, smooth_curve, unit_tangents
from ..recipe import Recipe
from ..recipe.placements import TRACK_KINDS, Track
from ..util.arrays import Doubles, Floats

TILE_SIZE, VARIANTS, TILE_TEXELS = 0.8, 4, 96  # m across a print's tile; tiles of each kind; texels across each
REACH = 0.39  # m from a print's middle, beyond which it changes nothing
MAX_RELIEF = 0.1  # m, up or down
TERRACING = 0.75  # the share of a slope that a foot levels: it leaves a scar above, and a slide of sand below
MAX_PRESSED_CELL = 0.02  # m: a terrain this fine holds the prints in its own heights

_STEPS = {"footprints": 0.62, "camel": 0.56, "tyres": 0.24}  # m from print to print
_STRADDLES = {"footprints": 0.1, "camel": 0.13, "tyres": 0.78}  # m to each side of the line
_TREAD = 0.08  # m from lug to lug; it divides a step


@dataclass(frozen=True)
class Prints:
    """Prints, with a row for each."""

    position: Doubles  # m east and north
    ahead: Doubles  # the direction of the print's own x
    aside: Doubles  # and of its y, which is mirrored on the left
    tile: Doubles  # its column and row in `print_image`
    strength: Doubles  # three factors, on that image's channels

    @property
    def is_foot(self) -> np.ndarray:
        """Whether each is a print by itself, and not a piece of a rut."""
        return self.tile[:, 1] != TRACK_KINDS.index("tyres")


def track_prints(recipe: Recipe) -> Prints:
    """Return the prints of the recipe's tracks that lie inside its domain."""
    parts = [
        _lay_track(track, np.random.default_rng([recipe.seed, zlib.crc32(b"tracks"), number]))
        for number, track in enumerate(recipe.tracks)
    ]
    rows = np.concatenate([np.empty((0, 11)), *parts])
    inside = (np.abs(rows[:, :2]) < np.array(recipe.domain.extent) / 2 - REACH).all(axis=1)
    return Prints(*np.split(rows[inside & (rows[:, 10] > 0)], [2, 4, 6, 8], axis=1))


def _lay_track(track: Track, rng: np.random.Generator) -> Doubles:
    """Return a row for each print of a track, with the columns of `Prints`."""
    line, step, is_walked = smooth_curve(track.points, 0.1), _STEPS[track.kind], track.kind != "tyres"
    length, tangents = lengths_along(line)[-1], unit_tangents(line)
    if is_walked:
        along = np.r_[0, (step * rng.uniform(0.88, 1.12, int(length / step / 0.88))).cumsum()]
        along = along[along <= length]
    else:
        along = np.arange(0, length, step).repeat(2)
    side = np.resize([1.0, -1.0], len(along))
    ahead = np.column_stack([np.interp(along, lengths_along(line), axis) for axis in tangents.T])
    phases, jitter = rng.uniform(0, 2 * np.pi, 4), is_walked * rng.standard_normal((3, len(along)))
    sway = np.sin(along / 1.3 + phases[0]) * 0.4 + np.sin(along / 3.7 + phases[1])
    offset = side * _STRADDLES[track.kind] + sway * (0.09 if is_walked else 0.03) + 0.02 * jitter[0]
    position = points_at(line, along) + offset[:, None] * ahead[:, ::-1] * (-1, 1)
    angle = np.arctan2(ahead[:, 1], ahead[:, 0]) + is_walked * 0.14 * side + 0.09 * jitter[1]
    depth = 1 + 0.14 * jitter[2].clip(-2, 2) + 0.12 * np.sin(along / 0.9 + phases[2] + side)
    # The wind fills some stretches sooner than others.
    filling = 0.6 * np.sin(along / 2.9 + phases[3]) + 0.4 * np.sin(along / 0.77 + phases[0])
    age = np.clip(track.age * (1 + 2.2 * (1 - track.age) * np.maximum(filling, -0.1)), 0, 1)
    blurred = np.minimum(2 * age, 1)
    cosine, sine, kind = np.cos(angle), np.sin(angle), np.full(len(along), TRACK_KINDS.index(track.kind))
    strengths = depth * (1 - age) * (1 - blurred), depth * (1 - age) * blurred, (1 - age) ** 2
    columns = cosine, sine, -side * sine, side * cosine, rng.integers(VARIANTS, size=len(along)), kind, *strengths
    return np.column_stack([position, *columns])


@functools.cache
def print_image() -> Floats:
    """Return a row of tiles for each kind of track. The channels are a fresh and an old relief in metres, and a mask.

    The mask is 1 where the sand is disturbed. Rows run along a print's y, and columns along its x.
    """
    rng, axis = np.random.default_rng(1), ((np.arange(TILE_TEXELS) + 0.5) / TILE_TEXELS - 0.5) * TILE_SIZE
    x, y = np.meshgrid(axis, axis)
    fade = np.clip((REACH - np.hypot(x, y)) / 0.08, 0, 1)

    def tile(kind: str) -> Doubles:
        lumps = _blurred(rng.standard_normal((3, *x.shape)), 0.022)
        lumps /= lumps.std()
        relief, mask = (
            _rut(x, y, lumps) if kind == "tyres" else _pit(x + 0.008 * lumps[0], y + 0.007 * lumps[1], lumps[2], kind)
        )
        relief += 0.003 * lumps[2] * mask * (np.cos(np.pi * x / _STEPS[kind]) ** 2 if kind == "tyres" else 1)
        return np.dstack([_blurred(relief, 0.006), _blurred(relief, 0.04), mask]) * fade[..., None]

    return np.vstack([np.hstack([tile(kind) for _ in range(VARIANTS)]) for kind in TRACK_KINDS]).astype(np.float32)


def _pit(x: Doubles, y: Doubles, lumps: Doubles, kind: str) -> tuple[Doubles, Doubles]:
    """Return the relief and mask of a footprint. Dry sand runs back into it, so its walls lie at repose."""
    if kind == "camel":  # a round pad, cleft between two toes
        outline = np.hypot(x * 0.88, np.abs(y) - 0.04 * _ease(x, -0.1, 0.08)) - 0.098
        floor = -0.03 + 0.022 * np.exp(-((y / 0.016) ** 2)) * _ease(x, -0.05, 0.05)
    else:  # the heel strikes, and the toes dig in and throw sand back
        outline = np.hypot(np.maximum(np.abs(x) - 0.085, 0), y + 0.08 * x) - 0.092 - 0.07 * x
        floor = -0.036 - 0.016 * _ease(x, 0.0, 0.07) + 0.014 * np.exp(-(((x + 0.01) / 0.04) ** 2))
    rim = (
        (0.008 if kind == "camel" else 0.012)
        * (1 - 3 * x + 0.35 * lumps * _ease(outline, -0.04, 0.0))
        * np.exp(-((np.maximum(outline, 0) / 0.055) ** 1.5))
    )
    return np.maximum(rim + 0.75 * np.minimum(outline, 0), floor), _ease(outline, 0.14, 0.0)


def _rut(x: Doubles, y: Doubles, lumps: Doubles) -> tuple[Doubles, Doubles]:
    """Return the relief and mask of a piece of a rut, which joins the next piece."""
    outline = np.abs(y) - 0.19 + 0.005 * lumps[0] * np.cos(np.pi * x / _STEPS["tyres"]) ** 2
    tread = 0.005 * np.cos(2 * np.pi * (x + 0.5 * np.abs(y)) / _TREAD)
    rim = 0.022 * np.exp(-((np.maximum(outline, 0) / 0.07) ** 1.5))
    return np.maximum(rim + 0.65 * np.minimum(outline, 0), tread - 0.03), _ease(outline, 0.14, 0.03)


def _ease(value: Doubles, start: float, end: float) -> Doubles:
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((value - start) / (end - start), 0, 1))


def _blurred(tiles: Doubles, metres: float) -> Doubles:
    wavenumber = 2 * np.pi * np.fft.fftfreq(TILE_TEXELS, TILE_SIZE / TILE_TEXELS)
    return np.fft.ifft2(np.fft.fft2(tiles) * np.exp(-0.5 * metres**2 * (wavenumber[:, None] ** 2 + wavenumber**2))).real
