"""Turns a raster's numbers into heights: which have no data, whether the rest are metres, and if they are coarse."""

import json
import math
from pathlib import Path

import numpy as np

from ...util.arrays import Floats, Mask
from ...util.errors import InputError
from ...util.text import read_text
from .heightmap import Heightmap
from .raster import Raster

_OVERSHOOT = 0.05  # resampling carries a picture's values a little beyond 0 and 1
_MAX_LENGTH = 1e7  # m from zero: more than any planet's radius on which dunes are known
_FILL_VALUE = 1e30  # programs mark gaps with a float type's extremes, and do not always say so
_VOIDS = (
    -1e10,
    -999999,
    -99999,
    -32768,
    -32767,
    -10000,
    -9999,
    -999,
    9999,
    32767,
    65535,
    99999,
)  # and surveys with these
_VOID_GAP = 1000  # such a value is a gap if all the ground lies this far above or below it
_COLLAR_GAP = 30  # and zeros that reach the edge, if it lies this far above them

# For the warnings of terraces: heights stored so coarsely that slopes become steps.
_MAX_SAMPLED = 1_000_000  # samples
_LEVELS = 256
_LEVEL_TOLERANCE = 0.02  # of an 8-bit step: editors round a little as they widen
_MIN_SHARE_ON_LEVELS = 0.6  # share of the samples near an 8-bit level; by chance it is 0.04
_SAMPLES_PER_LEVEL = 16  # a small file has few levels, however fine its type
_TERRACE_SLOPE = 0.25  # a survey's smallest step over its cell size, from which terraces show
_ADVICE = "Export it again from its source with 16 bits or more."


def to_heightmap(raster: Raster, path: Path) -> Heightmap:
    """Mask, scale and check a raster that was read from `path`, and return it as a Heightmap."""
    data = raster.data
    missing = _no_data_mask(raster, path)
    known = data[~missing]
    if not known.size:
        raise InputError(f"{path} has no heights: every cell is no-data or transparent. Choose another area or band.")
    if not np.isfinite(known).all():
        raise InputError(f"{path} has infinite heights. Replace them with its no-data value, or with NaN.")
    scale, offset, in_metres = _scale_and_offset(raster, known)
    cell = raster.cell
    if raster.unit is not None:
        raster.notes += _survey_terrace_notes(path, known, raster.unit, cell)
    else:
        raster.notes += _picture_terrace_notes(path, known)
        if sidecar := _read_sidecar(path, raster.whole_shape or data.shape):
            (lowest, highest, cell), in_metres = sidecar, True
            if data.dtype.kind != "f":
                scale, offset = scale * (highest - lowest), lowest
    if not all(abs(float(end) * scale + offset) < _MAX_LENGTH for end in (known.min(), known.max())):
        raise InputError(
            f"{path} has heights beyond {_MAX_LENGTH:,.0f} m. It is damaged, or its no-data value is wrong."
        )
    if cell is not None and not all(1e-9 < side < _MAX_LENGTH for side in cell):
        raise InputError(f"{path} has cells of {cell[0]:g} x {cell[1]:g} m. Mend its georeference.")
    cell = cell and (cell[0] * raster.stride[0], cell[1] * raster.stride[1])
    values = _apply_scale(data, missing, scale, offset)
    return Heightmap(values, cell, in_metres, tuple(raster.notes), raster.place, raster.stride, raster.whole_shape)


def _no_data_mask(raster: Raster, path: Path) -> Mask:
    """Return the cells without data: those that the file declares, and those with a customary no-data value."""
    data = raster.data
    missing = np.zeros(data.shape, bool) if raster.missing is None else raster.missing
    if data.dtype.kind == "f":
        missing = missing | np.isnan(data) | (np.isfinite(data) & ((data > _FILL_VALUE) | (data < -_FILL_VALUE)))
    if raster.unit is None and data.dtype.kind != "f":
        return missing
    for extreme in (np.min, np.max, np.min):  # a collar of zeros may lie above a void
        if not missing.all() and _is_void(value := float(extreme(data[~missing])), data, missing):
            raster.notes.append(
                f"{path.name} does not declare {value:g} as its no-data value, but it is taken for that."
            )
            missing = missing | (data == value)
    return missing


def _is_void(value: float, data: np.ndarray, missing: Mask) -> bool:
    """Return whether the lowest or highest value of a grid marks gaps: it is customary, and far from all others."""
    if value not in (0, *_VOIDS):
        return False
    others = data[~missing & (data != value)]
    if value:
        return not (np.abs(others.astype(np.float32) - value) < _VOID_GAP).any()
    at_edge = any((side == 0).any() for side in (data[0], data[-1], data[:, 0], data[:, -1]))
    return bool(at_edge and others.size and np.ptp(others) and np.abs(others.astype(np.float32)).min() > _COLLAR_GAP)


