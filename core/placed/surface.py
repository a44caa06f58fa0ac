"""The grids of a terrain while placed things are worked into them."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..grid.filters import smoothstep
from ..grid.sample_grid import SampleGrid
from ..recipe import dune_geometry
from ..state.terrain import SLIP_FACE_ANGLE, Label, Terrain
from ..surface.cones import cut_to_repose
from ..util.arrays import Floats, Mask
from .window import Window

_BARRIER = np.float32(1e6)  # m: a height that no cone crosses
_EDGE_RUN = 4.0  # m from the edge, for each of a relief's height, over which it fades out
_SMOTHERING_DEPTH = 1.0  # m of new sand that bury plants and damp ground
_MIN_DUNE_DEPTH = 0.1  # m of new sand that make an interdune a stoss slope


@dataclass
class WorkingSurface:
    """A terrain's grids, which may be changed in place. Heights are metres above the terrain's lowest ground."""

    terrain: Terrain  # as it was
    samples: SampleGrid
    datum: np.float32  # single precision is too coarse at a mountain's true height
    ground: Floats
    height: Floats
    obstacles: Floats  # how far they stand above `height`
    shelter: Floats  # from 0 to 1: where the wind makes no ripples
    brinks: Mask  # of drawn dunes
    outputs: dict[str, Floats]

    @classmethod
    def of(cls, terrain: Terrain, on_corners: bool) -> "WorkingSurface":
        """Return a copy of a terrain's grids. Samples `on_corners` are shifted, unless they take in both edges."""
        shape, ground = terrain.height.shape, terrain.outputs.get("ground", terrain.height - terrain.sand)
        shift = 0.5 if on_corners and shape == terrain.recipe.domain.shape else 0.0
        samples, datum = SampleGrid((shape[0], shape[1]), (terrain.cell_size,) * 2, shift), ground.min()
        obstacles = terrain.outputs.get("obstacles", np.zeros(shape, np.float32)).copy()
        grids = ground - datum, terrain.height - datum, obstacles, np.zeros(shape, np.float32)
        return cls(terrain, samples, datum, *grids, np.zeros(shape, bool), {})

    def add_relief(self, window: Window, relief: Floats) -> None:
        """Raise the sand in a window, and let it settle. The edges of a terrain that tiles stay as they are."""
        if self.terrain.tiles:
            (east, north), (width, breadth) = window.coordinates(), self.terrain.recipe.domain.extent
            for distance in (width / 2 - np.abs(east), breadth / 2 - np.abs(north)):
                reach = min(_EDGE_RUN * float(np.abs(relief).max()), min(width, breadth) / 4)
                relief = relief * smoothstep((distance - self.terrain.cell_size).astype(np.float32), 0, reach)
        self.height[window.cells] += relief
        self.settle(window)

    def settle(self, window: Window) -> None:
        """Keep the sand in a window above the ground, and cut away what is steeper than repose. Walls hold it up."""
        cells, rise = window.cells, dune_geometry(self.terrain.recipe).tan_repose * self.terrain.cell_size
        walls, height = self.obstacles[cells] > 0, np.maximum(self.height[cells], self.ground[cells])
        top, floor = (
            np.pad(np.where(walls, _BARRIER, grid), 1, constant_values=_BARRIER)
            for grid in (height, self.ground[cells])
        )
        # A finished slip face may be this much steeper already, and must not be cut again.
        self.height[cells] = np.where(walls, height, cut_to_repose(top, 1.004 * rise, floor)[1:-1, 1:-1])

    def to_terrain(self) -> Terrain:
        """Return the terrain with the new surface, and with its labels, plants and moisture to match."""
        old, is_solid = self.terrain, self.obstacles > 0
        gain = self.height - (old.height - self.datum)
        slope = np.hypot(*np.gradient(self.height, old.cell_size))
        labels, is_changed = old.labels.copy(), (gain != 0) & (self.height > self.ground)
        labels[is_changed & ((gain > _MIN_DUNE_DEPTH) | (labels == Label.SLIP_FACE))] = Label.STOSS
        is_face = is_changed & (slope > np.tan(np.radians(SLIP_FACE_ANGLE)))
        labels[is_face] = Label.SLIP_FACE
        labels[(gain != 0) & ~is_changed] = Label.INTERDUNE
        labels[self.brinks & is_changed & ~is_face] = Label.CREST
        labels[is_solid] = Label.OBSTACLE
        outputs = old.outputs | self.outputs | ({"shelter": self.shelter} if self.shelter.any() else {})
        if is_solid.any():
            outputs |= {"obstacles": self.obstacles, "ground": old.outputs.get("ground", old.height - old.sand)}
        uncovered = smoothstep(gain, _SMOTHERING_DEPTH, 0.0)
        return dataclasses.replace(
            old,
            height=old.height + gain,
            sand=np.where(is_solid, 0, np.where(gain != 0, np.maximum(self.height - self.ground, 0), old.sand)),
            labels=labels,
            vegetation=old.vegetation * uncovered if old.vegetation.any() else old.vegetation,
            moisture=old.moisture * uncovered if old.moisture.any() else old.moisture,
            outputs=outputs,
        )
