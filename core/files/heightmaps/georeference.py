"""Turns a grid's place on a map into true metres and north up, in any coordinate system that GDAL knows."""

import cmath
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...util.errors import InputError
from ...util.text import read_text
from .. import gdal
from .heightmap import MapPlace
from .raster import FOOT, SURVEY_FOOT, Raster, Steps

_EARTH = 6_378_137.0, 6_356_752.314245  # m: the semi-axes of WGS 84
_MIN_STRETCH = 0.005  # a projection's is ignored below this, so that UTM's cells keep their round sizes
_MIN_ROTATION, _MIN_CONVERGENCE = 0.5, 5.0  # degrees, from which a turned grid and a turned map get a warning
_MAX_CELL_DEGREES = 0.1  # in a grid with no coordinate system, a larger cell size is taken for metres
_WORLD_FILES = {".tif": ".tfw", ".tiff": ".tfw", ".png": ".pgw"}


def read_sidecars(path: Path, transform: Any, crs: Any) -> tuple[Any, Any]:
    """Return a grid's transform and coordinate system, each from a world file or a .prj file if it is None."""
    from rasterio.transform import Affine

    if transform is None and (world := world_file(path)):
        try:
            a, d, b, e, x, y = (float(word.replace(",", ".")) for word in read_text(world).split())
        except ValueError:
            raise InputError(f"{world} must hold six numbers. Mend it, or move it away.") from None
        transform = Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)  # it gives the first pixel's middle
    return transform, crs or _read_prj(path)


def apply_sidecars(raster: Raster, path: Path, transform: Any = None) -> None:
    """Scale and turn a whole raster by the files beside it. Unless a `transform` is given, one is a world file."""
    rows, columns = raster.data.shape
    with gdal.local_only():
        georeference(path, *read_sidecars(path, transform, None), (rows, columns)).apply(raster, path, (rows, columns))


def world_file(path: Path) -> Path | None:
    """Return the world file beside a picture, if there is one."""
    return _beside(path, _WORLD_FILES.get(path.suffix.lower(), ".wld"), path.suffix + "w", ".wld")


def _beside(path: Path, *suffixes: str) -> Path | None:
    named = (path.with_name(path.stem + spelling) for suffix in suffixes for spelling in (suffix, suffix.upper()))
    return next((other for other in named if other.is_file()), None)


def _read_prj(path: Path) -> Any:
    """Return the coordinate system of a grid's .prj file. Of one that GDAL rejects, only the units are read."""
    from rasterio.crs import CRS
    from rasterio.errors import CRSError

    if not (prj := _beside(path, ".prj")) or not (text := read_text(prj).strip()):
        return None
    # A PROJ string in it could name files to open.
    if re.match(r"\w+\s*\[", text) and not re.search(r"\+\w+=|PARAMETERFILE|GRIDS", text, re.IGNORECASE):
        try:
            return CRS.from_wkt(text)
        except CRSError:
            pass
    if re.match(r"GEOGC|GEODC|PROJECTION\s+GEOGRAPHIC", text := text.upper()):
        return CRS.from_epsg(4326)
    horizontal, *vertical = map(_unit_named, re.split(r"VERT_?C|ZUNITS(?!\s+NO)", text, maxsplit=1))
    return BareUnits(horizontal, vertical[0] if vertical else None)


def _unit_named(text: str) -> float:
    if not re.search(r'UNIT\["[^"]*(FOOT|FEET)|(^|UNITS)\s+FEET', text):
        return 1.0
    return SURVEY_FOOT if "0.3048006" in text else FOOT


@dataclass(frozen=True)
class BareUnits:
    """All that is known of a coordinate system, in metres."""

    horizontal: float
    vertical: float | None


