"""Reads the pixels of PNG, EXR and TIFF files as heights, with no colour management."""

import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...util.errors import InputError
from .raster import Raster, check_size, damaged_error

_LUMINANCE = (0.2126, 0.7152, 0.0722)  # of red, green and blue: ITU-R BT.709
# The Steps for each value of TIFF's Orientation tag.
_ORIENTATIONS = {2: (-1, 0, 0, -1), 3: (-1, 0, 0, 1), 4: (1, 0, 0, 1), 5: (0, -1, 1, 0)}
_ORIENTATIONS |= {6: (0, -1, -1, 0), 7: (0, 1, -1, 0), 8: (0, 1, 1, 0)}
# The encodings of web maps' tiles: the range of red on Earth, and the metres per step of blue and at black.
_ENCODINGS = {"Terrain-RGB": ((0, 2), 0.1, -10_000), "Terrarium": ((85, 162), 1 / 256, -32_768)}
_MAX_CHANNELS = 16
_STANDARD_ERROR = 2

_stderr_lock = threading.Lock()


def read_picture(path: Path, kind: str, coloured: bool = True) -> Raster:
    """Read an image as one channel of heights, in which fully transparent pixels have no data.

    `kind` names the format in messages. Unless the image is `coloured`, several channels are a survey's bands.
    """
    with _silence_stderr():
        pixels, alpha, orientation = _read_pixels(path, kind)
    colours = [pixels[..., channel] for channel in range(pixels.shape[2]) if channel != alpha][:3]
    raster = to_grey(colours, coloured, path)
    raster.steps = _ORIENTATIONS.get(orientation, raster.steps)
    if alpha >= 0:
        raster.missing = pixels[..., alpha] == 0
    return raster


@contextlib.contextmanager
def _silence_stderr() -> Iterator[None]:
    """Silence standard error: libpng and OpenEXR print there directly, and a bad file must get only one message."""
    with _stderr_lock, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a program without a console has no such stream
            saved = os.dup(_STANDARD_ERROR)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, _STANDARD_ERROR)
            os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), _STANDARD_ERROR)
        yield


def _read_pixels(path: Path, kind: str) -> tuple[np.ndarray, int, int]:
    """Return the pixels as `[row, column, channel]` as stored, the alpha's index or -1, and the orientation."""
    import OpenImageIO

    if any("\ud800" <= letter <= "\udfff" for letter in str(path)):  # Python's stand-ins for undecodable bytes
        raise InputError(f"The name {str(path)!a} is not valid Unicode. Rename the file or its folder.")
    config = OpenImageIO.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)  # or a half-transparent pixel would be half as high
    file = OpenImageIO.ImageInput.open(str(path), config)
    if file is None:
        _clear_error(OpenImageIO)
        raise damaged_error(path, kind)
    try:
        spec = file.spec()
        check_size(path, spec.height, spec.width)
        if spec.deep or spec.depth > 1 or spec.nchannels > _MAX_CHANNELS:
            raise InputError(f"{path} holds many layers, not one grid of heights. Save the heights alone, in grey.")
        half = spec.format == OpenImageIO.HALF
        pixels = file.read_image(0, 0, 0, spec.nchannels, OpenImageIO.FLOAT if half else spec.format)
        if pixels is None or file.has_error:
            raise damaged_error(path, kind)
        alpha = spec.alpha_channel if spec.nchannels > 1 else -1
        return pixels.reshape(spec.height, spec.width, -1), alpha, spec.get_int_attribute("Orientation", 1)
    finally:
        file.close()
        _clear_error(file)


def _clear_error(source: Any) -> None:
    """Discard OpenImageIO's pending error, which would be printed later. Its text may quote a damaged file's bytes."""
    with contextlib.suppress(UnicodeDecodeError):
        source.geterror()


def to_grey(colours: list[np.ndarray], coloured: bool, path: Path) -> Raster:
    """Reduce channels to one: the first, the heights of a web map's tile, or the luminance of a true colour image."""
    first = colours[0]
    # Engines keep heights in red, and leave green and blue empty.
    if all(np.array_equal(first, other, equal_nan=True) or not other.any() for other in colours[1:]):
        return Raster(first)
    if len(colours) == 2 or not coloured:
        return Raster(first, notes=[f"{path.name} has several bands, and the first is taken for height."])
    if first.dtype == np.uint8 and (tile := _decode_tile(colours, path)):
        return tile
    with np.errstate(invalid="ignore", over="ignore"):
        grey = np.stack(colours, axis=-1) @ np.array(_LUMINANCE, np.float32)
    note = f"{path.name} is in colour, and its brightness is taken for height. A heightmap is normally grey."
    return Raster((grey if first.dtype.kind == "f" else np.rint(grey)).astype(first.dtype), notes=[note])


def _decode_tile(colours: list[np.ndarray], path: Path) -> Raster | None:
    """Return the heights of a picture whose channels are the digits of one number, or None for any other.

    Digits show by their carries: where one channel wraps round, the one above it steps the other way.
    """
    red, green, blue = colours
    steps = [np.diff(channel[:: len(channel) // 512 + 1].astype(np.int16)) for channel in (red, green, blue)]
    wraps = [
        np.sign(lower[np.abs(lower) > 192] * upper[np.abs(lower) > 192]) for upper, lower in (steps[:2], steps[1:])
    ]
    has_carries = any(signs.size and np.mean(signs < 0) > 0.6 for signs in wraps)
    for name, ((low, high), step, offset) in _ENCODINGS.items():
        if (
            low <= red.min()
            and red.max() <= high
            and np.abs(steps[0]).mean() < 0.5
            and (has_carries or red.max() == red.min() > 0)
        ):
            heights = (red * 65536.0 + green * 256.0 + blue) * step + offset
            return Raster(heights.astype(np.float32), unit=1.0, notes=[f"{path.name} is decoded as {name}."])
    return None
