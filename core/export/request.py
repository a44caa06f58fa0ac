"""The options of an export, with their defaults and limits."""

import math
import unicodedata
from dataclasses import dataclass

from ..recipe import PARAMETERS
from ..util.atomic import WINDOWS_DEVICES
from ..util.errors import InputError, suggest
from . import ALL_TARGETS, GIS_TARGET, TARGETS
from .engines import ENGINES

DEFAULT_ERROR, MIN_ERROR = 0.05, 0.001  # m
DEFAULT_LODS, MAX_LODS = 3, 8
MAX_TILES = 16
MIN_CELLS, MAX_CELLS = int(PARAMETERS["domain.resolution"].low), int(PARAMETERS["domain.resolution"].high)
_MAX_NAME_BYTES = 40  # bytes: Blender keeps 63 of an object's name, and the tile and the LOD are added to it


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of one export. None selects the default, and a bad value raises InputError."""

    target: str
    size: int | None = None  # along the longer side of a tile: a heightmap's samples, or a mesh's cells
    tiles: int = 1  # along the longer side
    error: float | None = None  # m: the most that the finest mesh may lie above or below the terrain
    triangles: int | None = None  # the most in the finest mesh, over all tiles
    lods: int | None = None
    name: str = "terrain"  # of the meshes; any text will do
    blender: tuple[str, ...] = ()  # the command that writes FBX files

    def __post_init__(self) -> None:
        if self.target not in ALL_TARGETS:
            raise InputError(f"There is no target {self.target!r}. {suggest(self.target, ALL_TARGETS)}")
        if not 1 <= self.tiles <= MAX_TILES:
            raise InputError(f"--tiles must be from 1 to {MAX_TILES}, not {self.tiles}.")
        if self.target == GIS_TARGET and self.tiles != 1:
            raise InputError("A GeoTIFF is one file, which has tiles inside. Leave --tiles out.")
        if self.target not in ENGINES:
            self._check_mesh()
        if self.target not in (*ENGINES, GIS_TARGET):
            return
        if flags := [flag for flag in ("error", "triangles", "lods") if getattr(self, flag) is not None]:
            meshes = ", ".join(target for target in TARGETS if target not in ENGINES)
            raise InputError(
                f"--{flags[0]} is for meshes ({meshes}), and {self.target} gets a heightmap. Leave it out."
            )

    def _check_mesh(self) -> None:
        if self.size is not None and not MIN_CELLS <= self.size <= MAX_CELLS // self.tiles:
            raise InputError(f"--size must be from {MIN_CELLS} to {MAX_CELLS // self.tiles} here, not {self.size}.")
        if self.error is not None and not MIN_ERROR <= self.error < math.inf:
            raise InputError(f"--error is in metres, and must be at least {MIN_ERROR}, not {self.error:g}.")
        if self.triangles is not None and self.triangles < 2 * self.tiles**2:
            raise InputError(f"--triangles must be at least {2 * self.tiles**2} here, not {self.triangles}.")
        if self.lods is not None and not 1 <= self.lods <= MAX_LODS:
            raise InputError(f"--lods must be from 1 to {MAX_LODS}, not {self.lods}.")


def safe_name(name: str) -> str:
    """Return a name that any file system and mesh format accepts: letters and digits, joined by underscores."""
    chars = (char if unicodedata.category(char)[0] in "LMN" else " " for char in unicodedata.normalize("NFC", name))
    safe = "_".join("".join(chars).split()).encode()[:_MAX_NAME_BYTES].decode(errors="ignore").rstrip("_")
    return f"{safe}_terrain".lstrip("_") if not safe or WINDOWS_DEVICES.fullmatch(safe) else safe
