"""Reads the formats of surveys with GDAL: GeoTIFF, SRTM, XYZ, NetCDF, PDS and ISIS."""

import contextlib
import mmap
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ...util.errors import InputError
from .. import gdal
from .georeference import BareUnits, georeference, read_sidecars, turn_north_up
from .pictures import read_picture, to_grey
from .raster import FOOT, SURVEY_FOOT, Part, Raster, check_size, damaged_error

KINDS = {  # by GDAL's name of each driver that may be used
    "GTiff": "a TIFF",
    "SRTMHGT": "an SRTM tile, which must keep its name, such as N20E050.hgt",
    "XYZ": "an XYZ grid, whose points must be evenly spaced and in order",
    "netCDF": "a NetCDF grid",
    "PDS": "a PDS image",
    "ISIS3": "an ISIS cube",
}

_UNIT_NAMES = {"m": 1.0, "met": 1.0, "cm": 0.01, "cen": 0.01, "mm": 0.001, "mil": 0.001, "km": 1000.0, "kil": 1000.0}
_UNIT_NAMES |= dict.fromkeys(("ft", "foo", "fee"), FOOT) | {"us ": SURVEY_FOOT}  # by their first three letters
_HEIGHT_NAMES = re.compile(r"elev|height|topo|altitude|orog|\b(z|dem|dtm|dsm|band1|surface)\b", re.IGNORECASE)
_UNIT_KEY, _SITE_UNITS = 3076, {9002: FOOT, 9003: SURVEY_FOOT, 9036: 1000.0}  # GeoTIFF's key, and EPSG's codes
_MAX_BLOCKS = 200_000  # that are searched for empty ones


def read_survey(path: Path, driver: str, part: Part) -> Raster:
    """Read a part of a file's first band with one of GDAL's drivers, north up."""
    from rasterio.errors import CRSError, RasterioError

    gdal.check_references(path, driver)
    try:
        with gdal.local_only(), contextlib.ExitStack() as stack:
            dataset = stack.enter_context(gdal.open_raster(path, driver))
            if driver == "netCDF" and dataset.subdatasets:
                dataset = stack.enter_context(gdal.open_raster(path, driver, _height_variable(dataset, path)))
            return _read_dataset(dataset, path, part)
    except (RasterioError, CRSError, *gdal.errors(), UnicodeError):
        raise damaged_error(path, KINDS[driver]) from None


def _height_variable(dataset: Any, path: Path) -> str:
    """Return the name of the one variable of a NetCDF file that holds heights."""
    names = [name.rpartition(":")[2] for name in dataset.subdatasets]
    heights = [name for name in names if _HEIGHT_NAMES.search(name)]
    if len(heights) != 1:
        raise InputError(f"{path} has the variables {', '.join(names[:8])}. Save the heights alone.")
    return heights[0]


def _read_dataset(dataset: Any, path: Path, part: Part) -> Raster:
    check_size(path, dataset.height, dataset.width, is_read_in_part=part.is_limited)
    if "complex" in dataset.dtypes[0] or dataset.dtypes[0].endswith("int64"):
        raise InputError(f"{path} holds numbers of the type {dataset.dtypes[0]}. Save its heights as 32-bit floats.")
    transform, crs = read_sidecars(
        path, None if dataset.transform.is_identity else dataset.transform, _crs(dataset, path)
    )
    if transform is None and dataset.driver == "GTiff":
        with contextlib.suppress(InputError):  # GDAL knows more kinds of compression
            return _read_plain_tiff(dataset, path).reduced(part)
    mapping = georeference(path, transform, crs, dataset.shape) if transform else None
    window, shape = part.select(dataset.shape, mapping.cell if mapping else None, bool(mapping and mapping.is_swapped))
    raster = _read_pixels(dataset, window, shape, path)
    if mapping:
        mapping.apply(raster, path, dataset.shape, _UNIT_NAMES.get((dataset.units[0] or "").lower()[:3]))
    elif dataset.driver != "GTiff":
        raster.unit = 1.0
    if raster.unit is not None:
        raster.unit, raster.offset = raster.unit * dataset.scales[0], raster.unit * dataset.offsets[0]
    return raster


def _crs(dataset: Any, path: Path) -> Any:
    """Return the coordinate system. NetCDF files mostly tell it only by the units of their axes."""
    from rasterio.crs import CRS

    if dataset.driver == "GTiff" and dataset.crs and "LOCAL_CS" in dataset.crs.to_wkt() and (unit := _site_unit(path)):
        return BareUnits(unit, None)
    is_in_degrees = dataset.driver == "netCDF" and "degrees_north" in dataset.tags().values()
    return dataset.crs or (CRS.from_epsg(4326) if is_in_degrees else None)


def _site_unit(path: Path) -> float | None:
    """Return the metres in a GeoTIFF's map unit, if that is another. GDAL drops it where there is no projection."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        key = struct.Struct("<4H" if content[:2] == b"II" else ">4H")
        return next(
            (unit for code, unit in _SITE_UNITS.items() if content.find(key.pack(_UNIT_KEY, 0, 1, code)) >= 0), None
        )


def _read_plain_tiff(dataset: Any, path: Path) -> Raster:
    """Read a TIFF that has no georeference as a picture, with its palette and orientation."""
    raster = read_picture(path, KINDS["GTiff"], _is_coloured(dataset))
    if dataset.nodata is not None:
        raster.missing = (dataset.read_masks(1) == 0) | (False if raster.missing is None else raster.missing)
    turn_north_up(raster, raster.steps)
    return raster


def _is_coloured(dataset: Any) -> bool:
    return dataset.colorinterp[0].name in ("red", "palette")


def _read_pixels(dataset: Any, window: tuple[slice, slice], shape: tuple[int, int], path: Path) -> Raster:
    """Read a window, averaged down to a shape, with the cells that the file masks or leaves out."""
    from rasterio.enums import Resampling
    from rasterio.windows import Window

    bands = [number for number, role in zip(dataset.indexes, dataset.colorinterp, strict=True) if role.name != "alpha"]
    is_coloured, place = _is_coloured(dataset), {"window": Window.from_slices(*window), "out_shape": shape}
    method = Resampling.nearest if is_coloured else Resampling.average
    raster = to_grey([dataset.read(band, resampling=method, **place) for band in bands[:3] or [1]], is_coloured, path)
    raster.missing = dataset.read_masks(1, **place) == 0
    if shape != dataset.shape:
        raster.whole_shape, raster.stride = (
            dataset.shape,
            (place["window"].width / shape[1], place["window"].height / shape[0]),
        )
    if dataset.driver == "GTiff" and dataset.nodata is None and not raster.data.all():
        raster.missing |= _empty_blocks(dataset, window, shape)
    return raster


def _empty_blocks(dataset: Any, window: tuple[slice, slice], shape: tuple[int, int]) -> np.ndarray:
    """Return a mask of the cells in tiles that a sparse TIFF does not store. GDAL reads those as zeros."""
    rows, columns = (
        (np.linspace(span.start, span.stop, count, endpoint=False) // block).astype(int)
        for span, count, block in zip(window, shape, dataset.block_shapes[0], strict=True)
    )
    is_empty = np.zeros((rows[-1] + 1, columns[-1] + 1), bool)
    for row, column in np.ndindex(is_empty.shape) if is_empty.size <= _MAX_BLOCKS else ():
        is_empty[row, column] = not dataset.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", bidx=1)
    return is_empty[np.ix_(rows, columns)]
