"""The grids that a terrain's material reads, which hold what a shader cannot tell from one point of the surface."""

import math

import numpy as np
from scipy import fft, ndimage

from ..grid.bands import resize_linear
from ..grid.directions import downwind
from ..state.terrain import Terrain
from ..util.arrays import Floats
from .normals import slopes
from .palette import COVERING_DEPTH

# All are tuned.
_MAX_FULL_RESOLUTION = 640  # cells a side; larger terrains are analysed at half their resolution
_REPOSE_MARGIN = math.radians(6)  # short of repose: a slope this near to it avalanches
_MIN_FACE_COSINE = 0.6  # the cosine of the most that a face may turn along one fall line
_FALL_BLUR = 1.2  # cells
_DEFLECTION = 1.1  # the strength of the potential flow over the relief
_MAX_LAG_GRADIENT = 0.55  # at 1, ripples would fold over
_SURROUNDINGS, _STREAK, _STREAK_BLUR = 1.5, 3.0, 0.25  # in dune lengths: the relief's deviation over its slope's


def shading_grids(terrain: Terrain) -> dict[str, Floats]:
    """Return the grids that become point attributes of the mesh, by name. One that is left out reads as zero."""
    optional = {"vegetation": terrain.vegetation, "moisture": terrain.moisture}
    optional["shelter"] = terrain.outputs.get("shelter", np.zeros(1, np.float32))
    grids = {"sand": terrain.sand} | {name: grid for name, grid in optional.items() if grid.any()}
    shape, tiles = terrain.height.shape, terrain.tiles
    coarse = tuple(side // 2 for side in shape) if max(shape) > _MAX_FULL_RESOLUTION and min(shape) > 8 else shape
    cell = terrain.extent[0] / coarse[1]
    east, north = (resize_linear(part, coarse, tiles) for part in slopes(terrain.height, terrain.cell_size, tiles))
    height, sand = resize_linear(terrain.height, coarse, tiles), resize_linear(terrain.sand, coarse, tiles)
    slope = np.hypot(east, north)
    if not slope.any():
        return grids
    derived = _wind_grids(terrain, height, sand, cell, float(height.std() / np.sqrt(np.mean(slope**2))))
    steep = (slope > math.tan(math.radians(terrain.recipe.sand.repose) - _REPOSE_MARGIN)) & (sand > COVERING_DEPTH)
    if steep.any():
        scale = steep / np.maximum(slope, np.float32(1e-6))
        derived |= _fall_lines(east * scale, north * scale, cell, tiles)
    return grids | {name: resize_linear(grid, shape, tiles) for name, grid in derived.items()}


def _wind_grids(terrain: Terrain, height: Floats, sand: Floats, cell: float, length: float) -> dict[str, Floats]:
    """Return `wind_lag`, `prominence` and `drift`, each a Fourier filter of the relief or of the sand cover."""
    rows, columns = height.shape
    relief, cover = height - height.mean(), np.minimum(sand / np.float32(2 * COVERING_DEPTH), 1)
    if not terrain.tiles:  # or the transform would join opposite edges
        margins = [(0, fft.next_fast_len(side + side // 4, real=True) - side) for side in height.shape]
        relief, cover = (_pad_periodic(grid, margins) for grid in (relief, cover))
    k_north = (-2 * np.pi * fft.fftfreq(relief.shape[0], cell)).astype(np.float32)[:, None]
    k_east = (2 * np.pi * fft.rfftfreq(relief.shape[1], cell)).astype(np.float32)
    x, y = downwind(terrain.recipe.wind.direction)
    k_along, k_squared = k_east * x + k_north * y, k_east**2 + k_north**2

    def blur(metres: float) -> Floats:
        return np.exp(np.maximum(k_squared * (-(metres**2) / 2), -30))

    def to_grid(spectrum: np.ndarray) -> Floats:
        return fft.irfft2(spectrum, relief.shape)[:rows, :columns].astype(np.float32)

    heights = fft.rfft2(relief)
    # Over low relief the air's velocity potential is the distance downwind plus this; ripples are its contours.
    lag = to_grid(heights * -1j * (_DEFLECTION * k_along / np.sqrt(k_squared + 1e-12) * blur(2 * cell)))
    steepest = float(np.hypot(*slopes(lag, cell, terrain.tiles)).max())
    above = to_grid(heights * (1 - blur(_SURROUNDINGS * length)))
    advection = 1 + 1j * (k_along * (_STREAK * length))
    drift = to_grid(fft.rfft2(cover) * blur(max(_STREAK_BLUR * length, cell)) / advection)
    return {
        "wind_lag": lag * np.float32(_MAX_LAG_GRADIENT / max(steepest, _MAX_LAG_GRADIENT)),
        "prominence": np.tanh(above / np.float32(1.5 * above.std() + 1e-6)),
        "drift": np.clip(drift, 0, 1),
    }


def _pad_periodic(grid: Floats, margins: list[tuple[int, int]]) -> Floats:
    """Return a grid with margins that ramp from each far edge back to the near one."""
    for axis, (_, width) in enumerate(margins):
        first, last = grid.take([0], axis), grid.take([-1], axis)
        ramp = np.expand_dims(np.linspace(0, 1, width + 2, dtype=np.float32)[1:-1], 1 - axis)
        grid = np.concatenate([grid, last + ramp * (first - last)], axis)
    return grid


def _fall_lines(east: Floats, north: Floats, cell: float, tiles: bool) -> dict[str, Floats]:
    """Return the offset to the brink and `descent`, from the uphill unit vector on slip faces (zero elsewhere)."""
    steep = (east != 0) | (north != 0)
    up, down = (_distance_to_edge(east, north, sign, tiles) for sign in (1, -1))

    def blur(grid: Floats) -> Floats:
        return ndimage.gaussian_filter(grid, _FALL_BLUR, mode="wrap" if tiles else "nearest", truncate=3.4)

    # The position on the brink is averaged, not the offset to it, so fall lines run on past a face's edges.
    weight = blur(steep.astype(np.float32)) + np.float32(1e-4)
    offset_east, offset_north = slopes(np.log(weight), 1 / _FALL_BLUR**2, tiles)
    return {
        "brink_east": (blur(east * up) / weight + offset_east) * np.float32(cell),
        "brink_north": (blur(north * up) / weight + offset_north) * np.float32(cell),
        "descent": blur(steep * up / (up + down)) / weight,
    }


def _distance_to_edge(east: Floats, north: Floats, sign: int, tiles: bool) -> Floats:
    """Return the cells to a slip face's edge along its straight fall lines: uphill for `sign` 1, downhill for -1."""
    distance = np.full(east.shape, 0.5, np.float32)
    row, column = np.nonzero((east != 0) | (north != 0))
    x, y = east[row, column], north[row, column]
    for step in range(1, max(east.shape) // 4):
        ahead = tuple(np.rint(axis).astype(np.intp) for axis in (row - sign * step * y, column + sign * step * x))
        index = np.ravel_multi_index(ahead, east.shape, mode="wrap" if tiles else "clip")
        on_face = np.flatnonzero(east.take(index) * x + north.take(index) * y > _MIN_FACE_COSINE)
        if not len(on_face):
            break
        row, column, x, y = row[on_face], column[on_face], x[on_face], y[on_face]
        distance[row, column] = step + 0.5
    return distance
