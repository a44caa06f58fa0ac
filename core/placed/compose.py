"""Works all that is placed into a finished terrain."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..recipe import Recipe
from ..state.terrain import Terrain
from .crests import draw_dunes
from .props import PropMesh, fit_sand, seat_props
from .surface import WorkingSurface
from .tracks import press_tracks
from .window import Window


def add_placed(
    terrain: Terrain, meshes: Sequence[PropMesh] = (), on_corners: bool = False, with_crests: bool = True
) -> Terrain:
    """Return the terrain with its recipe's crests, props and tracks, and with sand fitted to the artist's `meshes`."""
    recipe = terrain.recipe
    with_crests = with_crests and bool(recipe.crests)
    if not (with_crests or recipe.props or recipe.tracks or meshes):
        return terrain
    surface = WorkingSurface.of(terrain, on_corners)
    if with_crests:
        _add_crests(surface, recipe, on_corners)
    props = seat_props(surface, recipe)
    fit_sand(surface, [*props, *meshes])
    press_tracks(surface, recipe)
    solids = np.concatenate([terrain.solids, *(prop.triangles for prop in props)])
    return dataclasses.replace(surface.to_terrain(), solids=solids)


def _add_crests(surface: WorkingSurface, recipe: Recipe, on_corners: bool) -> None:
    from .backs import small_dunes_on  # it loads the flux model

    dunes, tops = (
        draw_dunes(recipe, surface.samples, surface.height, surface.ground),
        surface.height + surface.obstacles,
    )
    if not dunes.tallest:
        return
    surface.height, surface.brinks = (
        dunes.height + small_dunes_on(dunes, recipe, surface.samples, on_corners),
        dunes.brinks,
    )
    surface.obstacles = np.where(surface.obstacles > 0, np.maximum(tops - surface.height, 0), 0)
    surface.settle(Window.whole(surface.samples))
