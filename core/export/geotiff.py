"""Writes a terrain's heights, sand and labels as GeoTIFFs, for a GIS."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from ..files import gdal
from ..files.heightmaps.reader import read_overview
from ..recipe import Recipe
from ..recipe.parameters import AUTO
from ..state.terrain import Label, Terrain
from ..util import atomic
from ..util.errors import InputError
from ..util.jit import on_first_compile
from ..util.progress import COMPILING_MESSAGE, Progress
from .request import Request
from .sources import Source

_DESCRIPTIONS = {
    "height": "Height of the surface",
    "sand": "Thickness of loose sand",
    "labels": ", ".join(f"{label.value} {label.name.lower().replace('_', ' ')}" for label in Label),
}


def export_geotiffs(source: Source, request: Request, folder: Path, overwrite: bool, progress: Progress) -> list[Path]:
    """Write a file for each grid, and return their paths. On real ground they have its place on the map."""
    import rasterio

    paths = [folder / f"{name}.tif" for name in _DESCRIPTIONS]
    atomic.check_writable(paths, overwrite)
    with on_first_compile(lambda: progress(COMPILING_MESSAGE, 0.0)):
        terrain = source.sample(request.size or source.cells, False, progress)
    (rows, columns), place = terrain.height.shape, _place_on_map(terrain, source.recipe)
    profile = {"driver": "GTiff", "width": columns, "height": rows, "count": 1, "compress": "deflate", "tiled": True}
    with gdal.local_only(), atomic.replacing_in_folder(folder, [path.name for path in paths]) as drafts:
        for name, description in _DESCRIPTIONS.items():
            grid = getattr(terrain, name)
            # Written by Python, which says why a disk refuses it.
            with rasterio.MemoryFile() as memory:
                with memory.open(dtype=grid.dtype, **profile, **place) as dataset:
                    dataset.write(grid, 1)
                    dataset.descriptions, dataset.units = (description,), ("" if name == "labels" else "metre",)
                (drafts / f"{name}.tif").write_bytes(memory.read())
    progress("Done", 1.0)
    return paths


def _place_on_map(terrain: Terrain, recipe: Recipe) -> dict[str, Any]:
    """Return the `transform` and `crs` of a terrain's grids. Without a map, they are metres from its middle."""
    from rasterio.crs import CRS
    from rasterio.transform import Affine

    (rows, columns), cell, ground = terrain.height.shape, terrain.cell_size, recipe.ground
    to_metres = Affine(cell, 0, -cell * columns / 2, 0, -cell, cell * rows / 2)
    try:
        heightmap = read_overview(Path(ground.heightmap)) if ground.heightmap else None
    except InputError as error:
        logging.getLogger("sandsea").warning(f"The GeoTIFFs have no place on the map. {error}")
        heightmap = None
    if not (heightmap and heightmap.cell and (place := heightmap.place)):
        return {"transform": to_metres}
    east, north = (
        side / stride if ground.cell_size == AUTO else ground.cell_size
        for side, stride in zip(heightmap.cell, heightmap.stride, strict=True)
    )
    (a, d), (b, e), (x, y) = place.east_step, place.north_step, place.centre
    crs = CRS.from_wkt(place.wkt) if place.wkt else None
    to_map = np.array([[a / east, b / north, x], [d / east, e / north, y]]) @ np.reshape(to_metres[:], (3, 3))
    return {"transform": Affine(*to_map.ravel()), "crs": crs}
