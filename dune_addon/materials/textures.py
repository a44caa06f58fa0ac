"""The material's images: packed, so that a .blend stands alone, and read in place of costly procedural noise."""

import functools
import math
import struct
import zlib
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ...core.shading.textures import patterns
from ...core.util.arrays import Floats
from ..util.mesh import Steps
from ..util.nodes import Graph, Socket

_NAME_KEY = "sandsea_texture"  # on an image: its name here, which outlasts any renaming
# A Radiance file of one pixel. Blender converts floating-point images as it loads them, so a conversion shows.
_PROBE = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n" + bytes((64, 128, 192, 128))
_PROBE_COLOUR = (0.25, 0.5, 0.75)
_GENERATORS: dict[str, Callable[[], Floats]] = {
    "Noise": patterns.noise,
    "Grains": patterns.grains,
    "Pebbles": patterns.pebbles,
    "Slabs": patterns.cracked_polygons,
    "Ledges": patterns.ledges,
    "Tongues": patterns.tongues,
    "Tongue Heights": patterns.tongue_heights,
    "Craters": patterns.craters,
}

_ZERO, _UNIT = 128, 127  # the byte that stands for 0, and the step in bytes from 0 to 1


def prepare() -> Steps:
    """Compute the pixels of the shared images that the file lacks, one image per step."""
    for name in _GENERATORS:
        if not find(name):
            _shared_png(name)
            yield


def _shared_image(name: str) -> Any:
    """Return one of the images that all fields have in common, making it if the file lacks it."""
    if not (image := find(name)):
        image = packed_image(name, _shared_png(name))
        image[_NAME_KEY] = name
    return image


def is_shared(image: Any) -> bool:
    """Return whether an image is one that all fields have in common."""
    return _NAME_KEY in image


def read_as_data(image: Any) -> None:
    """Turn colour management off for an image. Blender forgets this when a file meets another OCIO configuration."""
    if image.is_dirty:  # it would be reloaded, and the artist's painting lost
        return
    settings, name = image.colorspace_settings, _data_space()
    if settings.name != name:
        settings.name = name


def read(graph: Graph, name: str, position: Socket, size: float | tuple[float, float]) -> tuple[Socket, Socket]:
    """Read a shared image, tiled `size` metres wide. Return three channels as a vector, and the fourth; all -1 to 1."""
    width, depth = size if isinstance(size, tuple) else (size, size)
    colour, alpha = sample(graph, _shared_image(name), graph.vector("MULTIPLY", position, (1 / width, 1 / depth, 0)))
    return to_signed(graph, colour), graph.sum(-_ZERO / _UNIT, (alpha, 255 / _UNIT))


def sample(graph: Graph, image: Any, position: Socket) -> Any:
    """Return the colour and alpha of an image at a position; in geometry nodes, `image` is a socket."""
    if graph.tree.type == "GEOMETRY":
        return graph.node("GeometryNodeImageTexture", {"Image": image, "Vector": position}).outputs
    return graph.node("ShaderNodeTexImage", {"Vector": position}, image=image).outputs


def to_signed(graph: Graph, colour: Socket) -> Socket:
    """Map the channels of a sampled colour back to the texture's range, from -1 to 1."""
    return graph.vector_sum((-_ZERO / _UNIT,) * 3, (colour, 255 / _UNIT))


def find(name: str) -> Any:
    """Return the file's shared image of this name, or None."""
    return next((image for image in bpy.data.images if image.get(_NAME_KEY) == name and not image.library), None)


@functools.cache
def _shared_png(name: str) -> bytes:
    return encode_png(_GENERATORS[name]())


def packed_image(name: str, data: bytes) -> Any:
    """Return a new image that holds the bytes of a PNG as packed data."""
    image: Any = bpy.data.images.new(f"Sandsea {name}", 1, 1, alpha=True, is_data=True)
    image.filepath_raw = f"//textures/{image.name}.png"  # where unpacking would put it
    image.pack(data=data, data_len=len(data))
    image.source, image.alpha_mode = "FILE", "CHANNEL_PACKED"
    read_as_data(image)
    return image


def precise_image(name: str, values: Floats) -> Any:
    """Return a new packed image of 16 bits, from RGB values between 0 and 1."""
    opaque = np.dstack([values, np.ones(values.shape[:2])])
    image = packed_image(name, _png(np.rint(opaque * 65535).astype(">u2")))
    image[_NAME_KEY] = name
    return image


@functools.cache
def _data_space() -> str:
    """Return the name of a colour space that leaves pixels as they are.

    That is the configuration's `data` role. Where there is none Blender takes any space for it, so each is tried.
    """
    probe: Any = bpy.data.images.new("Sandsea Probe", 1, 1, is_data=True)
    try:
        probe.pack(data=_PROBE, data_len=len(_PROBE))
        probe.source, settings = "FILE", probe.colorspace_settings
        settings.is_data = True
        role = settings.name
        for name in filter(None, (role, *settings.bl_rna.properties["name"].enum_items.keys())):
            settings.name = name
            if math.dist(probe.pixels[:3], _PROBE_COLOUR) < 0.005:
                return str(name)
        return str(role)
    finally:
        bpy.data.images.remove(probe)


def encode_png(texture: Floats) -> bytes:
    """Return a texture as a PNG of 8 bits."""
    return _png((texture * _UNIT + (_ZERO + 0.5)).astype(np.uint8))


def _png(pixels: np.ndarray) -> bytes:
    """Return RGBA as an uncompressed PNG. Blender's own packing compresses hard, and takes five times as long."""
    rows = np.ascontiguousarray(pixels[::-1]).view(np.uint8).reshape(len(pixels), -1)
    header = struct.pack(">2I5B", pixels.shape[1], len(pixels), 8 * pixels.itemsize, 6, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes(), 0), b"IEND")
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
