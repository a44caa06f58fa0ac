"""Fills and reads Blender meshes through attributes: that is ten times as fast as any other way."""

import contextlib
import zlib
from collections.abc import Generator, Iterator, Mapping
from typing import Any

import bpy
import numpy as np

from ...core.geometry import FACE_STARTS
from ...core.geometry.affine import transform_points
from ...core.tasks.inputs import PAINTS, FieldMesh
from ...core.util.arrays import Doubles
from . import undo

Steps = Generator[None, None, Any]  # work that pauses between its parts, so that the interface can breathe

_OWN_ATTRIBUTES, _UNFINISHED = "sandsea_attributes", "sandsea_unfinished"  # custom properties of a mesh
_STRUCTURE = {
    "position": ("FLOAT_VECTOR", "POINT", "vector"),
    ".edge_verts": ("INT32_2D", "EDGE", "value"),
    ".corner_vert": ("INT", "CORNER", "value"),
    ".corner_edge": ("INT", "CORNER", "value"),
    "sharp_edge": ("BOOLEAN", "EDGE", "value"),
    "UVMap": ("FLOAT2", "CORNER", "vector"),
}
_READABLE: dict[str, tuple[str, int, type]] = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
}
_UNPAINTED = {"supply": 0.5, "vegetation": 0.0, "moisture": 0.0}


def run_steps(steps: Steps) -> Any:
    """Run steps without pausing, and return their result."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def build(arrays: Mapping[str, np.ndarray], name: str) -> Steps:
    """Build a mesh from flat arrays in short steps, and return it. If they are closed early, it is removed again."""
    mesh: Any = bpy.data.meshes.new(name)
    with unfinished(mesh):
        parts = {"position": mesh.vertices, ".edge_verts": mesh.edges, ".corner_vert": mesh.loops}
        for key, part in (parts | {FACE_STARTS: mesh.polygons}).items():
            part.add(len(arrays[key]))
            yield
        mesh.polygons.foreach_set("loop_start", arrays[FACE_STARTS])
        for key, values in arrays.items():
            if key != FACE_STARTS:
                yield
                write(mesh, key, values)
        mesh.uv_layers.active_index = 0
        mesh.uv_layers[0].active_render = True
        mesh[_OWN_ATTRIBUTES] = [attribute.name for attribute in mesh.attributes]
        mesh.update()
    return mesh


@contextlib.contextmanager
def unfinished(mesh: Any) -> Iterator[None]:
    """Keep a new mesh while the steps inside this block run, and remove it if they do not end."""
    mesh[_UNFINISHED] = mesh.use_fake_user = True  # or purging unused data between two steps would remove it
    try:
        yield
    except BaseException:
        bpy.data.meshes.remove(mesh)
        raise
    del mesh[_UNFINISHED]
    mesh.use_fake_user = False


def remove_unfinished() -> None:
    """Remove the meshes that an undo step or a saved file caught between two steps of `build`."""
    if caught := [mesh for mesh in bpy.data.meshes if mesh.get(_UNFINISHED) and not mesh.library]:
        undo.note_unrecorded_change()
        bpy.data.batch_remove(caught)


def write(mesh: Any, name: str, values: np.ndarray) -> None:
    """Set an attribute. `paint_supply` and its like are colour attributes, so that they can be painted."""
    kind, domain, field = _STRUCTURE.get(name, ("INT" if values.dtype.kind == "i" else "FLOAT", "POINT", "value"))
    if name.startswith("grids_"):  # of a bake
        kind, field = "FLOAT_VECTOR", "vector"
    if name.startswith("paint_"):
        name, kind, field = PAINTS[name.removeprefix("paint_")], "FLOAT_COLOR", "color"
        values = np.column_stack([values, values, values, np.ones_like(values)])
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    attribute.data.foreach_set(field, values.ravel())


def write_vectors(mesh: Any, name: str, values: np.ndarray) -> None:
    """Set a point attribute that holds vectors."""
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, "FLOAT_VECTOR", "POINT")
    attribute.data.foreach_set("vector", values.astype(np.float32).ravel())


def start_paint(mesh: Any, paint: str) -> None:
    """Make a paint the mesh's active colour, adding it if it is new."""
    if PAINTS[paint] not in mesh.attributes:
        write(mesh, f"paint_{paint}", np.full(len(mesh.vertices), _UNPAINTED[paint], np.float32))
    mesh.color_attributes.active_color = mesh.color_attributes[PAINTS[paint]]


def is_painted(mesh: Any) -> bool:
    """Return whether a mesh has any of Sandsea's paint layers."""
    return any(name in mesh.attributes for name in PAINTS.values())


def read(mesh: Any, extent: tuple[float, float], to_field: Doubles, max_vertices: int) -> FieldMesh:
    """Read what tasks need of a mesh, from an even sample of at most `max_vertices`."""
    stride = -(-len(mesh.vertices) // max_vertices) | 1  # odd, so that it does not fall in step with the rows

    def column(name: str, low: float, high: float) -> np.ndarray | None:
        """Return a point attribute, or its first channel, or None if the artist has removed it or changed its type."""
        layer = mesh.attributes.get(name)
        layout = layer and layer.domain == "POINT" and _READABLE.get(layer.data_type)
        return np.clip(read_attribute(mesh, name, *layout)[::stride, 0], low, high) if layout else None

    position = transform_points(np.ascontiguousarray(read_attribute(mesh, "position", "vector", 3)[::stride]), to_field)
    paint = {key: values for key, name in PAINTS.items() if (values := column(name, 0, 1)) is not None}
    ground, vegetation, label = column("ground", -1e9, 1e9), column("vegetation", 0, 1), column("label", 0, 255)
    return FieldMesh(extent, position, ground, vegetation, label, paint)


def user_added_data(obj: Any) -> list[str]:
    """Name what the artist has put on an object's mesh that a new one would not have."""
    mesh = obj.data
    ours = {*mesh.get(_OWN_ATTRIBUTES, ()), *PAINTS.values(), "position"}
    names = [each.name for each in mesh.attributes if each.name not in ours and not each.name.startswith(".")]
    sculpted = any(modifier.type == "MULTIRES" and modifier.total_levels for modifier in obj.modifiers)
    others = {"vertex groups": obj.vertex_groups, "shape keys": mesh.shape_keys, "Multires detail": sculpted}
    return [name for name, present in others.items() if present] + names


def make_single_user(obj: Any) -> Any:
    """Return the object's mesh, copied first if a linked duplicate or a library has it too."""
    if obj.data.users - obj.data.use_fake_user > 1 or obj.data.library or obj.data.override_library:
        obj.data = obj.data.copy()
    return obj.data


def fingerprint(mesh: Any) -> str:
    """Return a checksum that changes when any vertex moves."""
    return f"{zlib.crc32(read_attribute(mesh, 'position', 'vector', 3).data):08x}" if mesh.vertices else ""


def to_array(items: Any, field: str, kind: type, *width: int) -> np.ndarray:
    """Read one property of every item of a Blender collection into an array."""
    values: np.ndarray = np.empty((len(items), *width), kind)
    items.foreach_get(field, values.ravel())
    return values


def read_attribute(mesh: Any, name: str, field: str, width: int, kind: type = np.float32) -> np.ndarray:
    """Read an attribute into an array, with a row for each element."""
    return to_array(mesh.attributes[name].data, field, kind, width)
