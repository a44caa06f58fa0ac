"""The scene that Blender renders, for casting rays at: the terrain, its copies or its apron, and its obstacles."""

import math
from dataclasses import dataclass

import numpy as np

from ..geometry.horizon import apron_mesh, copy_counts, copy_matrices, horizon_distance, is_repeated, rim_vertices
from ..geometry.obstacles import weld_triangles
from ..geometry.vertex_grid import build_topology, vertex_grid
from ..grid.bands import row_bands
from ..grid.filters import nearest_cells
from ..state.terrain import SLIP_FACE_ANGLE, Label, Terrain
from ..util.arrays import Bytes, Doubles, Floats, Ints, Mask
from ..util.threads import parallel_rows
from . import _ray_kernels
from .pose import Pose

APRON_LABEL = 254  # the label of the apron round an open domain, which is drawn but not simulated
_SLIP_FACE_COSINE = math.cos(math.radians(SLIP_FACE_ANGLE))  # a slip face's normal has a smaller upward component
_RETRY_OFFSET = 4e-6  # field lengths: wider than the cracks that rounding leaves between copies; tuned


@dataclass(frozen=True)
class Part:
    """One mesh of the scene, as triangles with a label at each vertex."""

    vertices: Floats
    triangles: Ints
    sharp: Mask  # the vertices that are shaded flat
    labels: Bytes
    bvh: _ray_kernels.Bvh


def _terrain_part(terrain: Terrain) -> Part:
    """Return the terrain's own mesh. Its vertices are those of the vertex grid, row by row."""
    points = vertex_grid(terrain.height, terrain.cell_size, terrain.tiles)
    faces, labels = build_topology(points), terrain.labels
    quads, halves = np.split(faces.corner_vertices, [4 * (len(faces.corner_vertices) - 3 * len(faces.face_starts))])
    vertices, triangles = points.position.reshape(-1, 3), np.concatenate([_split_quads(quads), halves.reshape(-1, 3)])
    if (covered := labels == Label.OBSTACLE).any():  # what shows of the ground there lies beside the obstacle
        labels = np.zeros_like(labels) if covered.all() else labels[nearest_cells(covered)]
    boxes = _ray_kernels.triangle_boxes(vertices, triangles)
    keys = boxes[:, :2] / np.array(terrain.extent, np.float32) + np.float32(0.5)
    labels = np.pad(labels, 1, "edge").ravel()
    return Part(vertices, triangles, points.on_brink.ravel(), labels, _build_bvh(boxes, 4, keys))


def _apron_part(terrain: Terrain, vertices: Floats) -> Part:
    """Return the apron round a terrain that does not tile, whose own mesh has these `vertices`."""
    edge = vertices[rim_vertices(vertices, terrain.extent)]
    quads, arrays = apron_mesh(edge, {}, max(terrain.extent), horizon_distance(terrain.extent))
    # Its rings widen without end, so they are sorted by their numbers and not by where they lie.
    ring, sector = np.divmod(quads[:, 0].repeat(2), len(edge))
    keys = np.column_stack([sector / len(edge), ring / (ring.max() + 1)]).astype(np.float32)
    return _uniform_part(arrays["position"].reshape(-1, 3), _split_quads(quads), False, APRON_LABEL, keys)


def _build_bvh(boxes: Floats, per_leaf: float, keys: Floats | None = None) -> _ray_kernels.Bvh:
    """Return a BVH with about `per_leaf` boxes in each leaf, sorted by `keys` or else by their centres."""
    if keys is None:
        centres = boxes[:, :2] + boxes[:, 3:5]
        keys = (centres - centres.min(axis=0)) / (np.ptp(centres, axis=0) + np.float32(1e-3))
    depth = max(round(math.log(len(boxes) / per_leaf, 4) + 0.01), 1)
    return _ray_kernels.build_bvh(boxes, np.ascontiguousarray(keys), 2**depth)


def _split_quads(quads: Ints) -> Ints:
    """Return the triangles into which Cycles cuts the quads."""
    return quads.reshape(-1, 4).take([0, 1, 2, 0, 2, 3], axis=1).reshape(-1, 3)


def _uniform_part(vertices: Floats, triangles: Ints, sharp: bool, label: int, keys: Floats | None) -> Part:
    """Return a part whose vertices all have the same sharpness and label."""
    boxes, count = _ray_kernels.triangle_boxes(vertices, triangles), len(vertices)
    return Part(vertices, triangles, np.full(count, sharp), np.full(count, label, np.uint8), _build_bvh(boxes, 1, keys))


@dataclass(frozen=True)
class Hits:
    """What each ray of a batch has hit."""

    distance: Doubles  # in lengths of the ray's direction; infinite in the sky
    copy: Ints  # -1 in the sky
    vertex: Ints  # the vertex whose labels the hit takes
    position: Floats  # m east and north in the terrain, whichever copy it is on
    normal: Floats  # zero in the sky


