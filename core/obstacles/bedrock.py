"""Imported hard ground, from a heightmap or a mesh."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft, sparse

from ..files.heightmaps.heightmap import DEFAULT_RELIEF, Heightmap, scale_to_relief
from ..files.heightmaps.raster import Part
from ..files.heightmaps.reader import read_part
from ..grid.filters import fill_from_nearest
from ..grid.sample_grid import SampleGrid
from ..recipe import Recipe
from ..recipe.parameters import AUTO
from ..util.arrays import Doubles, Floats
from ..util.errors import InputError
from .raster import NO_SURFACE, top_surface

_MAX_SAMPLES = 6000**2  # a larger heightmap is cut to the domain, and averaged down to so many
_SIZE_TOLERANCE = 1.02  # the ratio within which a heightmap counts as the size of the domain


@dataclass(frozen=True)
class MeshBedrock:
    """Hard ground given by the triangles of a mesh."""

    triangles: Floats

    def heights(self, samples: SampleGrid) -> Floats:
        """Return the ground's height in metres at each sample. Beyond the mesh it continues level."""
        top = top_surface(self.triangles, samples)
        if top.max() == NO_SURFACE:
            raise InputError("The ground mesh has no faces under the dune field. Move it there, or clear it.")
        return fill_from_nearest(top, top == NO_SURFACE)


@dataclass(frozen=True)
class HeightmapBedrock:
    """Hard ground given by a grid of heights in metres."""

    values: Floats
    samples: SampleGrid

    @classmethod
    def from_recipe(cls, recipe: Recipe) -> "HeightmapBedrock":
        """Read the recipe's heightmap, centre it on the domain, and warn if their sizes differ."""
        ground, extent, log = recipe.ground, recipe.domain.extent, logging.getLogger("sandsea")
        heightmap = read_ground(recipe)
        values = heightmap.filled()
        rows, columns = values.shape
        cell = heightmap.cell if ground.cell_size == AUTO else np.multiply(heightmap.stride, ground.cell_size).tolist()
        east, north = extent if cell is None else (columns * cell[0], rows * cell[1])
        if ground.height_range != AUTO or not heightmap.in_metres:
            relief = DEFAULT_RELIEF * max(east, north) if ground.height_range == AUTO else ground.height_range
            values = scale_to_relief(values, relief)
        for note in heightmap.notes:
            log.warning(note)
        full = np.divide((heightmap.whole_shape or values.shape)[::-1], heightmap.stride) * (
            east / columns,
            north / rows,
        )
        if (ratios := full / extent).max() > _SIZE_TOLERANCE or ratios.min() < 1 / _SIZE_TOLERANCE:
            consequence = (
                "its edges carry on level" if ratios.min() < 1 / _SIZE_TOLERANCE else "only its middle is used"
            )
            log.warning(
                f"{Path(ground.heightmap).name} is {full[0]:.0f} x {full[1]:.0f} m and the domain {extent[0]:.0f} x "
                f"{extent[1]:.0f} m, so {consequence}. To make them agree, set domain.size or ground.cell_size."
            )
        return cls(values, SampleGrid((rows, columns), (north / rows, east / columns)))

    def heights(self, samples: SampleGrid) -> Floats:
        """Return the ground's height in metres at each sample. Beyond the heightmap it continues level."""
        rows, columns = (
            _cubic_weights(samples.indices_in(self.samples, axis), self.samples.shape[axis], samples.step[axis] / step)
            for axis, step in enumerate(self.samples.step)
        )
        return rows @ np.ascontiguousarray((columns @ self.values.T).T)


Bedrock = MeshBedrock | HeightmapBedrock


def read_ground(recipe: Recipe) -> Heightmap:
    """Read as much of a recipe's heightmap as its domain needs."""
    ground = recipe.ground
    extent = recipe.domain.extent if ground.height_range == AUTO else None  # a range is that of the whole file
    cell = None if ground.cell_size == AUTO else (ground.cell_size, ground.cell_size)
    return read_part(Path(ground.heightmap), Part(_MAX_SAMPLES, extent, cell))


def _cubic_weights(positions: Doubles, count: int, stride: float) -> sparse.csr_array:
    """Return the Catmull-Rom matrix that samples `count` values at `positions`, averaging where `stride` exceeds 1."""
    width = max(stride, 1.0)
    positions = np.clip(positions, 0, count - 1)
    cells = np.floor(positions).astype(int)[:, None] + np.arange(1 - math.ceil(2 * width), 1 + math.ceil(2 * width))
    t = np.abs(cells - positions[:, None]) / width
    weights = np.where(t < 1, (1.5 * t - 2.5) * t * t + 1, np.where(t < 2, ((2.5 - 0.5 * t) * t - 4) * t + 2, 0))
    weights /= weights.sum(axis=1, keepdims=True)
    index = np.repeat(np.arange(len(positions)), cells.shape[1]), np.clip(cells, 0, count - 1).ravel()
    return sparse.csr_array((weights.ravel().astype(np.float32), index), (len(positions), count))


def periodic_datum(ground: Floats) -> Floats:
    """Return the smoothest surface that, subtracted from `ground`, leaves it periodic with its lowest point at zero.

    The models' grids are periodic, and would otherwise see a cliff where opposite edges meet. This is the smooth part
    of the periodic plus smooth decomposition: harmonic inside, with the ground's own jumps across the edges.
    """
    jumps = np.zeros(ground.shape)
    for side, source in ((jumps, ground), (jumps.T, ground.T)):
        side[0] += source[-1] - source[0]
        side[-1] += source[0] - source[-1]
    rows, columns = ground.shape
    laplacian = 2 * np.cos(2 * np.pi * fft.fftfreq(rows))[:, None] + 2 * np.cos(2 * np.pi * fft.rfftfreq(columns)) - 4
    laplacian[0, 0] = np.inf
    smooth = fft.irfft2(fft.rfft2(jumps) / laplacian, ground.shape)
    return (smooth + (ground - smooth).min()).astype(np.float32)
