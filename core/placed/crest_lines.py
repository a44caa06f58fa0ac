"""The brink of a drawn dune: its line, its height along it, and remarks on what sand cannot do."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from ..grid.curves import lengths_along, smooth_curve, unit_tangents
from ..grid.directions import downwind
from ..grid.noise import random_stream
from ..recipe import Recipe, dune_geometry
from ..util.arrays import Doubles, Mask

EDGE_GRADIENT = 0.3  # a dune is no higher than this times its distance from the domain's edge

_SAMPLES_PER_HEIGHT, _MAX_SAMPLES = 10, 4000
_END_SHARE = 0.3  # of the height, at the drawn ends
_RISE = 6.0  # heights along the crest, from an end to its full height
_MAX_CLIMB = 0.75  # the gradient along a crest, over that of repose
_RUN_OUT = 2.0  # heights beyond the drawn ends, over which the horns sink into the floor
_SWELL = 0.07  # of the height, by which a crest rises and falls
_ALONG_WIND = 0.94  # the cosine of the angle between crest and wind, beyond which it has no lee side


@dataclass(frozen=True)
class CrestLine:
    """A brink, sampled evenly. It runs on beyond the drawn line, as horns."""

    name: str  # as messages call it
    points: Doubles  # m east and north
    heights: Doubles  # m above the floor
    is_drawn: Mask
    remarks: list[str]

    @property
    def height(self) -> float:
        """The height of the summit."""
        return float(self.heights.max())


def crest_line(recipe: Recipe, index: int, min_step: float = 0.0) -> CrestLine:
    """Return the nearest natural brink to one of the recipe's crests. Outside the domain it has no height.

    Its samples are no closer than `min_step` metres.
    """
    crest, name, remarks = recipe.crests[index], f"Crest {index + 1}", []
    length = float(lengths_along(smooth_curve(crest.points, crest.height / _SAMPLES_PER_HEIGHT, _MAX_SAMPLES))[-1])
    tallest = _MAX_CLIMB * dune_geometry(recipe).tan_repose * length / (np.pi * (1 - _END_SHARE))
    if (height := min(crest.height, tallest)) < 0.95 * crest.height:
        remarks.append(
            f"{name} is {length:.3g} m long, which lets sand stand only {height:.3g} m high. Draw it longer."
        )
    line = smooth_curve(crest.points, max(height / _SAMPLES_PER_HEIGHT, min_step), _MAX_SAMPLES)
    along, tangents, wind = lengths_along(line), unit_tangents(line), np.array(downwind(recipe.wind.direction))
    from_end = np.minimum(along, along[-1] - along) / min(_RISE * height, along[-1] / 2)
    profile = (_END_SHARE + (1 - _END_SHARE) * np.sin(np.pi / 2 * np.minimum(from_end, 1))) * _swell(
        recipe, along / height
    )
    heights = height * profile / profile.max()

    shares = np.linspace(0, 1, 13)[1:, None]
    horns = [
        line[end] + _RUN_OUT * height * (shares * sign * tangents[end] + 0.35 * shares**2 * wind)
        for end, sign in ((0, -1), (-1, 1))
    ]
    points, sinking = np.concatenate([horns[0][::-1], line, horns[1]]), (1 - shares[:, 0]) ** 1.5
    heights, is_drawn = (
        np.r_[heights[0] * sinking[::-1], heights, heights[-1] * sinking],
        np.pad(along >= 0, len(shares)),
    )
    fitted = within_edges(heights, (np.array(recipe.domain.extent) / 2 - np.abs(points)).min(axis=1))

    if not fitted.any():
        remarks = [f"{name} lies outside the domain, and is left out."]
    elif (fitted < 0.75 * heights)[is_drawn].any():
        remarks.append(f"{name} runs out toward the domain's edge. Move it inward, or enlarge domain.size.")
    if fitted.any() and np.mean(np.abs(tangents @ wind) > _ALONG_WIND) > 0.5:
        remarks.append(f"{name} runs along the wind, so it is a linear dune with no one lee side.")
    if fitted.any() and _crosses_itself(line):
        remarks.append(f"{name} crosses itself, and its arms merge there.")
    return CrestLine(name, points, fitted, is_drawn, remarks)


def within_edges(depth: np.ndarray, edge_distance: np.ndarray) -> np.ndarray:
    """Return a depth of sand, eased down so that it is zero at the domain's edge and beyond."""
    limit = EDGE_GRADIENT * np.maximum(edge_distance, 0)
    return depth * limit / (np.square(np.square(depth) ** 2) + np.square(np.square(limit) ** 2) + 1e-30) ** 0.125


def _swell(recipe: Recipe, along: Doubles) -> Doubles:
    """Return a factor near 1 for the peaks and saddles of a crest, at distances along it in its heights."""
    phases = random_stream(recipe.seed, "crests").uniform(0, 2 * np.pi, (3, 1))
    waves = np.sin(2 * np.pi * along / np.array([[8.3], [4.7], [2.9]]) + phases)
    return 1 + _SWELL * np.array([0.7, 0.35, 0.12]) @ waves


def _crosses_itself(line: Doubles) -> bool:
    pairs = spatial.KDTree(line).query_pairs(lengths_along(line)[1], output_type="ndarray")
    return bool((np.abs(pairs[:, 0] - pairs[:, 1]) > 8).any())
