"""Labels each cell with the part of a dune that it belongs to. The constants are tuned."""

import math

import numpy as np
from scipy import ndimage

from ..grid.directions import downwind
from ..grid.filters import blur, gradient
from ..state.bed import Bed, without_obstacles
from ..state.terrain import SLIP_FACE_ANGLE, Label
from ..util.arrays import Bytes
from .refine import Surface
from .resample import OutputGrid, Resampler

_SLIP_FACE_GRADIENT = math.tan(math.radians(SLIP_FACE_ANGLE))
_FLAT_GRADIENT = math.tan(math.radians(3))
_WINDOW = 61  # bed cells: a window that holds a crest and its trough
_MIN_DUNE_DEPTH = 0.05  # bed cells of sand
_BRINK_CONVEXITY = 0.04  # change of gradient per bed cell


def label_landforms(bed: Bed, output_grid: OutputGrid, direction: float) -> Bytes:
    """Return each output cell's `Label` as interdune, stoss slope or crest, under a wind from `direction`.

    Interdunes are bare, or low and level. Crests are high, and run from where the climb ends to the brink. They are
    judged on the bed, so that they are alike at any resolution.
    """
    bed = without_obstacles(bed)
    window, model_cell = round(_WINDOW * bed.refinement), bed.grid.cell * bed.refinement
    depth = bed.sand / np.float32(model_cell)
    height = blur(bed.height / np.float32(bed.grid.cell), 1.0)
    relief = (
        blur(depth * np.float32(bed.refinement), 1.0) if bed.scenery and bed.scenery.rock else height
    )  # a hill is no crest
    low, high = (
        ndimage.uniform_filter(extreme(relief, window, mode="wrap"), window // 2, mode="wrap")
        for extreme in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    level = (relief - low) / np.maximum(high - low, _MIN_DUNE_DEPTH)  # 0 in the troughs, 1 on the highest crests
    east, north = gradient(height, 1.0)
    rise = east * np.float32(downwind(direction)[0]) + north * np.float32(downwind(direction)[1])
    curvature = ndimage.laplace(height, mode="wrap")

    # Each score is positive inside its class, and smooth, so that it can be resampled.
    steep = np.hypot(east, north) - _FLAT_GRADIENT
    # The concave toe of a slip face is steep, but does not climb along the wind.
    climbing = np.where(curvature > _BRINK_CONVEXITY / 2, np.minimum(steep, rise), steep)
    dune = np.minimum(depth - _MIN_DUNE_DEPTH, np.maximum(climbing, 0.5 * (level - 0.4)))
    crest = np.maximum(np.minimum(_FLAT_GRADIENT / 2 - rise, 0.3 * (level - 0.6)), -curvature - _BRINK_CONVEXITY)
    resample = Resampler(bed.grid, output_grid, 0.8)
    labels = np.where(resample(crest) > 0, np.uint8(Label.CREST), np.uint8(Label.STOSS))
    labels[resample(dune) <= 0] = Label.INTERDUNE
    return labels


def label_cells(landforms: Bytes, bed: Bed, output_grid: OutputGrid, surface: Surface) -> Bytes:
    """Return the `landforms` with the slip faces, bare rock and obstacles of `surface`, the refined `bed`."""
    labels, model_cell = landforms.copy(), bed.grid.cell * bed.refinement
    east, north = gradient(surface.height, output_grid.cell)
    labels[east * east + north * north > _SLIP_FACE_GRADIENT**2] = Label.SLIP_FACE
    if bed.scenery:
        labels[surface.sand < _MIN_DUNE_DEPTH * model_cell] = Label.INTERDUNE
    if surface.obstacles is not None:
        labels[surface.obstacles > 0] = Label.OBSTACLE
    return labels
