"""Chooses where a camera stands, as a photographer would: by trying many places, and keeping the best picture.

Each trial is a tiny picture, traced over the height grid under the scene's sun. It is good if light and shade draw
forms all over it, with ridge behind ridge and an uneven skyline. Azimuths are in degrees, and the numbers are tuned.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..util.arrays import Doubles, Floats

SENSOR_WIDTH = 36.0  # mm
_TRIALS, _FINALISTS, _RETRIES = 260, 8, 12  # each finalist is tried again so many times, a few steps away
_ROWS, _COLUMNS, _STEPS = 14, 18, 90  # of a trial's picture, and along each of its sight lines
_SHADOW_STEPS = np.geomspace(1.5, 400, 9)  # cells toward the sun
_ASPECT = 9 / 16
_SKY_SHARE = 0.3  # of the picture's height, above the skyline
_OFF_SUN = (24.0, 105.0)  # the camera looks this far to either side of the sun: sand has its sheen against the light
_MAX_FOOTING, _STEEP = 0.3, 0.45  # gradients: of a place to stand, and of a face that is bare of ripples
_SKYLIGHT = 0.2  # on level ground, relative to the sun's light there
_MIN_SUN_ELEVATION = 2.0  # degrees: at twilight the glow of the sky stands in for the sun


@dataclass(frozen=True)
class Relief:
    """The surface over which a camera is placed, as grids with north up."""

    height: Floats
    sand: Floats
    cell: float
    tiles: bool

    @classmethod
    def from_points(cls, position: Floats, sand: Floats, extent: Sequence[float], tiles: bool) -> "Relief":
        """Grid the vertices of a mesh, however it has been edited. Gaps take the nearest vertex's values."""
        from scipy import ndimage  # enabling the add-on must not load it

        columns = max(round(math.sqrt(len(position) * extent[0] / extent[1])) - 2, 2)  # it has a border of vertices
        cell = extent[0] / columns
        rows = max(round(extent[1] / cell), 2)
        row = np.clip(rows / 2 - position[:, 1] / cell, 0, rows - 1).astype(np.intp)
        column = np.clip(columns / 2 + position[:, 0] / cell, 0, columns - 1).astype(np.intp)
        vertex = np.full((rows, columns), -1, np.int32)
        vertex[row, column] = np.arange(len(position), dtype=np.int32)
        if (vertex < 0).any():
            vertex = vertex[
                tuple(ndimage.distance_transform_edt(vertex < 0, return_distances=False, return_indices=True))
            ]
        return cls(position[vertex, 2], sand[vertex], cell, tiles)

    def sample(self, east: Doubles, north: Doubles, grid: Floats | None = None) -> Doubles:
        """Return the height, or another of the grids, at places in metres from the centre."""
        from scipy import ndimage  # enabling the add-on must not load it

        rows, columns = self.height.shape
        cells = (rows - 1) / 2 - north / self.cell, (columns - 1) / 2 + east / self.cell
        mode = "grid-wrap" if self.tiles else "nearest"
        return ndimage.map_coordinates(self.height if grid is None else grid, cells, order=1, mode=mode)

    def heights_round(self, east: float, north: float) -> Floats:
        """Return the heights of the four samples round a point."""
        rows, columns = self.height.shape
        row, column = math.floor((rows - 1) / 2 - north / self.cell), math.floor((columns - 1) / 2 + east / self.cell)
        return self.height[np.ix_(np.arange(row, row + 2) % rows, np.arange(column, column + 2) % columns)]

    def slopes(self, east: Doubles, north: Doubles) -> tuple[Doubles, Doubles]:
        """Return the gradient toward the east and toward the north."""
        here = self.sample(east, north)
        x, y = self.sample(east + self.cell, north), self.sample(east, north + self.cell)
        return (x - here) / self.cell, (y - here) / self.cell


@dataclass(frozen=True)
class Style:
    """A kind of photograph."""

    lens: float  # mm
    clearance: float  # m above the sand
    nearest: float  # m: anything nearer is only in the way
    foreground: float  # the share of the picture that ripples should fill


STYLES = {
    "ground": Style(55.0, 1.7, 2.5, 0.0),
    "low": Style(28.0, 0.9, 1.0, 0.4),
    "long": Style(150.0, 1.7, 60.0, 0.0),
}


class Viewpoint(NamedTuple):
    """Where a camera stands, in metres, and where it looks, in degrees."""

    east: float
    north: float
    azimuth: float
    skyline: float  # its elevation


def pitch_for(skyline: float, lens: float) -> float:
    """Return the pitch at which a skyline so many degrees high lies about a third of the way down the picture."""
    return skyline - math.degrees(math.atan((0.5 - _SKY_SHARE) * _ASPECT * SENSOR_WIDTH / lens))


