"""Brings what an artist has sculpted and painted on a mesh onto the simulation's grid.

Vertices are taken by their position, not by their number, so it does not matter how the mesh was changed.
"""

import dataclasses

import numpy as np
from scipy import ndimage

from ..grid.filters import blur, fill_from_nearest, smoothstep
from ..grid.grid import Grid
from ..recipe import Recipe, dune_geometry
from ..state.bed import Bed
from ..state.regrid import mean_depth, regrid_sand, with_mean_depth
from ..surface.avalanche import relax_to_repose
from ..surface.traces import FLOOR_DEPTH
from ..util.arrays import Floats
from .inputs import FieldMesh

# All tuned.
_PAINTED_SHEET = 0.5  # dune heights of sand that white paint lays on bare ground
_SAME_POSITION = 0.02  # of the field's size, within which two meshes count as having the same vertices
_MIN_PAINT = 1e-3  # fainter paint is ignored
_MAX_SETTLING = 1.0  # cells by which Settle may raise or lower a large shape, at full strength
_LARGE = (11.0, 1.6)  # a shape begins to count as large at so many metres or dune heights, whichever is less


def held_in_place(before: Bed, after: Bed, recipe: Recipe, strength: float) -> Bed:
    """Return the bed `after` a short run, with so little of its change on large shapes that they stay in place.

    What was too steep `before` still avalanches in full.
    """
    cell, limit = np.float32(before.grid.cell), np.float32(_MAX_SETTLING * strength * before.grid.cell)
    floor, tan_repose = before.ground / cell, dune_geometry(recipe).tan_repose
    start = (relax_to_repose(before.height / cell, floor, tan_repose, before.scenery is not None) - floor) * cell
    large, relief = min(_LARGE[0], _LARGE[1] * dune_geometry(recipe).height), start - np.percentile(start, 5)
    cells = large / tan_repose / float(cell)  # across its flank
    held = blur(
        smoothstep(ndimage.maximum_filter(relief, round(4 * cells) | 1, mode="wrap"), large, 1.5 * large), cells
    )
    change = after.sand - start
    sand = np.maximum(after.sand + held * (limit * np.tanh(change / limit) - change), 0)
    return dataclasses.replace(after, sand=with_mean_depth(sand, after.grid, mean_depth(after)))


class MeshEdits:
    """A field's mesh, spread onto a grid with bilinear weights."""

    def __init__(self, mesh: FieldMesh, grid: Grid) -> None:
        self._mesh, self._grid = mesh, grid
        fraction, cell = np.modf(grid.to_indices(mesh.position, mesh.extent) + 1)
        cell = cell.astype(int) - 1
        corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
        self._index = np.concatenate([np.ravel_multi_index((cell.T + c).T, grid.shape, mode="wrap") for c in corners])
        self._weights = np.concatenate([np.abs(1 - np.array(c)[:, None] - fraction).prod(axis=0) for c in corners])
        self._total = np.bincount(self._index, self._weights, np.prod(grid.shape)).reshape(grid.shape)

    def apply_shape(self, bed: Bed) -> Bed:
        """Return the bed with the mesh's heights and plants. What was carved below the ground lowers the ground."""
        mesh = self._mesh
        height = self._on_grid(mesh.position[:, 2])
        ground = np.minimum(np.zeros_like(height) if mesh.ground is None else self._on_grid(mesh.ground), height)
        if bed.scenery and bed.scenery.rock:  # imported ground stays, and only the sand on it is the mesh's
            height, ground = bed.ground + (height - ground), bed.ground
        if mesh.vegetation is not None and bed.cover is not None:
            growth = self._on_grid(mesh.vegetation) / np.maximum(bed.cover, _MIN_PAINT)
            bed = dataclasses.replace(bed, plants=np.clip(growth, 0, 1))
        buried = smoothstep(height - ground, 0, FLOOR_DEPTH * bed.grid.cell)
        return dataclasses.replace(bed, ground=ground, sand=height - ground, is_continued=True, buried=buried)

    def sand_detail(self, bed: Bed, fine: Grid) -> Floats:
        """Return, on a finer grid, what the mesh's sand has beyond that of `bed`, to which its shape was applied."""
        mesh = self._mesh
        depth = np.maximum(mesh.position[:, 2] - (0 if mesh.ground is None else mesh.ground), 0)
        return MeshEdits(mesh, fine)._on_grid(depth) - regrid_sand(bed, fine)

    def apply_supply(self, bed: Bed, recipe: Recipe) -> Bed:
        """Return the bed with its sand scaled by the paint: black takes it all, grey leaves it, white doubles it."""
        paint = self._paint("supply")
        if paint is None:
            return bed
        factor, height = 2 * blur(paint, 2.0), np.float32(dune_geometry(recipe).height)
        scaled = np.maximum(bed.sand * factor - np.maximum(1 - factor, 0) ** 2 * height, 0)
        return dataclasses.replace(bed, sand=scaled + _PAINTED_SHEET * height * smoothstep(factor, 1.05, 2.0))

    def apply_plant_and_moisture_paint(self, bed: Bed) -> Bed:
        """Return the bed with painted plants and moisture added to the recipe's."""
        cover, moisture = self._paint("vegetation"), self._paint("moisture")
        if cover is not None and cover.max() > _MIN_PAINT:
            grown = np.ones_like(cover) if bed.plants is None else np.maximum(bed.plants, smoothstep(cover, 0.0, 0.1))
            cover = cover if bed.cover is None else np.maximum(cover, bed.cover)
            bed = dataclasses.replace(bed, plants=grown, cover=cover)
        if moisture is not None and moisture.max() > _MIN_PAINT:
            bed = dataclasses.replace(bed, moisture=moisture)
        return bed

    def transfer_paint(self, position: Floats, extent: tuple[float, float]) -> dict[str, Floats]:
        """Return the paint for a new mesh's vertices, as `paint_NAME`. On the same grid it is exactly the old."""
        old, paints = self._mesh, {f"paint_{name}": values for name, values in self._mesh.paint.items()}
        if not paints or (
            len(position) == len(old.position)
            and np.abs(old.position[::97, :2] / old.extent - position[::97, :2] / extent).max() < _SAME_POSITION
        ):
            return paints
        cells = self._grid.to_indices(position, extent)
        return {
            name: ndimage.map_coordinates(self._on_grid(values), cells, order=1, mode="nearest")
            for name, values in paints.items()
        }

    def _paint(self, name: str) -> Floats | None:
        return self._on_grid(self._mesh.paint[name]) if name in self._mesh.paint else None

    def _on_grid(self, values: Floats) -> Floats:
        """Average the vertices' values in each cell. A cell that no vertex is near takes the nearest value."""
        sums = np.bincount(self._index, self._weights * np.tile(values, 4), self._total.size).reshape(self._grid.shape)
        means = (sums / np.maximum(self._total, 1e-12)).astype(np.float32)
        return fill_from_nearest(means, self._total < 1e-3, 1.5)
