"""The curve objects by which an artist draws a field's crests and tracks."""

import json
import math
import zlib
from typing import Any

import bpy
import numpy as np

from ...core.geometry.affine import transform_points
from ...core.grid.curves import bezier_handles, sample_bezier
from ...core.util.arrays import Doubles
from ..properties import lines, settings
from ..util import coordinates, undo
from ..util.libraries import local_collection
from ..util.mesh import to_array
from . import terrain_summary

_STEPS, _MAX_POINTS = 8, 1000  # samples from one control point to the next, and of a whole spline


def follow(obj: Any) -> None:
    """Update a field's rows from their curves. The row of a deleted curve is removed."""
    rows, has_changed = obj.sandsea.lines, False
    for number, row in reversed(list(enumerate(rows))):
        if not row.checksum:
            continue
        if not (row.curve and row.curve.users_collection and row.curve.type == "CURVE"):
            rows.remove(number)
            has_changed = True
        elif _checksum(points := _read(obj, row.curve)) != row.checksum:
            row.points, row.checksum, has_changed = points, _checksum(points), True
    if has_changed:
        undo.note_unrecorded_change()
        settings.listeners["recipe"](obj)


def find_row(curve: Any) -> tuple[Any, Any] | None:
    """Return the field and the row that an object is the curve of, or None."""
    fields = settings.all_fields() if curve and curve.type == "CURVE" else ()
    return next(((obj, row) for obj in fields for row in obj.sandsea.lines if row.curve == curve), None)


def link(obj: Any, row: Any, curve: Any) -> None:
    """Make a row follow a curve, from its present shape on."""
    row.curve, row.points = curve, _read(obj, curve)
    row.checksum = _checksum(row.points)


def create(obj: Any, row: Any) -> None:
    """Give a row a new Bezier curve through its points, as a child of the field. The points stay as they are."""
    name = "Crest" if row.kind == lines.CREST else "Track"
    data: Any = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    level = terrain_summary.load(obj).bottom if terrain_summary.exists(obj) else 0.0
    for points in json.loads(row.points):
        spline, (knots, before, after) = data.splines.new("BEZIER"), bezier_handles(points)
        spline.bezier_points.add(len(knots) - 1)
        for point, *places in zip(spline.bezier_points, knots, before, after, strict=True):
            point.co, point.handle_left, point.handle_right = ((*place, 0.0) for place in places)
            point.handle_left_type = point.handle_right_type = "ALIGNED"
    curve: Any = bpy.data.objects.new(name, data)
    curve.parent, curve.show_in_front = obj, True
    local_collection(obj).objects.link(curve)
    coordinates.reset_child(curve, coordinates.field_to_mesh(obj))
    curve.location.z = level + (row.height if row.kind == lines.CREST else 0)
    row.curve, row.checksum = curve, _checksum(_read(obj, curve))


def _read(obj: Any, curve: Any) -> str:
    """Return the points of a curve's splines in the field's plan, as JSON. Those that are no line are left out."""
    if curve.parent == obj and curve.parent_type == "OBJECT" and not curve.constraints:
        matrix = coordinates.mesh_to_field(obj) @ np.array(coordinates.local_matrix(curve))
    else:
        matrix = coordinates.world_to_field(obj) @ np.array(coordinates.world_matrix(curve))
    plans = [
        transform_points(_sample(spline), matrix)[:, :2].astype(float).round(3) + 0.0 for spline in curve.data.splines
    ]
    plans = [plan for plan in plans if len(plan) and np.isfinite(plan).all() and np.ptp(plan, axis=0).any()]
    kept = (np.linspace(0, len(plan) - 1, min(len(plan), _MAX_POINTS)).round().astype(int) for plan in plans)
    return json.dumps([plan[indices].tolist() for plan, indices in zip(plans, kept, strict=True)])


def _sample(spline: Any) -> Doubles:
    """Return points along a spline. A NURBS is taken for a uniform quadratic one."""
    if spline.type == "BEZIER":
        parts = [to_array(spline.bezier_points, name, np.float32, 3) for name in ("co", "handle_left", "handle_right")]
        knots, before, after = (
            np.concatenate([part, part[: int(spline.use_cyclic_u)]]).astype(float) for part in parts
        )
        return sample_bezier(knots, before, after, _STEPS)
    points = to_array(spline.points, "co", np.float32, 4)[:, :3].astype(float)
    points = np.concatenate([points, points[: int(spline.use_cyclic_u)]])
    for _ in range(int(math.log2(_STEPS)) if spline.type == "NURBS" else 0):  # Chaikin's cutting of corners
        cuts = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
        points = np.concatenate([points[:1], cuts.reshape(-1, 3), points[-1:]])
    return points


def _checksum(points: str) -> str:
    return f"{zlib.crc32(points.encode()):08x}"
