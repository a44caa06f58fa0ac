"""Reads the faces of a Wavefront OBJ file."""

from pathlib import Path

import numpy as np

from ..util.arrays import Floats
from ..util.errors import InputError
from ..util.text import read_text

_MAX_BYTES = 200_000_000


def read_obj(path: Path) -> Floats:
    """Return a file's faces as triangles `[n, corner, (east, north, up)]`. In the file, Y is up and -Z is north."""
    vertices: list[tuple[float, float, float]] = []
    triangles: list[tuple[int, int, int]] = []
    for number, line in enumerate(read_text(path, _MAX_BYTES).splitlines(), start=1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                x, y, z = map(float, words[:3])
                vertices.append((x, -z, y))
            elif keyword == "f":
                first, *others = corners = [_vertex_index(word, len(vertices)) for word in words]
                triangles += [(first, others[corner], others[corner + 1]) for corner in range(max(len(corners) - 2, 1))]
        except (ValueError, IndexError):
            raise InputError(f"Line {number} of {path} is not a valid vertex or face: {line.strip()[:60]!r}.") from None
    if not triangles:
        raise InputError(f"{path} has no faces. A prop's mesh must be a Wavefront OBJ file.")
    with np.errstate(over="ignore"):
        result: Floats = np.array(vertices, np.float32)[np.array(triangles)]
    if not np.isfinite(result).all():
        raise InputError(f"{path} has vertices that are not finite numbers. Export it again.")
    return result


def _vertex_index(word: str, count: int) -> int:
    """Return the index from 0 of a face's corner. The file counts from 1, or backward from the latest vertex."""
    number = int(word.partition("/")[0])
    if not 0 < abs(number) <= count:
        raise IndexError(number)
    return number - 1 if number > 0 else count + number
