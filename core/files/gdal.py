"""Opens files with GDAL so that they can reach neither the network nor any unrelated file.

The caller names the driver, so no file can pass for a virtual raster or a web service. GDAL sees no file beside it, and
the formats that can point to other files are checked first. rasterio is imported on first use.
"""

import contextlib
import logging
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..util.errors import InputError
from . import netcdf

_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",  # overviews and masks beside a file may be in any format
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    "GTIFF_REPORT_COMPD_CS": "YES",  # for the unit of heights
    "GTIFF_HONOUR_NEGATIVE_SCALEY": "YES",  # which marks a grid that begins in the south
    "GDAL_CACHEMAX": 64_000_000,  # bytes
}
_MAX_LABEL_BYTES = 4_000_000
_LABEL_END = re.compile(rb"^END[ \t\r]*$|^END\0", re.IGNORECASE | re.MULTILINE)
_POINTER = re.compile(r"""\^(\w+)\s*=\s*\(?\s*("[^"]*"|'[^']*'|[^\s,)]*)""")
_PIXEL_POINTERS = ("IMAGE", "CORE", "QUBE", "SPECTRAL_QUBE")


@contextlib.contextmanager
def local_only() -> Iterator[None]:
    """Set GDAL up for local files, and keep it quiet: a bad file gets one message, which is ours."""
    import rasterio

    logger = logging.getLogger("rasterio")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(), rasterio.Env(**_OPTIONS):
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.setLevel(level)


def errors() -> tuple[type[Exception], ...]:
    """Return the kinds of exception by which GDAL's own errors come through rasterio."""
    from rasterio._err import CPLE_BaseError

    return (CPLE_BaseError,)


def open_raster(path: Path, driver: str, variable: str = "") -> Any:
    """Open a local file, or one variable of a NetCDF file, with this driver alone."""
    import rasterio

    name = str(path.resolve())
    if name.startswith("/vsi") or (variable and '"' in name + variable):
        raise InputError(f"GDAL would misread the name {name}. Rename the file or its folder.")
    return rasterio.open(f'NETCDF:"{name}":{variable}' if variable else Path(name), driver=driver)


def check_references(path: Path, driver: str) -> None:
    """Raise an InputError if a file points to any other than its own pixels, beside it and of the same name."""
    if driver == "netCDF":
        netcdf.check_self_contained(path)
    if driver not in ("PDS", "ISIS3"):
        return
    with path.open("rb") as file:
        start = file.read(_MAX_LABEL_BYTES)
    # The whole start is searched, since a comment or a quotation can hold a false end.
    label = start.decode("latin-1")
    if not _LABEL_END.search(start):
        raise InputError(f"The label of {path} has no end. Download or export it again.")
    label = re.sub(r"/\*.*?\*/", " ", label)
    if re.search(r"=\s*\W?(COMPRESSED_FILE|GeoTIFF)\b", label, re.IGNORECASE):
        raise InputError(f"{path} only describes a file in another format. Convert that file to a GeoTIFF, or give it.")
    for key, target in _POINTER.findall(label):
        name = target.strip("\"'")
        is_own = name.isdigit() or (Path(name).stem.lower() == path.stem.lower() and not re.search(r"[/\\:]", name))
        if key.upper() in _PIXEL_POINTERS and not is_own:
            raise InputError(
                f"{path} takes its pixels from {name[:80]!r}. That must be a file of the same name, in the same folder."
            )
