"""The sources of an export: a recipe or a finished terrain, either of which can be sampled at any resolution."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..geometry.obstacles import weld_triangles
from ..grid.bands import interpolate_axis
from ..pipeline import run
from ..recipe import Recipe
from ..recipe.limits import MIN_CELLS
from ..shading.palette import PALETTES, Palette
from ..state.terrain import Terrain, edges_meet, with_sand_under_obstacles
from ..state.terrain_fields import zero_grid
from ..util.arrays import Floats, Ints, Shape
from ..util.errors import InputError
from ..util.progress import Progress
from .resample import interpolate_heights


@dataclass(frozen=True, eq=False)
class UntiledTerrain(Terrain):
    """A terrain whose opposite edges no longer match, whatever its recipe says."""

    @property
    def tiles(self) -> bool:
        """Always False."""
        return False


class Source:
    """A recipe as the source of an export. Its surface is refined at exactly the positions that are sampled."""

    centre = (0.0, 0.0)  # m east and north
    samples: tuple[int, ...] | None = None  # the shape of an existing grid, which is best exported unchanged

    def __init__(self, recipe: Recipe, resolution_is_explicit: bool = False) -> None:
        self.recipe, self.resolution_is_explicit = recipe, resolution_is_explicit
        self.extent, self.cells = recipe.domain.extent, recipe.domain.resolution
        self.has_obstacles = bool(recipe.obstacles or recipe.props or recipe.ground.obstacle_map)
        self.palette: Palette = PALETTES[recipe.look.palette]

    def shape(self, cells: int) -> Shape:
        """Return the rows and columns of a grid of square cells that has `cells` along its longer side."""
        rows, columns = (max(round(side / (max(self.extent) / cells)), 1) for side in self.extent[::-1])
        return rows, columns

    def sample(self, cells: int, on_corners: bool, progress: Progress) -> Terrain:
        """Return the terrain at the centres or the corners of that grid's cells. One that tiles repeats no corner."""
        if min(self.shape(cells)) < MIN_CELLS:
            raise InputError(f"At this size the terrain is fewer than {MIN_CELLS} cells wide. Raise --size.")
        return run(self.recipe.replace({"domain.resolution": cells}), progress, on_corners)

    def obstacles(self, terrain: Terrain) -> tuple[Floats, Ints]:
        """Return the vertices and triangles of the obstacles on a terrain that `sample` returned."""
        return weld_triangles(terrain.solids)


class TerrainSource(Source):
    """A finished terrain as a source. Its heights are used rather than its recipe, as they may have been edited."""

    def __init__(self, terrain: Terrain, resolution_is_explicit: bool = False) -> None:
        super().__init__(terrain.recipe, resolution_is_explicit)
        terrain = with_sand_under_obstacles(terrain)
        self.terrain = terrain if terrain.tiles and edges_meet(terrain.height) else UntiledTerrain(**vars(terrain))
        self.extent, self.cells, self.samples = terrain.extent, max(terrain.height.shape), terrain.height.shape
        self.has_obstacles = bool(len(terrain.solids))

    def sample(self, cells: int, on_corners: bool, progress: Progress) -> Terrain:
        """Interpolate the terrain to the new grid."""
        old = self.terrain
        if cells == self.cells and not on_corners:
            return old
        progress("Resampling", 0.0)
        down, across = (
            (np.arange(new + (not old.tiles)) if on_corners else np.arange(new) + 0.5) * side / new - 0.5
            for new, side in zip(self.shape(cells), old.height.shape, strict=True)
        )
        height = interpolate_heights(interpolate_heights(old.height, down, 0, old.tiles), across, 1, old.tiles)
        grids: dict[str, Any] = dict.fromkeys(("sand", "vegetation", "moisture"), zero_grid(height.shape))
        for name in grids:
            if (grid := getattr(old, name)).any():
                grids[name] = interpolate_axis(interpolate_axis(grid, down, 0, old.tiles), across, 1, old.tiles)
        labels = old.labels[
            np.ix_(
                *(
                    np.rint(axis).astype(int).clip(0, side - 1)
                    for axis, side in zip((down, across), old.labels.shape, strict=True)
                )
            )
        ]
        return replace(old, cell_size=max(self.extent) / cells, height=height, labels=labels, outputs={}, **grids)

    def obstacles(self, terrain: Terrain) -> tuple[Floats, Ints]:
        """Return the obstacles of the original terrain."""
        return weld_triangles(self.terrain.solids)
