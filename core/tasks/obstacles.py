"""Decides how the sand meets each of the artist's obstacles: as a block in the model, or as a prop."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..placed.props import PropMesh
from ..recipe import Recipe
from ..recipe.geometry import is_patch
from ..state.bed import Bed, with_obstacles, without_obstacles
from ..util.arrays import Floats
from .inputs import SceneMeshes

_MIN_BOX = 1.0  # m along each side of a box that is a block; tuned
_DUNE_SIZED = 25.0  # m: a longer prop is larger than the smallest dune, and steers the dunes round it


@dataclass(frozen=True)
class SortedObstacles:
    """The artist's obstacles by their treatment. Triangles are None where there are none."""

    in_model: Floats | None  # the blocks, and the props that are large enough to steer dunes
    blocks: Floats | None  # whose walls hold the finished surface up
    props: list[PropMesh]

    def with_only_blocks(self, bed: Bed) -> Bed:
        """Return a bed with sand in place of the props that the model has seen."""
        blocks = np.empty((0, 3, 3), np.float32) if self.blocks is None else self.blocks
        if not bed.scenery or len(blocks) == len(bed.scenery.meshes):
            return bed
        scenery = dataclasses.replace(bed.scenery, meshes=blocks)
        return with_obstacles(dataclasses.replace(without_obstacles(bed), scenery=scenery))


def sort_obstacles(recipe: Recipe, scenery: SceneMeshes) -> SortedObstacles:
    """Sort the obstacles. Plain boxes are blocks; with `ground.contact = "blocks"`, so is all that is not buried."""
    if scenery.obstacles is None or not scenery.objects:
        return SortedObstacles(scenery.obstacles, scenery.obstacles, [])
    parts = np.split(scenery.obstacles, np.cumsum([each.triangle_count for each in scenery.objects[:-1]], dtype=int))
    blocks, props = [], []
    for each, triangles in zip(scenery.objects, parts, strict=True):
        is_block = recipe.ground.contact == "blocks" or (_is_plain_box(triangles) and not is_patch(recipe))
        if is_block and each.buried is None:
            blocks.append(triangles)
        else:
            props.append(PropMesh(each.name, triangles, each.buried))
    large = [prop.triangles for prop in props if np.ptp(prop.bounds, axis=0)[:2].max() > _DUNE_SIZED]
    in_model, walls = (np.concatenate(each) if each else None for each in (blocks + large, blocks))
    return SortedObstacles(in_model, walls, props)


def _is_plain_box(triangles: Floats) -> bool:
    """Return whether some triangles are those of an upright box that is not thin."""
    if len(triangles) != 12:
        return False
    sides = np.roll(triangles, -1, axis=1) - triangles
    normals = np.cross(sides[:, 0], sides[:, 1])
    upward = np.abs(normals[:, 2]) / (np.linalg.norm(normals, axis=1) + 1e-12)
    return bool(np.linalg.norm(sides, axis=2).min() >= _MIN_BOX and ((upward < 0.02) | (upward > 0.999)).all())