@dataclass(frozen=True)
class Georeference:
    """How a whole grid lies on the ground."""

    transform: Any
    wkt: str  # of its coordinate system; empty if that is unknown
    cell: tuple[float, float]  # m along a row, and down a column
    map_unit: float  # m; 1 for degrees
    height_unit: float | None
    convergence: float = 0.0  # degrees clockwise from true north to the map's
    is_unitless: bool = False  # whether nothing tells metres from degrees

    @property
    def is_swapped(self) -> bool:
        """Whether the rows run north or south."""
        return bool(abs(self.transform.d) > abs(self.transform.a))

    def apply(self, raster: Raster, path: Path, whole: tuple[int, int], unit: float | None = None) -> None:
        """Scale and turn a raster that holds the middle of the grid. `unit` is what the band says of its heights."""
        a, b, _, d, e, _ = self.transform[:6]
        mapping = self
        if self.is_unitless and self._looks_like_degrees(raster, whole):
            from rasterio.crs import CRS

            mapping = georeference(path, self.transform, CRS.from_epsg(4326), whole)
            raster.notes.append(f"{path.name} has no .prj file, and its cell size of {abs(a):g} is taken for degrees.")
        east, north = turn_north_up(raster, (a, d, b, e))
        raster.cell = mapping.cell[::-1] if self.is_swapped else mapping.cell
        centre = _centre(self.transform, whole)
        raster.place = MapPlace(mapping.wkt, centre, (east.real, east.imag), (north.real, north.imag))
        if abs(rotation := math.degrees(cmath.phase(east))) > _MIN_ROTATION:
            raster.notes.append(
                f"{path.name} is turned {abs(rotation):.0f} degrees from north, and its top is taken for north."
            )
        if abs(self.convergence) > _MIN_CONVERGENCE:
            raster.notes.append(
                f"The north of {path.name}'s map lies {abs(self.convergence):.0f} degrees "
                f"{'east' if self.convergence > 0 else 'west'} of true north. Directions here follow the map, so "
                f"{'subtract that from' if self.convergence > 0 else 'add that to'} a wind's true direction."
            )
        if raster.unit is None:
            raster.unit = self.height_unit or unit or self._assumed_height_unit(raster, path)

    def _assumed_height_unit(self, raster: Raster, path: Path) -> float:
        if not math.isclose(self.map_unit, FOOT, rel_tol=1e-4):
            return 1.0
        raster.notes.append(
            f"{path.name} is mapped in feet and does not state its heights' unit, so they are taken for feet too."
        )
        return self.map_unit

    def _looks_like_degrees(self, raster: Raster, whole: tuple[int, int]) -> bool:
        """Return whether the grid, read as metres, would be taller than it is wide. A scan of a sand tray is not."""
        if max(self.cell) > _MAX_CELL_DEGREES or not abs(_centre(self.transform, whole)[1]) < 90:
            return False
        known = raster.data[np.isfinite(raster.data) & ~np.asarray(False if raster.missing is None else raster.missing)]
        return known.size > 0 and float(known.max()) - float(known.min()) > max(self.cell) * max(whole)


def georeference(path: Path, transform: Any, crs: Any, shape: tuple[int, int]) -> Georeference:
    """Measure a grid's cells on the ground, at its middle."""
    a, b, _, d, e, _ = transform[:6]
    if not all(map(math.isfinite, transform[:6])) or a * e == b * d:
        raise InputError(f"{path} has a pixel size that is zero or not a number. Mend its georeference.")
    along, down = math.hypot(a, d), math.hypot(b, e)
    if crs is None or isinstance(crs, BareUnits):
        unit, vertical = (crs.horizontal, crs.vertical) if crs else (1.0, None)
        return Georeference(transform, "", (along * unit, down * unit), unit, vertical, is_unitless=crs is None)
    description, centre = crs.to_dict(projjson=True), _centre(transform, shape)
    crs = _horizontal_part(description)
    is_geographic = crs.is_geographic
    unit = 1.0 if is_geographic else _axis_unit(description, "east", "north", "south", "west") or 1.0
    if is_geographic and not abs(centre[1]) < 90:
        raise InputError(f"{path} is in degrees, but lies at latitude {centre[1]:g}. Mend its coordinate system.")
    cell, convergence = (along * unit, down * unit), 0.0
    if steps := _steps_on_ground(crs, description, centre, [(a, d), (b, e), (0.0, down)]):
        true_cell, convergence = (abs(steps[0]), abs(steps[1])), 90 - math.degrees(cmath.phase(steps[2]))
        stretch = np.abs(np.divide(true_cell, cell) - 1).max()
        if is_geographic or stretch > _MIN_STRETCH:
            cell = true_cell
    elif is_geographic:
        raise InputError(
            f"{path} is in degrees of a coordinate system that cannot be used. Mend it, or project the grid."
        )
    return Georeference(
        transform, crs.to_wkt(), cell, unit, _axis_unit(description, "up"), (convergence + 180) % 360 - 180
    )


