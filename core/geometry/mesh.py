"""A mesh as flat arrays, named after the Blender attributes that they fill."""

import dataclasses
from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from ..grid.filters import smoothstep
from ..shading.attributes import shading_grids
from ..shading.palette import COVERING_DEPTH
from ..state.terrain import Terrain, with_sand_under_obstacles
from ..util.arrays import Floats
from ..util.threads import run_async
from . import FACE_STARTS
from .vertex_grid import VertexGrid, add_border, build_topology, vertex_grid

# All tuned.
_TUCK_DEPTH = 0.05  # m
_EDGE_BLUR, _EDGE_THINNING = 2.2, 4.0  # cells; and e-foldings of the depth across the blurred edge


def mesh_arrays(
    points: VertexGrid, extent: tuple[float, float], layers: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Return a vertex grid's mesh arrays, with UVs and sharp brinks. `layers` are point attributes of its shape."""
    faces, position = build_topology(points), points.position.reshape(-1, 3)
    uv = position[:, :2] / np.array(extent, np.float32) + np.float32(0.5)
    return {
        FACE_STARTS: faces.face_starts,
        "position": position,
        ".edge_verts": faces.edges,
        ".corner_vert": faces.corner_vertices,
        ".corner_edge": faces.corner_edges,
        "sharp_edge": faces.sharp,
        "UVMap": uv.view(np.complex64).ravel()[faces.corner_vertices].view(np.float32).reshape(-1, 2),  # quicker as one
    } | {name: layer.ravel() for name, layer in layers.items()}


def terrain_mesh(terrain: Terrain, tucked: bool = False) -> dict[str, np.ndarray]:
    """Return a terrain's mesh arrays, with the grids that the material reads as point attributes.

    Where it is bare, a `tucked` mesh lies a little under the ground, so that the artist's own ground mesh shows.
    """
    ground, height = terrain.outputs.get("ground", terrain.height - terrain.sand), terrain.height
    terrain = with_sand_under_obstacles(terrain)
    if tucked:
        height, sand = _fitted_to_ground_mesh(height, terrain.sand, ground)
        terrain = dataclasses.replace(terrain, sand=sand)
    layers = run_async(_point_attributes, terrain, ground)
    return mesh_arrays(vertex_grid(height, terrain.cell_size, terrain.tiles), terrain.extent, {}) | layers()


def _fitted_to_ground_mesh(height: Floats, sand: Floats, ground: Floats) -> tuple[Floats, Floats]:
    """Return heights that dive under the ground beyond the sand, and a depth of sand that thins out before they do.

    Both follow a blurred outline, so the grid's steps do not show. The material fades out where the sand is thin.
    """
    cover = ndimage.gaussian_filter(smoothstep(sand, 0, COVERING_DEPTH), _EDGE_BLUR, mode="nearest")
    sag = np.abs(ndimage.laplace(ground, mode="nearest"))  # by which a grid can miss the mesh between its samples
    gap = _TUCK_DEPTH + ndimage.maximum_filter(sag, 3)
    lift = np.maximum(gap - sand, 0) - (gap + np.maximum(gap, sand)) * smoothstep(cover, 0.25, 0.0)
    thinned = np.float32(COVERING_DEPTH) * np.exp(_EDGE_THINNING * (cover - 0.6)) * smoothstep(cover, 0.2, 0.4)
    thinned = np.minimum(thinned, ndimage.gaussian_filter(sand, _EDGE_BLUR, mode="nearest"))
    return height + lift, thinned + smoothstep(cover, 0.9, 1.0) * (sand - thinned)


def _point_attributes(terrain: Terrain, ground: Floats) -> dict[str, np.ndarray]:
    grids = shading_grids(terrain) | ({"ground": ground} if ground.any() else {})
    layers: dict[str, np.ndarray] = {name: add_border(grid, terrain.tiles).ravel() for name, grid in grids.items()}
    return layers | {"label": np.pad(terrain.labels, 1, mode="edge").astype(np.int32).ravel()}
