"""Reads variables from NetCDF files, classic or HDF5, and checks that such a file holds all its own data."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..util.arrays import Doubles
from ..util.errors import InputError

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"\x89HDF")


def check_self_contained(path: Path) -> None:
    """Raise an InputError if an HDF5 file links to other files, which a reader would then open."""
    if not _is_hdf5(path):
        return
    import h5py

    def is_foreign(name: str, link: Any) -> bool | None:
        member = file[name] if isinstance(link, h5py.HardLink) else None
        is_elsewhere = isinstance(member, h5py.Dataset) and (member.external or member.is_virtual)
        return True if isinstance(link, h5py.ExternalLink) or is_elsewhere else None

    with _naming_damage(path), h5py.File(path, "r") as file:
        if file.visititems_links(is_foreign):
            raise InputError(f"{path} keeps data in other files. Save it as one plain NetCDF file.")


@contextlib.contextmanager
def open_variables(path: Path) -> Iterator[Mapping[str, Any]]:
    """Yield a file's variables by name, for `dimensions`, `attribute` and `read_values`."""
    check_self_contained(path)
    with _naming_damage(path):
        if _is_hdf5(path):
            import h5py

            with h5py.File(path, "r") as file:
                yield {name: member for name, member in file.items() if isinstance(member, h5py.Dataset)}
        else:
            from scipy.io import netcdf_file

            with netcdf_file(path, mmap=False) as classic:
                yield classic.variables


def dimensions(variable: Any) -> list[str]:
    """Return the names of a variable's axes."""
    if hasattr(variable, "dimensions"):
        return list(variable.dimensions)
    return [axis[0].name.rpartition("/")[2] if len(axis) else "" for axis in variable.dims]


def attribute(variable: Any, name: str, default: Any) -> Any:
    """Return one of a variable's attributes as a number or a text."""
    value = variable.attrs.get(name, default) if hasattr(variable, "attrs") else getattr(variable, name, default)
    value = np.ravel(value)[0].item() if isinstance(value, np.ndarray | np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def read_values(variable: Any, index: tuple[int | slice, ...]) -> Doubles:
    """Return a part of a variable, unpacked, with NaN where it has no data."""
    values = np.array(variable[index], float)
    values[np.isin(values, [attribute(variable, name, math.nan) for name in ("_FillValue", "missing_value")])] = np.nan
    return values * float(attribute(variable, "scale_factor", 1)) + float(attribute(variable, "add_offset", 0))


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == SIGNATURES[-1]


@contextlib.contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, TypeError, LookupError, RuntimeError):
        raise InputError(f"{path} is cut short or damaged, and cannot be read as NetCDF. Download it again.") from None