class World:
    """A terrain's scene. Copies are numbered south to north, then west to east; the terrain itself is in the middle."""

    def __init__(self, terrain: Terrain) -> None:
        self.terrain, surface = terrain, _terrain_part(terrain)
        parts = [
            surface,
            *([] if is_repeated(terrain.tiles, terrain.extent) else [_apron_part(terrain, surface.vertices)]),
        ]
        parts += (
            [_uniform_part(*weld_triangles(terrain.solids), True, Label.OBSTACLE, None)] if len(terrain.solids) else []
        )
        self.vertices, self.sharp, self.labels = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("vertices", "sharp", "labels")
        )
        offsets = np.cumsum([(0, 0)] + [(len(part.vertices), len(part.triangles)) for part in parts], 0, np.int32)
        triangles = np.concatenate([part.triangles + offsets[n, 0] for n, part in enumerate(parts)])
        bvhs = [(*part.bvh[:2], part.bvh[2] + offsets[n, 1]) for n, part in enumerate(parts)]
        self._meshes = [(bvh, self.vertices, triangles) for bvh in bvhs]
        normals = _ray_kernels.vertex_normals(self.vertices, triangles)
        self._surface = self.vertices, triangles, normals, self.sharp, self.labels == Label.SLIP_FACE
        self.top = float(self.vertices[:, 2].max())
        self.copies = _copy_transforms(terrain)  # [east, north]: a 2 x 3 matrix from the terrain to the world
        forward = self.copies.reshape(-1, 2, 3)
        inverse = np.linalg.inv(forward[..., :2])
        self.inverses = np.concatenate([inverse, -inverse @ forward[..., 2:]], axis=-1)  # world to terrain, by number
        self._copy_bvh = _build_bvh(_copy_boxes(forward, surface.bvh[0][0]), 0.5), self.inverses

    def distances(self, rays: Doubles) -> Doubles:
        """Return the distance to each ray's first hit, or infinity. A ray is a row with an origin and a direction."""
        return self._cast(rays)[0]

    def surface_height(self, points: Doubles) -> Doubles:
        """Return the height of the surface at each (east, north), or minus infinity beyond its edge."""
        rays = np.tile([0, 0, self.top + 1, 0, 0, -1.0], (len(points), 1))
        rays[:, :2] = points
        return self.top + 1 - self.distances(rays)

    def trace_image(self, pose: Pose) -> Hits:
        """Return the hits of the rays through the centres of a camera's pixels, row by row."""
        traced = [vars(self.hits(pose.rays(pose.centres(rows)))) for rows in row_bands((pose.height, pose.width))]
        return Hits(**{name: np.concatenate([band[name] for band in traced]) for name in traced[0]})

    def hits(self, rays: Doubles) -> Hits:
        """Return what each ray hits first."""
        distance, indices, _ = results = self._cast(rays)
        vertex, position, normal = _ray_kernels.describe_hits(self._surface, self.inverses, results, _SLIP_FACE_COSINE)
        return Hits(distance, indices[:, 0].copy(), vertex, position, normal)

    def misses_obstacles(self, hits: Hits, heights: Floats, direction: Doubles) -> Mask:
        """Return whether a ray from each hit, at its height and in this direction, misses every obstacle."""
        count = len(heights)
        if not len(self.terrain.solids):
            return np.ones(count, bool)
        rays, copies = np.tile(np.r_[0.0, 0, 0, direction], (count, 1)), self.copies.reshape(-1, 2, 3)[hits.copy]
        rays[:, :2] = np.einsum("nxy,ny->nx", copies[..., :2], hits.position) + copies[..., 2]
        rays[:, 2] = heights
        rays[:, :3] += 0.01 * hits.normal
        results = np.full(count, _ray_kernels.FAR), np.empty((count, 2), np.int32), np.empty((count, 2), np.float32)
        parallel_rows(_ray_kernels.cast_at_mesh, count, self._meshes[-1], 0, rays, results)
        return results[0] == _ray_kernels.FAR

    def _cast(self, rays: Doubles) -> _ray_kernels.Results:
        """Cast rays. A downward ray that misses is cast again a little aside, as it may have fallen through a crack."""
        distance, indices, weights = self._cast_once(rays)
        if len(missed := np.flatnonzero((indices[:, 0] < 0) & (rays[:, 5] < 0))):
            offset = _RETRY_OFFSET * max(self.terrain.extent) * np.array([1, 0.7, 0, 0, 0, 0])
            distance[missed], indices[missed], weights[missed] = self._cast_once(rays[missed] + offset)
        distance[indices[:, 0] < 0] = np.inf
        return distance, indices, weights

    def _cast_once(self, rays: Doubles) -> _ray_kernels.Results:
        count = len(rays)
        results = np.empty(count), np.empty((count, 2), np.int32), np.zeros((count, 2), np.float32)
        parallel_rows(_ray_kernels.cast_at_terrain, count, self._meshes[0], self._copy_bvh, rays, results)
        for mesh in self._meshes[1:]:
            parallel_rows(_ray_kernels.cast_at_mesh, count, mesh, len(self.inverses) // 2, rays, results)
        return results


def _copy_transforms(terrain: Terrain) -> Doubles:
    """Return the 2 x 3 matrix from the terrain's x and y to the world's for each copy, indexed `[east, north]`."""
    if not is_repeated(terrain.tiles, terrain.extent):
        return np.eye(2, 3).reshape(1, 1, 2, 3)
    east, north = copy_counts(terrain.extent)
    others = copy_matrices(terrain.extent, east, north)
    matrices = np.insert(others, len(others) // 2, np.eye(4), axis=0).transpose(0, 2, 1)
    return matrices[:, :2][..., [0, 1, 3]].astype(float).reshape(2 * east + 1, 2 * north + 1, 2, 3)


def _copy_boxes(copies: Doubles, bounds: Floats) -> Floats:
    """Return the bounding box of each copy of a mesh whose own box is `bounds`."""
    centre, half = (bounds[3:5] + bounds[:2]) / 2, (bounds[3:5] - bounds[:2]) / 2
    centres, halves = copies @ [*centre, 1], np.abs(copies[..., :2]) @ half * 1.0001
    boxes = np.tile(bounds, (len(copies), 1))
    boxes[:, :2], boxes[:, 3:5] = centres - halves, centres + halves
    return boxes
