"""Turns the winds of a NetCDF file, such as ERA5's, into the lines of a table."""

from collections.abc import Generator
from pathlib import Path

import numpy as np

from ...files import netcdf
from ...util.errors import InputError
from .names import Role, parse_name
from .notes import Notes
from .table_cells import MAX_ROWS

_ROLES = (Role.U, Role.V, Role.SPEED, Role.DIRECTION)


def is_netcdf(path: Path) -> bool:
    """Return whether a file can be opened, and is NetCDF."""
    try:
        with path.open("rb") as file:
            return file.read(4) in netcdf.SIGNATURES
    except OSError:
        return False


def reanalysis_lines(path: Path, notes: Notes) -> Generator[str, None, None]:
    """Yield a header and a row for each time, of the wind's variables at the middle point of the file's grid."""
    columns = {}
    with netcdf.open_variables(path) as variables:
        for name, variable in variables.items():
            axes = netcdf.dimensions(variable)
            if parse_name(name).role not in _ROLES or not (times := [axis for axis in axes if "time" in axis]):
                continue
            sides = list(zip(axes, variable.shape, strict=True))
            if variable.shape[axes.index(times[0])] > MAX_ROWS:
                raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} times. Keep fewer years.")
            # ERA5 puts its latest, preliminary months in a second layer, `expver`.
            index = tuple(slice(None) if axis in (times[0], "expver") else side // 2 for axis, side in sides)
            values = netcdf.read_values(variable, index)
            header = f"{name} ({netcdf.attribute(variable, 'units', '')})".replace("**", "").replace(",", " ")
            columns[header] = np.fmax.reduce(values, axis=1) if values.ndim > 1 else values
            if several := [axis for axis, place in zip(axes, index, strict=True) if isinstance(place, int) and place]:
                notes.warn(f"The file has several values of {' and '.join(several)}, and the middle one was read.")
        if len(columns) < 2 or len({len(values) for values in columns.values()}) > 1:
            raise InputError(
                f"{path} has no winds over time, such as u10 and v10; it has {', '.join(list(variables)[:12])}."
            )
    yield ",".join(columns)
    yield from (",".join(map(repr, row)) for row in np.column_stack(list(columns.values())).tolist())
