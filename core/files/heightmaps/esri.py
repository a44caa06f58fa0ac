"""Reads ESRI ASCII grids, also as spreadsheets and localised versions of Windows save them.

GDAL refuses those, and reads a stray word as zero, so only the georeference is left to it.
"""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...util.arrays import Floats
from ...util.errors import InputError
from ...util.text import detect_encoding
from .georeference import apply_sidecars
from .raster import Raster, check_size

_KEYS = r"ncols|nrows|[xy]ll(?:corner|center|centre)|cell_?size|[xy]dim|d[xy]|no_?data(?:[_ ]?value)?"
_ENTRY = re.compile(rf"""[\s"',;|]*({_KEYS})(?![a-z_])[\s"',;:=|]*(.*?)[\s"',;|]*""", re.IGNORECASE)
_KEY_ALIASES = {"xdim": "dx", "ydim": "dy", "nodatavalue": "nodata", "xllcentre": "xllcenter", "yllcentre": "yllcenter"}
_NUMBER_FIRST = re.compile(r"""[\s"']*([-+]?[.,]?\d|[-+]?(nan|inf)|(na|null)\b|\*|#n/a)""", re.IGNORECASE)
_NOT_A_NUMBER = re.compile(r"-?1\.#(QNAN|IND)\d*|\bNA\b|\bnull\b|#N/A|\*", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[^,.]+(,\d[^,.]*)?")
_PLAIN_CHARACTERS = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": None, "\x1a": None, "\0": None})
_MAX_HEADER_LINE = 2000  # characters

Lines = Iterator[tuple[int, str]]


def is_esri(start: bytes) -> bool:
    """Return whether a file that begins with these bytes has an ESRI ASCII header."""
    text = start.decode(detect_encoding(start), "replace")
    return re.search(r"""^[\s"',;|]*n(cols|rows)\b""", text.replace("\r", "\n"), re.I | re.M) is not None


def read_esri(path: Path, start: bytes) -> Raster:
    """Read an ESRI ASCII grid. `start` holds the file's first bytes, which tell its encoding."""
    with path.open(encoding=detect_encoding(start), errors="replace") as file:
        try:
            header, body = _parse_header(enumerate((line.translate(_PLAIN_CHARACTERS) for line in file), start=1), path)
            values = _parse_values(body, _header_shape(header, path), path)
        except UnicodeError:
            raise InputError(f"{path} is not a text file, or is damaged. Save it as plain text in UTF-8.") from None
    with np.errstate(over="ignore"):
        raster = Raster(values, values == np.float32(header.get("nodata", math.nan)))
    _georeference(raster, header, path)
    return raster


def _parse_header(lines: Lines, path: Path) -> tuple[dict[str, float], Lines]:
    """Return the header's entries, and the numbered lines after it. Titles and blank lines are skipped."""
    header: dict[str, float] = {}
    for number, line in lines:
        if entry := _ENTRY.fullmatch(line.rstrip(" \t\n,;")[:_MAX_HEADER_LINE]):
            key = re.sub("[_ ]", "", entry[1].lower())
            header[_KEY_ALIASES.get(key, key)] = _parse_number(entry[2].replace(",", "."), number, path)
        elif header and _NUMBER_FIRST.match(line):
            return header, itertools.chain([(number, line)], lines)
    return header, iter(())


def _header_shape(header: dict[str, float], path: Path) -> tuple[int, int]:
    for key in ("ncols", "nrows"):
        if not header.get(key, math.nan).is_integer():
            raise InputError(f"The header of {path} needs a line with {key} and a whole number.")
    rows, columns = int(header["nrows"]), int(header["ncols"])
    check_size(path, rows, columns)
    if rows * columns > path.stat().st_size:
        raise InputError(f"{path} is cut short: it is too small for {columns:,} x {rows:,} heights. Export it again.")
    return rows, columns


def _parse_values(lines: Lines, shape: tuple[int, int], path: Path) -> Floats:
    """Read the grid's heights. Rows may be wrapped over several lines, so only the total count is checked."""
    values, count = np.empty(math.prod(shape), np.float32), 0
    for number, line in lines:
        row = _parse_line(line, number, path)
        if count + len(row) > values.size:
            raise InputError(
                f"{path} has more than the {shape[1]:,} x {shape[0]:,} heights that its header states, from line "
                f"{number:,}. Mend ncols and nrows."
            )
        with np.errstate(over="ignore"):
            values[count : count + len(row)] = row
        count += len(row)
    if count < values.size:
        raise InputError(
            f"{path} is cut short, or has empty cells: it holds {count:,} of the {shape[1]:,} x {shape[0]:,} heights "
            "that its header states. Export it again."
        )
    return values.reshape(shape)


def _parse_line(line: str, number: int, path: Path) -> list[float]:
    try:
        return list(map(float, line.split()))
    except ValueError:
        is_comment = re.match(r"\s*#(?!N/A)", line)
        return [] if is_comment else [_parse_number(word, number, path) for word in _split_numbers(line)]


def _split_numbers(line: str) -> list[str]:
    """Split a line into numbers. A comma is a decimal mark if something else separates them, and else the separator."""
    line = re.sub(r'"(-?\d+),(\d+)"', r"\1.\2", line)
    words = re.sub("""[;|"']""", " ", line.rstrip(", \t\n")).split()
    if ";" in line or (len(words) > 1 and all(map(_DECIMAL_COMMA.fullmatch, words))):
        return [word.replace(",", ".") for word in words]
    return " ".join(words).replace(",", " ").split()


def _parse_number(word: str, line: int, path: Path) -> float:
    try:
        return float(_NOT_A_NUMBER.sub("nan", word))
    except ValueError:
        raise InputError(f"Line {line:,} of {path} has {word[:30]!r} where a number belongs. Mend that line.") from None


def _georeference(raster: Raster, header: dict[str, float], path: Path) -> None:
    """Set the raster's cell size and height unit, from the header and the .prj file beside the grid."""
    from rasterio.transform import Affine

    side = header.get("cellsize", header.get("dx", header.get("dy")))
    if side is None:
        raster.unit = 1.0
        return
    east, north = header.get("dx", side), header.get("dy", side)
    if not all(0 < length < math.inf for length in (east, north)):
        raise InputError(f"The cell size in the header of {path} must be a number above zero.")
    west, south = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", step / 2) - step / 2)
        for axis, step in (("x", east), ("y", north))
    )
    apply_sidecars(raster, path, Affine(east, 0, west, 0, -north, south + north * len(raster.data)))
