"""The scour and the tail that the wind leaves round a prop, which are finer than a model's cells.

A horseshoe vortex digs a moat in front and at the sides, with a low echo dune upwind of it. In the wake, sand gathers
into a shadow dune as wide as the prop, whose ridge sinks to a point.
"""

import numpy as np
from scipy import ndimage, signal

from ..grid.directions import downwind
from ..grid.filters import smoothstep
from ..grid.sample_grid import SampleGrid
from ..obstacles.raster import cross_section
from ..util.arrays import Floats, Mask
from .surface import WorkingSurface
from .window import Window

_MAX_SCALE = 2.0  # m. A drift's scale is the prop's half width or its height, whichever is less
_WAKE, _UPWIND = 9.0, 5.0  # scales behind the prop, and in front of it and beside it
_MIN_SCALE = 0.2  # cells of the terrain, below which a drift would not show
_CUTS = (0.03, 0.12, 0.25)  # of a prop's height above the sand: the levels at which it stands in the wind
_CELLS = 48  # across a prop, unless it is large
_TAIL_FLANK, _TAIL_DESCENT, _MAX_TAIL = 0.5, 0.065, 0.42  # gradients, and scales
_MOAT_DEPTH, _MOAT_WIDTH, _ECHO_HEIGHT = 0.3, 0.55, 0.14  # scales
_MAX_MOAT = 0.3  # of the depth of sand
_CALM_LENGTH = 1.6  # scales behind a prop, over which ripples return


def above_sand(surface: WorkingSurface, triangles: Floats) -> Floats:
    """Return triangles with their heights measured from the plane that best fits the sand under them."""
    points = triangles.reshape(-1, 3)[:: max(len(triangles) // 1000, 1), :2].astype(float)
    centre, levels = points.mean(axis=0), Window.whole(surface.samples).values_at(surface.height, points)
    tilt = np.linalg.lstsq(points - centre, levels - levels.mean(), rcond=0.05)[0]
    lowered = triangles.copy()
    lowered[..., 2] -= levels.mean() + (triangles[..., :2] - centre) @ tilt
    return lowered


def section_at_sand(triangles: Floats, samples: SampleGrid) -> Mask:
    """Return where triangles whose heights are `above_sand` stand in the way of blown sand."""
    height = max(min(float(triangles[..., 2].max()), float(np.ptp(triangles[..., :2], axis=(0, 1)).max())), 0)
    return np.logical_or.reduce([cross_section(triangles, samples, cut * height) for cut in _CUTS])


def add_drift(surface: WorkingSurface, triangles: Floats) -> None:
    """Add the drift round some triangles, if they stand in the wind."""
    (east, north), centre = downwind(surface.terrain.recipe.wind.direction), triangles.mean(axis=(0, 1)) * (1, 1, 0)
    to_wind = np.array([[east, -north, 0], [north, east, 0], [0, 0, 1]])
    turned = (above_sand(surface, triangles) - centre) @ to_wind
    half, height = np.abs(turned[..., :2]).max(axis=(0, 1)), float(turned[..., 2].max())
    if (limit := min(half.max(), height, _MAX_SCALE)) < _MIN_SCALE * surface.terrain.cell_size:
        return
    cell = max(min(2 * half.max() / _CELLS, limit / 8), half.max() / 300)
    rows, columns = (
        2 * round((side + margin * limit) / cell) + 2 for side, margin in ((half[1], _UPWIND), (half[0], _WAKE))
    )
    samples = SampleGrid((rows, columns), (cell, cell))
    if not (section := section_at_sand(turned.astype(np.float32), samples)).any():
        return

    window = Window.around(surface.samples, triangles.reshape(-1, 3), _WAKE * limit)
    x, y = window.coordinates()
    offsets = np.stack(np.broadcast_arrays(x - centre[0], y - centre[1]), axis=-1)
    indices = np.moveaxis(samples.to_indices(offsets @ to_wind[:2, :2]), -1, 0)
    relief, calm = (
        ndimage.map_coordinates(
            ndimage.gaussian_filter(grid, 0.5 * surface.terrain.cell_size / cell), indices, prefilter=False
        )
        for grid in _drift(section, limit / cell)
    )
    sand = _MAX_MOAT * (surface.height[window.cells] - surface.ground[window.cells])
    relief *= np.float32(cell)
    surface.add_relief(window, np.where(relief < 0, sand * np.tanh(relief / (sand + np.float32(1e-4))), relief))
    surface.shelter[window.cells] = np.maximum(surface.shelter[window.cells], calm)


def _drift(section: Mask, limit: float) -> tuple[Floats, Floats]:
    """Return the relief in cells and the shelter round a section in a wind along the rows. `limit` caps the scale."""
    columns = np.arange(section.shape[1])
    latest = np.maximum.accumulate(np.where(section, columns, -1), axis=1)
    wake, behind = latest >= 0, columns - latest
    from_side = ndimage.distance_transform_edt(wake, sampling=(1, 1e6))
    scale = max(min(limit, float(from_side.max())), 1.0)
    # The ridge is straight where a tall prop is narrow, and it is a level bank behind a long, low one.
    top = _MAX_TAIL * min(limit, 1.5 * scale)
    flanks = ndimage.gaussian_filter(_TAIL_FLANK * from_side, (0, 0.3 * scale))
    total, weight = (ndimage.gaussian_filter(wake * grid, (0.4 * scale, 0)) for grid in (1.0 * behind, 1.0))
    tail = np.minimum(flanks, top * np.tanh(1.5 * flanks / top)) - _TAIL_DESCENT * total / (weight + 1e-9)
    tail = np.maximum(tail, 0) * smoothstep(np.cumsum(wake, axis=1), 0, 1.6 * scale)
    tail = ndimage.gaussian_filter(tail, max(0.07 * scale, 1.0))

    near = ndimage.gaussian_filter(section.astype(float), _MOAT_WIDTH * scale)
    near = smoothstep(near / near.max(), 0.0, 0.75)
    decay = np.exp(-1 / (1.5 * scale))
    moat = np.maximum(near, 0.5 * (near + signal.lfilter([1 - decay], [1, -decay], near, axis=1)))
    moat *= smoothstep(ndimage.gaussian_filter(tail, 0.3 * scale), 0.5 * top, 0.0)
    echo = ndimage.gaussian_filter(ndimage.shift(near, (0, -1.8 * scale), order=1), 0.6 * scale) * (1 - near)
    relief = tail + scale * (_ECHO_HEIGHT * echo - _MOAT_DEPTH * moat)
    calm = ndimage.gaussian_filter(wake * np.exp(-behind / (_CALM_LENGTH * scale)), 0.3 * scale)
    return relief.astype(np.float32), np.minimum(1.3 * calm + 0.25 * near, 1).astype(np.float32)
