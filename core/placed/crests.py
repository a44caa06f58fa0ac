"""Dunes whose brinks follow drawn lines.

A dune is the envelope of cones that stand on its line: at repose downwind, and drawn out into a long back upwind. So
its brink is the line under any wind, and a stretch that runs along the wind is alike on both sides.
"""

import logging
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..grid.directions import downwind
from ..grid.filters import smoothstep
from ..grid.sample_grid import SampleGrid
from ..recipe import Recipe, dune_geometry
from ..util.arrays import Doubles, Floats, Mask
from ..util.threads import thread_pool
from .crest_lines import CrestLine, crest_line, within_edges
from .window import Window

BACK_LENGTH = 7.0  # heights

_CONCAVITY = 1.35  # the exponent of the back's profile
_SIDE_RUN, _APRON_RUN = 1.3, 0.9  # of the body, across the wind and downwind, over the run at repose
_PLINTH = (0.7, 1.7, (2.6, 7.5, 4.6))  # the arguments of `_concave_cones`
_PLINTH_BLUR, _CREASE_BLUR = 0.45, 0.5  # heights
_LINE_REACH = 2.4  # heights from the line, within which the distance to it is needed
_TOE = 0.3  # heights over which a slip face rounds into the floor
_HORN_SINKING = 0.008  # heights by which the sharp brink sinks into a horn, times the square of its samples
_FLOOR_WINDOW = 4.0  # heights, within which the floor is the lowest of the sand
_ROOM_BLUR, _WAKE = 1.1, 1.2  # heights
_BURIED_BY = 0.1  # heights of other sand over a brink, from which it is remarked on


@dataclass(frozen=True)
class DrawnDunes:
    """A field's surface with its drawn dunes, in metres, before small dunes have grown on them."""

    height: Floats
    depth: Floats  # of the drawn dunes alone
    back: Floats  # 1 on their backs, where small dunes may grow, and 0 at their brinks and in their lees
    brinks: Mask  # the cells along them
    tallest: float


def draw_dunes(recipe: Recipe, samples: SampleGrid, height: Floats, ground: Floats) -> DrawnDunes:
    """Return a surface with the recipe's crests on it. The field's own dunes sink to make room."""
    log, lines = logging.getLogger("sandsea"), [crest_line(recipe, index) for index in range(len(recipe.crests))]
    for remark in (remark for line in lines for remark in line.remarks):
        log.warning(remark)
    lines = [line for line in lines if line.height]
    with thread_pool() as pool:
        dunes = list(pool.map(lambda line: _Dune(recipe, line, samples, height, ground), lines))
    field, depth, bare = height.copy(), np.zeros_like(height), np.zeros_like(height)
    for dune in dunes:
        field[dune.window.cells] = dune.levelled(field[dune.window.cells])
    for dune in dunes:
        cells, own = dune.window.cells, dune.depth_on(field[dune.window.cells])
        bare[cells] = np.maximum(bare[cells], dune.face * smoothstep(own - depth[cells], -0.3 * dune.line.height, 0))
        # Where two dunes meet, sand fills the corner between them.
        fillet = np.minimum(np.minimum(depth[cells], own), np.float32(_TOE * dune.line.height))
        depth[cells] = _smooth_maximum(depth[cells], own, fillet)
    surface, tallest = field + depth, max((line.height for line in lines), default=0.0)
    brinks = np.zeros(height.shape, bool)
    for dune in dunes:
        brinks[dune.window.cells] |= dune.from_line < 0.25 * dune.line.height
        excess = dune.window.values_at(surface[dune.window.cells], dune.line.points) - dune.summits
        if np.mean(excess[dune.line.is_drawn] > _BURIED_BY * dune.line.height) > 0.1:
            log.warning(f"{dune.line.name} is partly buried by the sand beside it. Raise it, or move it clear.")
    return DrawnDunes(surface, depth, (1 - bare) * smoothstep(depth, 0, 0.04 * tallest), brinks, tallest)


