"""What a task is told of the artist's scene. Positions are in the field's own metres east, north and up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..util.arrays import Floats, Ints

PAINTS = {"supply": "Sand Supply", "vegetation": "Vegetation Paint", "moisture": "Moisture Paint"}  # attribute names


@dataclass(frozen=True)
class FieldMesh:
    """A field's mesh as it stands, with a value for each vertex. Attributes that it lacks are None."""

    extent: tuple[float, float]  # m east and north, as it was made
    position: Floats
    ground: Floats | None = None
    vegetation: Floats | None = None
    label: Ints | None = None
    paint: Mapping[str, Floats] = field(default_factory=dict)  # from 0 to 1, by the keys of PAINTS


@dataclass(frozen=True)
class ObstacleObject:
    """One of the objects whose triangles follow each other in `SceneMeshes.obstacles`."""

    name: str
    triangle_count: int
    buried: float | None = None  # the share of its height up to which sand is to lie


@dataclass(frozen=True)
class SceneMeshes:
    """The artist's ground and obstacles, as triangles `[n, corner, xyz]`."""

    ground: Floats | None = None
    obstacles: Floats | None = None
    digest: str = ""  # of the objects' transforms and bounds, to notice that they have moved
    checksum: str = ""  # of the triangles themselves
    message: str = ""  # names the objects that were left out
    objects: tuple[ObstacleObject, ...] = ()


@dataclass(frozen=True)
class EvaluatedMesh:
    """A field's mesh after its modifiers, for export."""

    arrays: Mapping[str, np.ndarray]  # as `MeshSource` takes them
    to_metres: list[list[float]]  # the 4 x 4 matrix from field space to the scene's metres
    colours: Mapping[str, list[float]]  # of its material, by the fields of `Palette`
