"""What the tasks return. A `mesh` holds flat arrays, named after the Blender attributes that they fill."""

from dataclasses import dataclass

import numpy as np

from ..geometry.views import TerrainSummary
from ..recipe import Recipe
from ..ripples.tile import RippleTile
from ..util.arrays import Floats, Ints, Shape
from ..wind.regime import Season

MeshArrays = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Result:
    message: str = ""  # for the artist


@dataclass(frozen=True)
class SketchResult(Result):
    """A coarse preview of the dunes."""

    recipe: Recipe
    mesh: MeshArrays
    ripples: RippleTile | None = None  # only for a field that has no material yet


@dataclass(frozen=True)
class TerrainResult(Result):
    """The finished dunes."""

    recipe: Recipe  # with the years that really passed
    mesh: MeshArrays
    ripples: RippleTile
    site: TerrainSummary
    obstacles: Floats  # the triangles of the recipe's own
    horizon: MeshArrays | None = None  # the tile that the horizon repeats, if that is not `mesh` itself
    is_on_mesh: bool = False  # whether the ground is a mesh of the artist's, which shows where there is no sand
    was_resumed: bool = False  # the run began from the artist's mesh, so the recipe does not describe these dunes
    was_cut_short: bool = False
    scenery_digest: str = ""  # see `SceneMeshes`
    scenery_checksum: str = ""


# The material's grids that a bake keeps for each key, as the parts of three vectors.
SHADING_GRIDS = (("wind_lag", "prominence", "drift"), ("brink_east", "brink_north", "descent"), ("moisture",))


@dataclass(frozen=True)
class BakeResult(Result):
    """A migration, as a level mesh whose attributes hold the sand and the `SHADING_GRIDS` at each key."""

    mesh: MeshArrays
    key_count: int
    frames: tuple[int, int]  # of the first key and the last
    shape: Shape  # the terrain's; the mesh has a row and a column more
    cell_size: float  # m
    tiles: bool


@dataclass(frozen=True)
class FlattenResult(Result):
    """New values for the vertices of the same mesh."""

    position: Floats
    sand: Floats
    label: Ints


@dataclass(frozen=True)
class WindsResult(Result):
    """The winds of a station's record."""

    winds: tuple[Season, ...]