def sketch_dunes(recipe: Recipe, samples: SampleGrid, height: Floats, ground: Floats) -> Floats:
    """Return a surface with the bare cones of the recipe's crests on it, quickly enough to follow a curve."""
    whole, run = Window.whole(samples), 1 / dune_geometry(recipe).tan_repose
    lines = [crest_line(recipe, index, samples.step[0]) for index in range(len(recipe.crests))]
    segments = np.concatenate([_segments(line.points, line.heights, line.heights) for line in lines])
    depth = np.maximum(whole.cones(segments, recipe.wind.direction, (run, 0.85 * BACK_LENGTH, 1.3 * run)), 0)
    tallest = max(line.height for line in lines)
    room = smoothstep(whole.blur(np.minimum(depth, 1), 0.6 * tallest), 0.02, 0.7)
    return height + room * (ground - height) + depth


class _Dune:
    """One drawn dune, on the window of the grid that it reaches."""

    def __init__(self, recipe: Recipe, line: CrestLine, samples: SampleGrid, height: Floats, ground: Floats) -> None:
        self.line, self._wind, self._run = line, recipe.wind.direction, 1 / dune_geometry(recipe).tan_repose
        upwind = line.points - np.outer(line.heights, downwind(self._wind)) * (BACK_LENGTH - self._run)
        self.window = window = Window.around(samples, np.concatenate([line.points, upwind]), 5 * line.height)
        (east, north), (width, breadth) = window.coordinates(), recipe.domain.extent
        edge = np.minimum(width / 2 - np.abs(east), breadth / 2 - np.abs(north)) - samples.step[0]
        self._edge = edge.astype(np.float32)
        self._floor = self._find_floor(height[window.cells], ground[window.cells])
        self.summits = window.values_at(self._floor, line.points) + line.heights
        numbers, (first, last) = np.arange(len(line.points)), np.flatnonzero(line.is_drawn)[[0, -1]]
        horns = numbers - numbers.clip(first, last)  # samples beyond the drawn ends
        sunk = self.summits - _HORN_SINKING * line.height * horns**2  # so that the horns are round
        self._lee = window.cones(
            _segments(line.points, sunk, 1.2 * line.heights + 0.6 * line.height), self._wind, (self._run,) * 3
        )
        reaches = _LINE_REACH * line.height * line.is_drawn
        self.from_line = -window.cones(_segments(line.points, 0 * reaches, reaches, 2), self._wind, (1.0,) * 3)
        self.face = self._find_face()
        self._body = self._find_body()

    def levelled(self, field: Floats) -> Floats:
        """Return the field with its dunes sunk into the floor, under the dune and in its wake."""
        size, (east, north) = self.line.height, downwind(self._wind)
        cover = smoothstep(self._body, 0, 0.15 * size)
        wake = ndimage.shift(cover, np.array([-north, east]) * _WAKE * size / self.window.samples.step[0], order=0)
        room = smoothstep(self.window.blur(np.maximum(cover, wake), _ROOM_BLUR * size), 0.02, 0.75)
        # The field's own dunes climb the foot of the back, but none may reach the brink.
        room *= np.maximum(smoothstep(self.window.blur(self.face, _ROOM_BLUR * size), 0.0, 0.2), 0.55)
        room = np.maximum(room, smoothstep(self._body, 0.1 * size, 0.6 * size)) * smoothstep(self._edge, 0, 2 * size)
        return field + room * (self._floor - field)

    def depth_on(self, field: Floats) -> Floats:
        """Return the dune's depth of sand on the levelled field."""
        body = self._body - self.face * np.clip(field - self._floor, -self._body, self._body)
        depth = np.maximum(body, self._lee - field)
        limit = np.maximum(np.float32(1 / self._run) * self._edge, 0)
        return np.minimum(depth + (1 - self.face) * (within_edges(depth, 1.5 * self._edge) - depth), limit)

    def _find_floor(self, height: Floats, ground: Floats) -> Floats:
        """Return a smooth surface through the troughs of the dunes that are smaller than this one."""
        side = min(round(_FLOOR_WINDOW * self.line.height / self.window.samples.step[0]), max(height.shape)) | 1
        troughs = ground + ndimage.grey_opening(height - ground, side, mode="nearest")
        return np.maximum(self.window.blur(troughs, 0.3 * _FLOOR_WINDOW * self.line.height), ground)

    def _find_face(self) -> Floats:
        """Return 1 on the slip face and at the brink, falling to 0 a little way down the back."""
        heights, size = self.line.heights, self.line.height
        runs = self._run, 0.25 * self._run, 0.6 * self._run
        near = self.window.cones(_segments(self.line.points, heights, heights + 0.6 * size, 3), self._wind, runs)
        return np.maximum(smoothstep(near, -0.55 * size, 0.0), smoothstep(self.from_line, 0.7 * size, 0.1 * size))

    def _find_body(self) -> Floats:
        """Return the depth of the back and flanks, and of an apron that shows at the foot of the slip face."""
        size, side, blur = self.line.height, _CONCAVITY * self._run, self.window.blur
        body = self._concave_cones(1.0, 0.0, (_APRON_RUN * side, BACK_LENGTH, _SIDE_RUN * side))
        plinth = blur(self._concave_cones(*_PLINTH), _PLINTH_BLUR * size)
        body = _smooth_maximum(
            body, plinth, 0.5 * np.minimum(plinth, 0.3 * size) * smoothstep(self.from_line, 0, 0.7 * size)
        )
        for _ in range(3):  # where the cones of two bends meet, they leave a crease
            body += np.maximum(blur(body, _CREASE_BLUR * size) - body, 0) * (1 - 0.7 * blur(self.face, 0.5 * size))
        body += smoothstep(self.from_line, 0.15 * size, 0.7 * size) * (blur(body, 0.15 * size) - body)
        return self._cleared_from_lee(body)

    def _cleared_from_lee(self, body: Floats) -> Floats:
        """Return a body that lies under the slip face, but for a rounded toe."""
        size, (east, north), cell = self.line.height, downwind(self._wind), self.window.samples.step[0]
        cones = np.maximum(self._lee - self._floor, -size)
        south_slope, east_slope = np.gradient(
            self.window.blur(np.minimum(self.from_line, _LINE_REACH * size), cell), cell
        )
        in_lee = smoothstep(east_slope * np.float32(east) - south_slope * np.float32(north), 0.05, 0.45)
        brink = cones + np.minimum(self.from_line, _LINE_REACH * size) / np.float32(self._run)
        in_lee *= smoothstep(cones, -0.5 * size, 0.0) * smoothstep(brink, 0.25 * size, 0.5 * size)
        in_lee += smoothstep(self.from_line, 0.1 * size, 0.6 * size) * (self.window.blur(in_lee, 0.3 * size) - in_lee)
        toe = _smooth_maximum(cones, 0 * cones, np.minimum(body, np.float32(_TOE * size)))
        return body - in_lee * np.maximum(body - toe, 0)

    def _concave_cones(self, share: float, setback: float, runs: tuple[float, float, float]) -> Floats:
        """Return cones of a `share` of the line's height, which stand `setback` heights upwind and run out level."""
        size, heights = np.float32(self.line.height), self.line.heights
        straight = size * (share * heights / size) ** (1 / _CONCAVITY)
        points = self.line.points - np.outer(setback * heights, downwind(self._wind))
        cones = self.window.cones(_segments(points, straight, straight, 4 if setback else 1), self._wind, runs)
        return size * (np.maximum(cones, 0) / size) ** _CONCAVITY


def _segments(points: Doubles, apexes: Doubles, reaches: Doubles, stride: int = 1) -> Doubles:
    """Return the pieces of a line as `Window.cones` takes them. A shape that will be blurred can skip points."""
    ends = np.column_stack([points, apexes, reaches])[::stride]
    pieces = np.stack([ends[:-1], ends[1:]], axis=1)
    return pieces[(pieces[..., 3] > 0).any(axis=1)]


def _smooth_maximum(first: Floats, second: Floats, width: Floats) -> Floats:
    overlap = np.maximum(width - np.abs(first - second), 0)
    return np.maximum(first, second) + overlap**2 / (4 * width + np.float32(1e-9))
