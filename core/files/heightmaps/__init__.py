"""Reads heightmaps: pictures, RAW and ESRI ASCII grids, and through GDAL the formats of surveys.

`reader` detects the format, that format's module reads a `Raster`, and `scaling` turns it into a `Heightmap`.
The limits of the heuristics in this package are tuned, unless a comment gives their source.
"""

from .heightmap import Heightmap
from .reader import read_heightmap

__all__ = ["Heightmap", "read_heightmap"]