def _centre(transform: Any, shape: tuple[int, int]) -> tuple[float, float]:
    x, y = np.reshape(transform[:6], (2, 3)) @ (shape[1] / 2, shape[0] / 2, 1)
    return float(x), float(y)


def _horizontal_part(description: dict[str, Any]) -> Any:
    """Return a coordinate system without its heights, and without shifts of datum, which may name files to open."""
    from rasterio.crs import CRS

    while inner := description.get("source_crs") or description.get("components", [None])[0]:
        description = inner
    return CRS.from_user_input(json.dumps(description))


def _steps_on_ground(
    crs: Any, description: dict[str, Any], centre: tuple[float, float], steps: list[tuple[float, float]]
) -> list[complex] | None:
    """Return steps across a point of a map as metres east and north, or None if the map is not tied to a planet."""
    from rasterio import warp
    from rasterio.crs import CRS
    from rasterio.errors import CRSError

    major, minor = _semi_axes(description)
    planet, ends = f"+a={major} +b={minor}", np.add(centre, np.multiply.outer((0, 0.5, -0.5), steps)).reshape(-1, 2)
    try:
        degrees = CRS.from_proj4(f"+proj=longlat {planet}")
        longitudes, latitudes = warp.transform(crs, degrees, *ends.T)
        minor = major if "Pseudo Mercator" in str(description) else minor  # the web's maps take the Earth for a sphere
        local = f"+proj=aeqd +lon_0={longitudes[0]} +lat_0={latitudes[0]} +a={major} +b={minor}"
        east, north = warp.transform(
            CRS.from_proj4(f"+proj=longlat +a={major} +b={minor}"), CRS.from_proj4(local), longitudes, latitudes
        )
    except (CRSError, *gdal.errors()):
        return None
    _, ahead, behind = (np.array(east) + 1j * np.array(north)).reshape(3, -1)
    return (ahead - behind).tolist() if np.isfinite(ahead - behind).all() and (ahead != behind).all() else None


def _entries(description: Any, key: str) -> list[Any]:
    """Return the values of a key at any depth of a PROJJSON description, the outermost first."""
    if isinstance(description, list):
        return [value for part in description for value in _entries(part, key)]
    if not isinstance(description, dict):
        return []
    inner = [value for name, value in description.items() if name != "target_crs"]
    return ([description[key]] if key in description else []) + _entries(inner, key)


def _metres(length: Any) -> float:
    """Return a PROJJSON length, which is a number of metres or has a unit."""
    return float(length["value"] * _factor(length["unit"]) if isinstance(length, dict) else length)


def _factor(unit: Any) -> float:
    return float(unit.get("conversion_factor", 1)) if isinstance(unit, dict) else 1.0


def _axis_unit(description: dict[str, Any], *directions: str) -> float | None:
    """Return the metres in the unit of the first axis that has one of these directions and measures a length."""
    axes = (axis for group in _entries(description, "axis") for axis in group if axis["direction"] in directions)
    units = (axis.get("unit", "metre") for axis in axes)
    return next((_factor(unit) for unit in units if unit == "metre" or "Linear" in str(unit)), None)


def _semi_axes(description: dict[str, Any]) -> tuple[float, float]:
    """Return the radii of a coordinate system's planet at its equator and its poles."""
    if not (shapes := _entries(description, "ellipsoid")):
        return _EARTH
    shape = shapes[0]
    major = _metres(shape.get("radius") or shape["semi_major_axis"])
    flattening = 1 / shape["inverse_flattening"] if shape.get("inverse_flattening") else 0
    return major, _metres(shape.get("semi_minor_axis", major * (1 - flattening)))


def turn_north_up(raster: Raster, steps: Steps) -> tuple[complex, complex]:
    """Flip and transpose the raster until north is up. Return its steps toward the east and the north on the map."""
    across, down = complex(*steps[:2]), complex(*steps[2:])
    if swap := abs(across.imag) > abs(across.real):
        across, down, raster.stride = down, across, raster.stride[::-1]
        raster.whole_shape = raster.whole_shape and raster.whole_shape[::-1]
    row_order, column_order = -1 if down.imag > 0 else 1, -1 if across.real < 0 else 1
    raster.data = (raster.data.T if swap else raster.data)[::row_order, ::column_order]
    if raster.missing is not None:
        raster.missing = (raster.missing.T if swap else raster.missing)[::row_order, ::column_order]
    return across * column_order, -down * row_order
