"""A station's wind record, and its reduction from thousands of rows to a few winds that move the same sand.

The rows are binned into direction sectors. A sector keeps its flux through its speed and share, and its flux vector
through its direction and spread. Both add, so the regime's total, resultant and directionality are the record's, but
for rounding.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...util.arrays import Doubles
from ...util.errors import InputError
from ..regime import KNOT, Regime, Season, steadiness
from ..transport import Transport
from .notes import UNIT_OPTION

_SECTORS = 12
_NEGLIGIBLE_SHARE = 0.02  # share of the sand
_SECTOR_WIDTH = 360 / _SECTORS  # degrees
_MAX_SPREAD = 60.0  # degrees
_SHARE_DIGITS = 4
_BISECTIONS = 60


@dataclass(frozen=True, eq=False)
class Record:
    """A station's measured winds. Each row stands for the same share of the year, unless the record is a wind rose."""

    name: str
    speed: Doubles  # m/s
    direction: Doubles  # degrees clockwise from north, where it blows from
    dropped: int  # rows
    columns: dict[str, str]  # the name, or else the number, of "speed" and "direction", or of "u" and "v"
    unit: str  # of the file's speeds
    unit_assumed: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # those of the notes that could make the figures wrong
    frequency: Doubles | None = None  # of each row of a rose

    @property
    def shares(self) -> Doubles:
        """Each row's share of the year."""
        weights = np.ones(self.speed.size) if self.frequency is None else self.frequency
        return weights / weights.sum()

    def regime(self, transport: Transport) -> Regime:
        """Return at most twelve winds that move the same sand the same way. Raise InputError if no sand moves."""
        return Regime(self.seasons(transport.threshold), transport)

    def seasons(self, threshold: float) -> tuple[Season, ...]:
        """Return the winds of `regime` for a threshold speed in m/s, the strongest first."""
        self._check_moves_sand(threshold)
        sectors = _merge_negligible(_bin_sectors(self.direction, self._drift(threshold), self._weights))
        sectors.sort(key=lambda sector: -sector.drift)
        seasons = [_equivalent_season(sector, threshold) for sector in sectors]
        while sum(season.share for season in seasons) > 1:  # by rounding, when the wind never drops
            longest = max(range(len(seasons)), key=lambda index: seasons[index].share)
            share = round(seasons[longest].share - 10**-_SHARE_DIGITS, _SHARE_DIGITS + 1)
            seasons[longest] = replace(seasons[longest], share=share)
        return tuple(seasons)

    def drift_potentials(self, threshold: float) -> Doubles:
        """Return each row's part of the drift potential, in Fryberger's vector units."""
        return self._drift(threshold) / KNOT**3 / self.speed.size

    def resultant(self, threshold: float) -> tuple[float, float]:
        """Return the direction in degrees toward which sand drifts, and the directionality from 0 to 1."""
        self._check_moves_sand(threshold)
        weights = self._drift(threshold)
        vector = np.sum(weights * np.exp(1j * np.radians(self.direction + 180))) / weights.sum()
        return float(np.angle(vector, deg=True) % 360), float(min(abs(vector), 1.0))

    def _drift(self, threshold: float) -> Doubles:
        """Return each row's weight in Lettau and Lettau's flux law, u^2 (u - threshold)."""
        return self.speed**2 * np.maximum(self.speed - threshold, 0.0) * self._weights

    @property
    def _weights(self) -> Doubles:
        """Each row's weight, with a mean of 1."""
        return np.ones(self.speed.size) if self.frequency is None else self.shares * self.speed.size

    def _check_moves_sand(self, threshold: float) -> None:
        if not self._drift(threshold).any():
            raise InputError(
                f"No wind in {self.name} is above the threshold of {threshold:.3g} m/s, so no sand moves: the fastest "
                f"is {self.speed.max():.3g} m/s, reading the file in {self.unit}. Check {UNIT_OPTION}, "
                "or lower --threshold (in a recipe, sand.grain or climate.moisture)."
            )


@dataclass(frozen=True)
class _Sector:
    """Sums over the rows of one direction sector, divided by the number of rows in the record."""

    time: float  # share of the rows that are above the threshold
    drift: float
    vector: complex  # the drift as a vector, whose phase is the bearing that the wind blows from

    def __add__(self, other: "_Sector") -> "_Sector":
        return _Sector(self.time + other.time, self.drift + other.drift, self.vector + other.vector)

    @property
    def steadiness(self) -> float:
        """The sector's resultant drift over its total drift."""
        return abs(self.vector) / self.drift


def _bin_sectors(direction: Doubles, drift: Doubles, time: Doubles) -> list[_Sector]:
    """Sum the rows into direction sectors, and return those that move sand."""
    bearings, weights = direction[drift > 0], drift[drift > 0]
    # The edges are placed round the sector that moves the most sand, so that none splits the prevailing wind.
    by_degree, width = np.bincount(bearings.round().astype(int) % 360, weights, 360), int(_SECTOR_WIDTH)
    taper = 1 + np.hanning(width)  # of windows that hold the same winds, prefer the one centred on them
    edge = float(np.correlate(np.concatenate([by_degree, by_degree[: width - 1]]), taper).argmax()) - 0.5
    index = ((bearings - edge) % 360 // _SECTOR_WIDTH).astype(int) % _SECTORS
    angles = np.radians(bearings)
    parts = (time[drift > 0], weights, weights * np.cos(angles), weights * np.sin(angles))
    sums = np.array([np.bincount(index, part, _SECTORS) for part in parts]).T / drift.size
    return [_Sector(time, total, complex(north, east)) for time, total, north, east in sums.tolist() if total]


def _merge_negligible(sectors: list[_Sector]) -> list[_Sector]:
    """Merge each negligible sector into the nearest one whose spread can then stand for both."""
    min_drift = _NEGLIGIBLE_SHARE * sum(sector.drift for sector in sectors)
    for small in sorted((sector for sector in sectors if sector.drift < min_drift), key=lambda sector: sector.drift):
        others = [sector for sector in sectors if sector is not small]
        hosts = [sector for sector in others if (sector + small).steadiness >= steadiness(_MAX_SPREAD)]
        if hosts:
            host = min(hosts, key=lambda sector: abs(cmath.phase(sector.vector * small.vector.conjugate())))
            return _merge_negligible([sector + small if sector is host else sector for sector in others])
    return sectors


def _equivalent_season(sector: _Sector, threshold: float) -> Season:
    """Return the one wind that has a sector's drift and drift vector."""

    def weight(speed: float) -> float:
        return speed**2 * (speed - threshold)

    mean = sector.drift / sector.time
    exact = _bisect(weight, mean, threshold, threshold + mean ** (1 / 3))
    # The speed is rounded up, and the share makes good the difference: near the threshold it is large.
    speed = math.ceil(round(exact * 100, 6)) / 100
    speed = speed if speed > threshold else round(speed + 0.01, 2)
    spread = _bisect(lambda swing: -steadiness(swing), -sector.steadiness, 0.0, _MAX_SPREAD)
    share = float(f"{sector.drift / weight(speed):.{_SHARE_DIGITS}g}")
    return Season(round(math.degrees(cmath.phase(sector.vector)) % 360, 1) % 360, speed, round(spread, 1), share)


def _bisect(rising: Callable[[float], float], value: float, low: float, high: float) -> float:
    """Solve `rising(x) = value` by bisection: importing scipy.optimize would take longer than reading most records."""
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return high