def find_viewpoint(relief: Relief, style: Style, sun_azimuth: float, sun_elevation: float) -> Viewpoint:
    """Return the best of many viewpoints under this sun."""
    rng, sun = np.random.default_rng(0), np.radians([sun_azimuth, max(sun_elevation, _MIN_SUN_ELEVATION)])
    limits = 0.42 * relief.cell * np.array(relief.height.shape[::-1])
    places = rng.uniform(-limits, limits, (6 * _TRIALS, 2))
    # Half are the highest of them, which have the widest views.
    places = places[np.argsort(np.hypot(*relief.slopes(*places.T)) > _MAX_FOOTING, kind="stable")][: 4 * _TRIALS]
    places = np.r_[places[: _TRIALS // 2], places[np.argsort(-relief.sample(*places.T))][: _TRIALS // 2]]
    trials = np.c_[places, sun_azimuth + rng.uniform(*_OFF_SUN, _TRIALS) * rng.choice([-1, 1], _TRIALS)]

    finalists = trials[np.argsort(-_judge(relief, style, trials, sun)[0])[:_FINALISTS]]
    steps = rng.normal(size=(_RETRIES, _FINALISTS, 3)) * (6 * relief.cell, 6 * relief.cell, 250 / max(style.lens, 35))
    trials = np.r_[finalists, (finalists + steps).reshape(-1, 3)]
    trials[:, :2] = np.clip(trials[:, :2], -limits, limits)
    scores, skylines = _judge(relief, style, trials, sun)
    (east, north, azimuth), skyline = trials[np.argmax(scores)].tolist(), skylines[np.argmax(scores)]
    return Viewpoint(east, north, azimuth % 360, math.degrees(math.atan(skyline)))


def _judge(relief: Relief, style: Style, trials: Doubles, sun: Doubles) -> tuple[Doubles, Doubles]:
    """Return the score of each (east, north, azimuth), and the gradient of the sight line to its skyline."""
    east, north, azimuths = trials.T[..., None, None]
    bearings = np.radians(azimuths) + np.arctan(np.linspace(-0.5, 0.5, _COLUMNS) * SENSOR_WIDTH / style.lens)[:, None]
    steps = np.geomspace(min(style.nearest, 8.0) / 2, 2 * relief.cell * max(relief.height.shape), _STEPS)
    heights = relief.sample(east + np.sin(bearings) * steps, north + np.cos(bearings) * steps)
    highest = np.maximum.accumulate((heights - relief.sample(east, north) - style.clearance) / steps, axis=2)
    skyline, frame = np.percentile(highest[..., -1], 90, axis=1), _ASPECT * SENSOR_WIDTH / style.lens
    levels = (highest - skyline[:, None, None]) / frame + 1 - _SKY_SHARE  # from 0 at the picture's foot to 1 at its top

    hit = (levels[..., None] < np.linspace(0.02, 0.98 - _SKY_SHARE, _ROWS)).sum(axis=2)  # [trial, column, row]
    distance = steps[np.minimum(hit, _STEPS - 1)]
    east, north = east + np.sin(bearings) * distance, north + np.cos(bearings) * distance
    picture = _Picture(
        hit < _STEPS, distance, *_light(relief, east, north, sun), relief.sample(east, north, relief.sand)
    )
    footing = np.hypot(*relief.slopes(*trials.T[:2])) > _MAX_FOOTING
    return _score(picture, style) + 8 * np.minimum(levels[..., -1].std(axis=1), 0.08) - 3 * footing, skyline


class _Picture(NamedTuple):
    """What each pixel of each trial shows, from the foot of the picture up to its skyline."""

    is_land: np.ndarray
    distance: Doubles
    sunlight: Doubles  # relative to that on level ground
    gradient: Doubles
    sand: Doubles


def _light(relief: Relief, east: Doubles, north: Doubles, sun: Doubles) -> tuple[Doubles, Doubles]:
    """Return the sunlight at these places, with cast shadows, and the gradient of the surface there."""
    x, y, rise = math.sin(sun[0]), math.cos(sun[0]), math.tan(sun[1])
    (slope_x, slope_y), height = relief.slopes(east, north), relief.sample(east, north)
    gradient = np.hypot(slope_x, slope_y)
    light = np.maximum(1 - (slope_x * x + slope_y * y) / rise, 0) / np.hypot(gradient, 1)
    for reach in _SHADOW_STEPS * relief.cell:
        lit = light > 0
        light[lit] *= relief.sample(east[lit] + x * reach, north[lit] + y * reach) < height[lit] + rise * reach
    return light, gradient


def _score(picture: _Picture, style: Style) -> Doubles:
    """Return the merit of each trial's picture."""

    def share(where: np.ndarray) -> Doubles:
        mean: Doubles = where.mean(axis=(1, 2))
        return mean

    land, distance = picture.is_land, picture.distance
    tone, depth = np.log(_SKYLIGHT + picture.sunlight), np.log(distance)
    # Any change of tone counts, and a hard edge little more than a soft one, so that no large part is left blank.
    across, up = (share(np.tanh(5 * np.abs(np.diff(tone * land, axis=axis)))) for axis in (1, 2))
    forms = 1.5 * across + 0.6 * up  # crests that lead into the picture are better than bands across it
    ridges = share((np.diff(depth, axis=2) > 0.35) & land[..., 1:])
    shade = share((picture.sunlight < 0.15) & land)
    rippled = (distance < 0.45 * style.lens) & (picture.gradient < _STEEP) & (picture.sand > 0.2)
    foreground = np.minimum(share(rippled & (picture.sunlight > 0.15)), style.foreground) / (style.foreground + 0.1)
    # From near by, a slip face is a blank wall, and its brink shows the grid.
    walls = share((picture.gradient > _STEEP) & (distance < 1.2 * style.lens) & land)
    flaws = 4 * np.abs(shade - 0.25) + 5 * walls + 4 * np.maximum(share(~land) - 0.15, 0)
    flaws += 9 * share((np.diff(depth, axis=2) > 1.5) & land[..., 1:])  # a foreground that is cut off from the rest
    flaws += 4 * np.maximum(share((picture.gradient > _STEEP) & land) - 0.16, 0)
    flaws += 6 * share(distance < style.nearest) + 3 * share(rippled & (picture.sunlight < 0.15))
    merit: Doubles = (
        3 * forms + 2.8 * np.sqrt(ridges) + 2.5 * foreground + 1.8 * share((picture.sand > 0.3) & land) - flaws
    )
    return merit
