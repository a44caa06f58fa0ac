"""Notices what an artist has done to a field's mesh, so that no result overwrites it unasked."""

from typing import Any

import numpy as np

from ...core.tasks.inputs import PAINTS
from ...core.tasks.results import MeshArrays
from ..util import mesh
from . import obstacles, proxy_modifiers, terrain_summary

_SURFACE = "sandsea_surface_checksum"  # a custom property of the mesh


def remember_surface(data: Any, arrays: MeshArrays) -> None:
    """Record the faces, UVs and sharp edges of a mesh just made from `arrays`, so that changes to them are noticed."""
    data[_SURFACE] = _describe_surface(data, [arrays["UVMap"], arrays["sharp_edge"]])


def lost_on_rebuild(obj: Any) -> list[str]:
    """Name what a new mesh would not have, even if it kept the shape of the present one."""
    data = obj.data
    changed = _SURFACE in data and obj.mode != "EDIT" and data[_SURFACE] != _surface_checksum(data)
    others = {
        "the baked migration": proxy_modifiers.find(obj, proxy_modifiers.MIGRATION),
        "edits to faces, UVs or sharp edges": changed,
        "edits to the obstacles": obstacles.is_edited(obj),
    }
    return mesh.user_added_data(obj) + [name for name, present in others.items() if present]


def has_edits(obj: Any) -> bool:
    """Return whether making the field again would lose something: sculpting, a continued run, a bake or added data."""
    return terrain_summary.exists(obj) and (
        mesh.fingerprint(obj.data) != obj.sandsea.fingerprint or bool(lost_on_rebuild(obj))
    )


def edit_fingerprint(obj: Any) -> str:
    """Return a text that changes with any edit of the mesh, painting included. The field must be in Object Mode."""
    if not terrain_summary.exists(obj):  # its mesh is at most a sketch
        return ""
    data = obj.data
    layers = [data.color_attributes.get(name) for name in PAINTS.values()]
    paint = [_checksum(mesh.to_array(layer.data, "color", np.float32, 4)) if layer else 0 for layer in layers]
    return repr((mesh.fingerprint(data), paint, lost_on_rebuild(obj)))


def _surface_checksum(data: Any) -> str:
    """Return a text that changes with the mesh's faces, UVs and sharp edges."""
    layers = []
    for name, kind, field, dtype, width in (
        ("UVMap", "FLOAT2", "vector", np.float32, 2),
        ("sharp_edge", "BOOLEAN", "value", np.bool_, 1),
    ):
        if (layer := data.attributes.get(name)) and layer.data_type == kind:
            layers.append(mesh.read_attribute(data, name, field, width, dtype))
    return _describe_surface(data, layers)


def _describe_surface(data: Any, layers: list[np.ndarray]) -> str:
    sums = [len(data.polygons), len(data.edges), *map(_checksum, layers)]
    return repr([total for total in sums if total])


def _checksum(values: np.ndarray) -> int:
    """Sum the values' bits. That does not depend on their order, which flipping the faces changes."""
    return int(values.view(f"u{values.itemsize}").sum(dtype=np.uint64))
