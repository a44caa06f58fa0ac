"""The tile that a field's horizon repeats, where the field itself holds things that must appear only once."""

import dataclasses

import numpy as np

from ..geometry.horizon import is_repeated
from ..grid.filters import smoothstep
from ..pipeline import run
from ..recipe.parameters import AUTO
from ..state.terrain import Terrain, with_sand_under_obstacles
from ..util.log_capture import capture_warnings

_SEAM, _BLEND = 8, 0.06  # the cells along each edge that are the field's own, and the share of a side beyond; tuned
_PLACED = {"crests": (), "tracks": (), "props": (), "obstacles": (), "ground.obstacle_map": ""}


def horizon_for(terrain: Terrain) -> Terrain | None:
    """Return the tile for a terrain whose recipe places anything, and otherwise None."""
    values = terrain.recipe.values()
    return horizon_tile(terrain, None) if any(values[key] for key in _PLACED) else None


def horizon_tile(terrain: Terrain, plain: Terrain | None) -> Terrain | None:
    """Return the `plain` terrain with the edges of `terrain`, or None if the horizon has no copies.

    Unless it is given, the plain one is generated from the recipe without what that places. The lattice model is
    too slow to run twice, and a terrain file may have outlived its heightmap.
    """
    recipe = terrain.recipe
    if not is_repeated(terrain.tiles, terrain.extent):
        return None
    if plain is None and recipe.evolution.model != "lattice" and not recipe.ground.heightmap:
        with capture_warnings():  # the terrain has given them
            plain = run(recipe.replace(_PLACED | {"evolution.years": AUTO}), lambda _stage, _fraction: None)
    if plain is None or plain.height.shape != terrain.height.shape:
        return None
    rows, columns = (np.minimum(np.arange(side), np.arange(side)[::-1]) for side in terrain.height.shape)
    inward = np.minimum.outer(rows, columns).astype(np.float32)
    weight, own = smoothstep(inward, _SEAM + _BLEND * min(inward.shape), _SEAM), with_sand_under_obstacles(terrain)
    height, sand = (
        new * (1 - weight) + old * weight for new, old in ((plain.height, own.height), (plain.sand, own.sand))
    )
    return dataclasses.replace(plain, height=height, sand=sand)
