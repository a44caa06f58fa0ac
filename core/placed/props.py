"""Fits the sand to props: meshes of any shape, such as statues, arches and wrecks.

The sand's surface stays smooth and passes through them, so their contact is clean however closely one looks. Only what
stands at the sand's own level disturbs the wind, so it runs on under an arch.
"""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph

from ..files.obj import read_obj
from ..grid.filters import smoothstep
from ..obstacles.raster import NO_SURFACE, top_surface
from ..recipe import Recipe
from ..recipe.parameters import AUTO
from ..util.arrays import Floats
from .drifts import above_sand, add_drift, section_at_sand
from .rooms import empty_rooms
from .surface import WorkingSurface
from .window import Window

_SEATED = 0.1  # of its height, by which a recipe's prop sinks in unless it is told otherwise
_MOUND_RUN = 5.0  # m from a mound's top to its foot, for each of its height
_MOUND_SHAPE = (1.0, 1.5, 0.85)  # its reach with the wind, against it and across it
_BURIAL_PASSES = 3  # because each mound changes the level at its neighbours
_MAX_MOUND, _MIN_CELLS = 3.0, 4  # heights of a prop; and cells across it. Beyond these there is a remark
_BURIAL_TOLERANCE = 0.15  # of a prop's height


@dataclass(frozen=True)
class PropMesh:
    """A prop's triangles `[n, corner, (east, north, up)]`, at their true height."""

    name: str
    triangles: Floats
    buried: float | None = None  # the share of its height up to which sand is to lie

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest corner of its bounding box."""
        return self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))


def seat_props(surface: WorkingSurface, recipe: Recipe) -> list[PropMesh]:
    """Read the recipe's props, and sink each into the sand as far as it asks, or down to the hard ground."""
    props, whole = [], Window.whole(surface.samples)
    for prop in recipe.props:
        sine, cosine = math.sin(math.radians(prop.rotation)), math.cos(math.radians(prop.rotation))
        turn = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) * prop.scale
        triangles = read_obj(Path(prop.mesh)) @ turn + (*prop.center, 0)
        points = triangles.reshape(-1, 3)
        sand, ground = (whole.values_at(grid, points[:, :2]).mean() for grid in (surface.height, surface.ground))
        buried, height = None if prop.buried == AUTO else prop.buried, np.ptp(points[:, 2])
        bottom = max(sand - (_SEATED if buried is None else buried) * height, ground - _SEATED * height / 4)
        triangles[..., 2] += bottom + surface.datum - points[:, 2].min()
        props.append(PropMesh(Path(prop.mesh).name, triangles.astype(np.float32), buried))
    return props


def fit_sand(surface: WorkingSurface, props: Sequence[PropMesh]) -> None:
    """Bury the props as they ask, give them their scour and tails, and keep the sand out of their rooms."""
    props = [
        PropMesh(prop.name, prop.triangles - np.array([0, 0, surface.datum], np.float32), prop.buried) for prop in props
    ]
    buried = [(prop, prop.buried) for prop in props if prop.buried is not None]
    levels = [_sand_level(surface, prop) for prop, _ in buried]
    for prop, share in buried * _BURIAL_PASSES:
        _bury(surface, prop, share)
    for (prop, share), level in zip(buried, levels, strict=True):
        for remark in _burial_remarks(surface, prop, share, level):
            logging.getLogger("sandsea").warning(remark)
    groups = _touching_groups(props)
    for triangles in groups:
        add_drift(surface, triangles)
    for triangles in groups:
        window = Window.around(surface.samples, triangles.reshape(-1, 3), 0)
        local, samples = window.centred(triangles)
        section = section_at_sand(window.centred(above_sand(surface, triangles))[0], samples)
        tops = top_surface(local, samples)
        empty_rooms(surface, window, section, tops, local)
        exposed = np.where(section & (tops > NO_SURFACE), tops - surface.height[window.cells], 0)
        surface.obstacles[window.cells] = np.maximum(surface.obstacles[window.cells], exposed)


def _bury(surface: WorkingSurface, prop: PropMesh, share: float) -> None:
    """Heap the sand up round a prop, or hollow it out, to a share of its height."""
    low, high = prop.bounds
    points, level = prop.triangles.reshape(-1, 3)[:, :2], low[2] + share * (high[2] - low[2])
    rise, radius = level - _sand_level(surface, prop), math.dist(low[:2], high[:2]) / 2
    reach, centre = 1.5 * radius + _MOUND_RUN * abs(rise) + surface.terrain.cell_size, (low[:2] + high[:2]) / 2
    window = Window.around(surface.samples, centre[None], max(_MOUND_SHAPE) * reach)
    cone = window.cones(np.array([[[*centre, 0, reach]] * 2]), surface.terrain.recipe.wind.direction, _MOUND_SHAPE)
    mound = smoothstep(cone, -reach, 0.0)
    surface.add_relief(window, mound * np.float32(rise / max(window.values_at(mound, points).mean(), 0.3)))


def _sand_level(surface: WorkingSurface, prop: PropMesh) -> float:
    """Return the mean height of the sand under a prop."""
    return float(Window.whole(surface.samples).values_at(surface.height, prop.triangles.reshape(-1, 3)[:, :2]).mean())


def _burial_remarks(surface: WorkingSurface, prop: PropMesh, share: float, level_before: float) -> Iterator[str]:
    """Yield what is probably not as the artist meant it, once a prop has been buried."""
    (low, high), level = prop.bounds, _sand_level(surface, prop)
    height, cell = max(float(high[2] - low[2]), 1e-6), surface.terrain.cell_size
    if abs((reached := np.clip((level - low[2]) / height, 0, 1)) - share) > _BURIAL_TOLERANCE:
        yield (
            f"{prop.name} is buried to {reached:.0%}, not {share:.0%}: the ground or the dunes round it are in the "
            "way. Move it up or down."
        )
    elif abs(rise := level - level_before) > _MAX_MOUND * height:
        yield f"The sand had to {'rise' if rise > 0 else 'sink'} {abs(rise):.3g} m to {prop.name}. Move it nearer."
    if math.dist(low[:2], high[:2]) < _MIN_CELLS * cell:
        yield f"Cells of {cell:.2g} m are too coarse for a drift round {prop.name}. Raise the resolution."


def _touching_groups(props: Sequence[PropMesh]) -> list[Floats]:
    """Return the triangles of each group of props whose bounds touch in plan, as the walls and roof of a house do."""
    if not props:
        return []
    low, high = np.array([prop.bounds for prop in props])[..., :2].transpose(1, 0, 2)
    reaches = (low[:, None] <= high + 0.01).all(axis=-1)
    count, group = csgraph.connected_components(reaches & reaches.T)
    return [np.concatenate([props[i].triangles for i in np.flatnonzero(group == number)]) for number in range(count)]
