"""Detects a heightmap's format, by its content where possible, and reads it."""

import re
import struct
from pathlib import Path

from ...util.errors import InputError
from .. import netcdf
from . import raw
from .esri import is_esri, read_esri
from .georeference import apply_sidecars, world_file
from .heightmap import Heightmap
from .pictures import read_picture
from .raster import Part, Raster, check_size
from .scaling import to_heightmap
from .surveys import read_survey

_OVERVIEW_SAMPLES = 2048**2
_SNIFF_BYTES = 65_536  # bytes that tell the format
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PICTURE_SIGNATURES = {_PNG_SIGNATURE: "a PNG", b"v/1\x01": "an EXR"}
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_XYZ_START = re.compile(rb"(?:[^\d\n]{0,80}\n)?(?:[ \t]*(?:[-+]?[\d.]+(?:[ \t,;]+|(?=\r?\n))){3}\r?\n){4}")
_FORMAT_ADVICE = "Save the heights as a GeoTIFF, 16-bit PNG, EXR, ESRI ASCII grid, or RAW (.raw, .r16, .r32)."
_UNSUPPORTED_SIGNATURES = {
    b"\xff\xd8\xff": f"a JPEG, which has 8 bits and blurs heights. {_FORMAT_ADVICE}",
    b"PK\x03\x04": "a zip archive. Unpack it, and give the heightmap inside.",
    b"\x1f\x8b\x08": "a gzip archive. Unpack it, and give the heightmap inside.",
    b"<VRTDataset": "a virtual raster, which points to other files. Give one of those, or convert it to a GeoTIFF.",
    b"<?xml": f"XML, such as a PDS4 label. {_FORMAT_ADVICE}",
    b"[general]": f"the header of R's own raster format. {_FORMAT_ADVICE}",
    b"LASF": f"a point cloud, not a grid. {_FORMAT_ADVICE}",
    b"EHFA_HEADER": f"an ERDAS Imagine file. {_FORMAT_ADVICE}",
    b"\0\0\0\x0cjP": f"a JPEG 2000 file. {_FORMAT_ADVICE}",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`.",
    **dict.fromkeys((b"<!DOCTYPE", b"<!doctype", b"<html"), "a web page. Download the heightmap itself."),
}
_SUFFIXES = {".png": "a PNG", ".exr": "an EXR", ".tif": "a TIFF", ".tiff": "a TIFF", ".asc": "an ESRI ASCII grid"}


def read_heightmap(path: Path) -> Heightmap:
    """Read the heights in a file of any supported format. Any fault in the file raises InputError."""
    return read_part(Path(path), Part())


def read_overview(path: Path) -> Heightmap:
    """Read a heightmap to check it and to learn its extent. A large one is averaged down."""
    return read_part(path, Part(_OVERVIEW_SAMPLES))


def read_part(path: Path, part: Part) -> Heightmap:
    """Read as much of a heightmap as a job needs."""
    try:
        return to_heightmap(_read_raster(path, part), path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def _read_raster(path: Path, part: Part) -> Raster:
    """Pass the file to the reader of its format."""
    with path.open("rb") as file:
        start = file.read(_SNIFF_BYTES)
    if not start:
        raise InputError(f"{path} is empty. Download or export it again.")
    driver = _survey_driver(path, start)
    return read_survey(path, driver, part) if driver else _read_whole(path, start).reduced(part)


def _survey_driver(path: Path, start: bytes) -> str:
    """Return the name of GDAL's driver for a file that begins so, or "" if it is not for GDAL."""
    if start.startswith(_TIFF_SIGNATURES):
        return "GTiff"
    if start.startswith(netcdf.SIGNATURES):
        return "netCDF"
    if label := re.search(rb"PDS_VERSION_ID|ODL_VERSION_ID|IsisCube", start[:1024]):
        return "ISIS3" if label[0] == b"IsisCube" else "PDS"
    if path.suffix.lower() == ".hgt":
        return "SRTMHGT"
    return "XYZ" if path.suffix.lower() == ".xyz" or _XYZ_START.match(start) else ""


def _read_whole(path: Path, start: bytes) -> Raster:
    """Read a picture, an ASCII grid or a RAW file, or raise InputError that says what the file is instead."""
    if start.startswith(_PNG_SIGNATURE) and start[12:16] == b"IHDR" and len(start) >= 24:
        columns, rows = struct.unpack_from(">II", start, 16)  # a decoder would refuse a huge one without saying why
        check_size(path, rows, columns)
    for signature, kind in _PICTURE_SIGNATURES.items():
        if start.startswith(signature):
            return _with_world_file(read_picture(path, kind), path)
    if is_esri(start) and not start.startswith(b"[general]"):
        return read_esri(path, start)
    suffix = path.suffix.lower()
    # A RAW file may begin with any bytes, so a short signature tells nothing about one.
    for signature, description in _UNSUPPORTED_SIGNATURES.items():
        if start.startswith(signature) and (suffix not in raw.DTYPES or len(signature) > 3):
            raise InputError(f"{path} is {description}")
    if suffix in raw.DTYPES:
        return raw.read_raw(path)
    if labels := [other for other in map(path.with_suffix, (".lbl", ".LBL")) if other != path and other.is_file()]:
        raise InputError(f"{path} has no header of its own. Give its label, {labels[0].name}.")
    if suffix in _SUFFIXES:
        raise InputError(f"{path} is named as {_SUFFIXES[suffix]}, but does not begin as one. {_FORMAT_ADVICE}")
    raise InputError(f"{path} is not a heightmap. {_FORMAT_ADVICE}")


def _with_world_file(raster: Raster, path: Path) -> Raster:
    """Give a picture the cell size of its world file, if it has one. That says nothing of its heights."""
    if world_file(path):
        unit, raster.unit = raster.unit, 1.0
        apply_sidecars(raster, path)
        raster.unit = unit
    return raster