def _scale_and_offset(raster: Raster, known: np.ndarray) -> tuple[float, float, bool]:
    """Return the factor and offset that turn stored numbers into values, and whether those are in metres."""
    if raster.unit is not None:
        return raster.unit, raster.offset, True
    lowest, highest = float(known.min()), float(known.max())
    if known.dtype.kind == "f":
        return 1.0, 0.0, not (lowest >= -_OVERSHOOT and highest <= 1 + _OVERSHOOT)
    # In the middle of a wide signed type's range, float32 could not tell ordinary heights apart.
    if known.dtype.kind == "u" or known.dtype.itemsize <= 2:
        lowest, highest = np.iinfo(known.dtype).min, np.iinfo(known.dtype).max
    span = max(highest - lowest, 1)
    return 1 / span, -lowest / span, False


def _apply_scale(data: np.ndarray, missing: Mask, scale: float, offset: float) -> Floats:
    """Return scaled float32 values. Rows go one by one, so that a large grid is never held in double precision."""
    values = np.empty(data.shape, np.float32)
    with np.errstate(invalid="ignore", over="ignore"):
        for row in range(len(data)):
            values[row] = data[row].astype(float) * scale + offset
    values[missing] = np.nan
    return values


def _read_sidecar(path: Path, shape: tuple[int, ...]) -> tuple[float, float, tuple[float, float]] | None:
    """Return the lowest height, highest height and cell size, in metres, from an `import.json` beside `path`.

    `sandsea export` writes that file. If it is absent, does not name `path` or is another program's, return None.
    """
    sidecar = path.with_name("import.json")
    if not sidecar.is_file() or json.dumps(path.name) not in (text := read_text(sidecar)):
        return None
    try:
        metadata = json.loads(text)
        if "height_min" not in metadata:
            return None
        if "tiles" in metadata:
            # Tiles share their heights' range, and each has its own size. Their other files are not heights.
            if not (tiles := [tile for tile in metadata["tiles"] if tile["files"].get("height") == path.name]):
                return None
            metadata |= tiles[0]
        lowest, highest, size = float(metadata["height_min"]), float(metadata["height_max"]), metadata["size"]
        if metadata.get("target") == "unity":  # its range ends at 65536
            highest -= (highest - lowest) / 65536
        east, north = map(float, size if isinstance(size, list) else (size, size))
        if not (math.isfinite(highest - lowest + east + north) and lowest <= highest and min(east, north) > 0):
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{sidecar} names {path.name}, but does not give its height_min, height_max and size in metres. "
            "Export it again, or move that file away."
        ) from None
    # An engine puts its first and last samples on the terrain's edges.
    return lowest, highest, (east / (shape[1] - 1), north / (shape[0] - 1))


def _picture_terrace_notes(path: Path, known: np.ndarray) -> list[str]:
    """Return a warning if a picture has only 8 bits of height. `known` holds its valid samples, as stored."""
    levels, counts = _count_levels(known)
    if len(levels) <= 2:  # level ground, or a mask
        return []
    if known.dtype.itemsize == 1:
        return [f"{path.name} has 8-bit heights, only 256 levels, so its slopes will show terraces. {_ADVICE}"]
    counts[counts.argmax()] = 0  # a sea or a plain says nothing of the slopes
    few = len(levels) <= _LEVELS and counts.sum() >= _SAMPLES_PER_LEVEL * _LEVELS
    steps = levels / (np.iinfo(known.dtype).max if known.dtype.kind in "iu" else 1) * (_LEVELS - 1)
    near = (np.abs(steps - np.rint(steps)) < _LEVEL_TOLERANCE) & (steps > 0.5)
    if few or (counts.sum() >= _SAMPLES_PER_LEVEL and counts[near].sum() > _MIN_SHARE_ON_LEVELS * counts.sum()):
        bits = 8 * known.dtype.itemsize
        return [f"{path.name} holds 8-bit data in a {bits}-bit file, so its slopes will show terraces. {_ADVICE}"]
    return []


def _survey_terrace_notes(path: Path, known: np.ndarray, unit: float, cell: tuple[float, float] | None) -> list[str]:
    """Return a warning if a georeferenced grid's height steps are large for its cell size."""
    if known.dtype.itemsize == 1:
        return _picture_terrace_notes(path, known)
    levels, _ = _count_levels(known)
    if cell is None or len(levels) <= 2 or known.size < _SAMPLES_PER_LEVEL * len(levels):
        return []
    step = float(np.diff(levels).min()) * abs(unit)
    if step < _TERRACE_SLOPE * min(cell):
        return []
    return [f"{path.name} has heights in steps of {step:.3g} m on cells of {min(cell):.3g} m, which show as terraces."]


def _count_levels(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(known[:: 1 + known.size // _MAX_SAMPLED].astype(float), return_counts=True)
