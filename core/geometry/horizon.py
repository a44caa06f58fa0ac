"""Extends a field to the horizon: by copies if it tiles, or else by an apron that levels its edge out to a plain."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..util.arrays import Doubles, Floats, Ints

# All tuned.
_STRETCH, _SHEAR = (0.8, 1.25), (-0.35, 0.35)  # ranges for the distant copies
_HORIZON = 18  # field lengths
_MIN_TILE, _PATCH_HORIZON = 50.0, 4000.0  # m: the shortest field that is copied, and the horizon of a shorter one
_MAX_COPIES = 100  # on each side
_RINGS = 22  # of the apron's vertices
_FIRST_RING = 0.004  # field lengths from the edge
_SMOOTHING = 0.6  # metres of blur along the edge per metre outward
_DECAY_LENGTH = 0.45  # field lengths over which the apron's difference from the plain falls by a factor of e


def horizon_distance(extent: Sequence[float]) -> float:
    """Return the distance in metres to the outer edge of the copies or the apron."""
    return _HORIZON * max(extent) if max(extent) >= _MIN_TILE else _PATCH_HORIZON


def is_repeated(tiles: bool, extent: Sequence[float]) -> bool:
    """Return whether copies of a field surround it. Those of a very small one would not reach the horizon."""
    return bool(tiles) and max(extent) >= _MIN_TILE


def copy_counts(extent: Sequence[float]) -> tuple[int, int]:
    """Return the number of copies on each side of the field, along the east and north axes."""
    east, north = (min(math.ceil(horizon_distance(extent) / side), _MAX_COPIES) for side in extent)
    return east, north


def copy_matrices(extent: Sequence[float], east: int, north: int) -> Floats:
    """Return a column-major 4 x 4 matrix for each copy, with `east` and `north` copies on each side of the field.

    Exact copies would line up toward the horizon. So beyond the nearest, whole rows and columns of them are stretched
    and sheared, which keeps their edges together.
    """
    rng = np.random.default_rng(0)

    def strips(count: int, side: float) -> tuple[Doubles, Doubles]:
        """Return a random (stretch, shear) and the centre of each row or column of copies."""
        step = np.column_stack([rng.uniform(*limits, 2 * count + 1) for limits in (_STRETCH, _SHEAR)])
        step[count - 1 : count + 2] = 1, 0
        centre = (step.cumsum(axis=0) - step / 2) * side
        return step, centre - centre[count]

    (x_step, x_centre), (y_step, y_centre) = strips(east, extent[0]), strips(north, extent[1])
    matrices = np.tile(np.eye(4, dtype=np.float32), (2 * east + 1, 2 * north + 1, 1, 1))
    matrices[..., 0, :2], matrices[..., 1, :2] = x_step[:, None], y_step[:, ::-1]
    matrices[..., 3, :2] = x_centre[:, None] + y_centre[:, ::-1]
    return np.delete(matrices.reshape(-1, 4, 4), east * (2 * north + 1) + north, axis=0)


def copy_shifts(matrices: Floats) -> tuple[Floats, Floats]:
    """Return, for each copy, the vectors whose products with a point's (x, y, 1) are its shifts east and north."""
    moves = (matrices - np.eye(4, dtype=np.float32))[:, [0, 1, 3]]
    return moves[..., 0], moves[..., 1]


def rim_vertices(position: Floats, extent: Sequence[float]) -> Ints:
    """Return the indices of the vertices on the field's edge, in anticlockwise order."""
    outward = np.maximum(np.abs(position[:, 0]) / extent[0], np.abs(position[:, 1]) / extent[1])
    indices = np.flatnonzero(np.abs(outward - 0.5) < 1e-5)
    return indices[np.argsort(np.arctan2(position[indices, 1], position[indices, 0]))].astype(np.int32)


def apron_mesh(
    edge: Floats, layers: Mapping[str, Floats], size: float, radius: float
) -> tuple[Ints, dict[str, Floats]]:
    """Return the apron's quads, and its vertices' `position` and layers, from the `edge` out to `radius` metres."""
    distance = np.r_[0, np.geomspace(_FIRST_RING * size, radius, _RINGS - 1)][:, None]
    perimeter = np.hypot(*(edge - np.roll(edge, 1, axis=0))[:, :2].T).sum()
    blur = np.exp(-0.5 * (2 * np.pi * np.arange(len(edge) // 2 + 1) * _SMOOTHING * distance / perimeter) ** 2)

    def extend(values: Floats, plain: float) -> np.ndarray:
        smooth: np.ndarray = np.fft.irfft(np.fft.rfft(values - plain) * blur, len(edge))
        return plain + smooth * np.exp(-distance / (_DECAY_LENGTH * size))

    plan = edge[:, :2] * (1 + distance / np.abs(edge[:, :2]).max(axis=1))[..., None]
    position = np.dstack([plan, extend(edge[:, 2], float(np.percentile(edge[:, 2], 25)))])
    arrays = {name: extend(values, float(np.median(values))).ravel() for name, values in layers.items()}
    vertex = np.arange(_RINGS * len(edge), dtype=np.int32).reshape(_RINGS, -1)
    following = np.roll(vertex, -1, axis=1)
    quads = np.stack([vertex[:-1], vertex[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)
    return quads, {name: values.astype(np.float32) for name, values in (arrays | {"position": position}).items()}
