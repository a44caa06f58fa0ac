"""Checks that involve several parameters: impossible combinations, and sizes past the limits."""

import itertools
import math

from ..util.errors import InputError
from .fields import RecipeFields
from .geometry import dune_geometry, is_patch
from .models import discretize, model_config
from .sections import SIZED_BY_HEIGHT
from .winds import wind_regime

MIN_SPACING_PER_HEIGHT = 5  # closer than this, stoss slopes would be as steep as slip faces
_MIN_BARCHAN_HEIGHT = 2.5  # in mean depths of sand, when spread out under a ceiling; tuned
MIN_CELLS = 4  # on the shorter side of the finished terrain
MAX_MODEL_CELLS = 6000**2
_MAX_TRACK_LENGTH = 100_000.0  # m


def check_recipe(recipe: RecipeFields) -> None:
    """Raise an InputError if parameters that are each in range do not work together."""
    for check in (_check_ridges, _check_dunes_fit, _check_environment, _check_places, _check_model, _check_cost):
        check(recipe)


def _check_ridges(recipe: RecipeFields) -> None:
    ridges = {"dunes": (recipe.dunes.height, recipe.dunes.spacing)} if recipe.dunes.layout in SIZED_BY_HEIGHT else {}
    ridges |= {"draa": (recipe.draa.height, recipe.draa.spacing)} if recipe.draa.height else {}
    for section, (height, spacing) in () if is_patch(recipe) else ridges.items():
        if spacing < MIN_SPACING_PER_HEIGHT * height:
            raise InputError(
                f"{section}.height = {height:g} m is too high for {section}.spacing = {spacing:g} m: sand cannot "
                f"stand so steeply. Make the spacing at least {MIN_SPACING_PER_HEIGHT * height:g} m, "
                f"or the height at most {spacing / MIN_SPACING_PER_HEIGHT:g} m."
            )
        if spacing > max(recipe.domain.extent):
            raise InputError(
                f"{section}.spacing = {spacing:g} m is more than domain.size ({max(recipe.domain.extent):g} m), so not "
                'one ridge fits. Enlarge the domain, make the spacing smaller, or set dunes.layout = "flat".'
            )
        if height > recipe.climate.ceiling:
            raise InputError(
                f"{section}.height = {height:g} m is above climate.ceiling = {recipe.climate.ceiling:g} m. "
                "Lower the one, or raise the other."
            )


def _check_dunes_fit(recipe: RecipeFields) -> None:
    geometry, domain = dune_geometry(recipe), recipe.domain
    if geometry.kind in ("barchan", "heaps") and 1.5 * geometry.width > min(domain.extent):
        raise InputError(
            f"A dune {geometry.width:.4g} m wide does not fit in domain.size ({min(domain.extent):g} m). "
            f"Make each side at least {1.5 * geometry.width:.4g} m, or lower {_size_keys(recipe)}."
        )
    # The swarm's dunes can spread out under a low ceiling, but only as far as there is ground for their sand.
    min_height = _MIN_BARCHAN_HEIGHT * geometry.mean_depth if recipe.evolution.model == "swarm" else geometry.height
    if geometry.kind == "barchan" and min_height > recipe.climate.ceiling:
        raise InputError(
            f"Barchans {geometry.width:.4g} m wide would stand above climate.ceiling = {recipe.climate.ceiling:g} m. "
            f"Raise it above {min_height:.3g} m, or lower {_size_keys(recipe)}."
        )
    if min(domain.shape) < MIN_CELLS:
        raise InputError(
            f"domain.resolution = {domain.resolution} leaves the shorter side of domain.size fewer than "
            f"{MIN_CELLS} cells. Raise the resolution, or widen the domain."
        )


def _check_environment(recipe: RecipeFields) -> None:
    """Refuse contradictory settings of the wind, the sand influx and the vegetation."""
    if (total := sum(season.share for season in wind_regime(recipe).seasons)) > 1.001:
        raise InputError(
            f"The shares of wind.winds add up to {total:g}, which is more than the whole year. Lower them."
        )
    if recipe.sand.influx and recipe.domain.boundary != "open":
        raise InputError('sand.influx blows sand in over an open boundary. Set domain.boundary = "open" too.')
    if recipe.vegetation.blowouts and not recipe.vegetation.cover:
        raise InputError("vegetation.blowouts are gaps in the plants, and there are none. Raise vegetation.cover.")


def _check_places(recipe: RecipeFields) -> None:
    """Refuse obstacles and props outside the domain, and tracks that are too long."""
    east, north = (side / 2 for side in recipe.domain.extent)
    centres = {"obstacles": [box.center for box in recipe.obstacles], "props": [prop.center for prop in recipe.props]}
    for key, points in centres.items():
        for number, (x, y) in enumerate(points, start=1):
            if abs(x) > east or abs(y) > north:
                raise InputError(
                    f"{key}[{number}].center = [{x:g}, {y:g}] is outside the domain, which runs from {-east:g} to "
                    f"{east:g} m east and from {-north:g} to {north:g} m north. Move it, or enlarge domain.size."
                )
    for number, prop in enumerate(recipe.props, start=1):
        if not prop.mesh:
            raise InputError(f"props[{number}] needs a mesh: the name of an OBJ file.")
    length = sum(math.dist(*pair) for track in recipe.tracks for pair in itertools.pairwise(track.points))
    if length > _MAX_TRACK_LENGTH:
        raise InputError(
            f"The tracks are {length / 1000:.0f} km long in all, and the limit is {_MAX_TRACK_LENGTH / 1000:.0f} km. "
            "Shorten them."
        )


def _check_model(recipe: RecipeFields) -> None:
    """Run the model's own check, and refuse features that the model does not support."""
    model, ground = recipe.evolution.model, recipe.ground
    if is_patch(recipe):
        return
    model_config(model).check(recipe)
    used = (
        ("plants", recipe.vegetation.cover, "vegetation.cover. Set it to 0"),
        ("draa", recipe.draa.height, "draa.height. Set it to 0"),
        ("heightmap", ground.heightmap, "ground.heightmap. Leave it out"),
        ("obstacles", recipe.obstacles or ground.obstacle_map, "obstacles. Leave them out"),
        ("open", recipe.domain.boundary == "open", 'an open boundary. Set domain.boundary = "periodic"'),
    )
    for feature, value, advice in used:
        if value and feature not in model_config(model).features:
            raise InputError(f'evolution.model = "{model}" cannot take {advice}, or use the "flux" model.')


def _check_cost(recipe: RecipeFields) -> None:
    discretization, (east, north) = discretize(recipe), recipe.domain.extent
    if east * north / discretization.cell**2 > MAX_MODEL_CELLS:
        raise InputError(
            f"domain.size = {east:g} x {north:g} m is past the limit for dunes this small, which is "
            f"{discretization.cell * MAX_MODEL_CELLS**0.5:.0f} m square. Shrink the domain, or raise "
            f"{_size_keys(recipe)}."
        )
    discretization.check_years("domain, dune size", "make the dunes larger")


def _size_keys(recipe: RecipeFields) -> str:
    """Name the keys that set the dunes' size in the recipe's layout, for a message."""
    keys = dict.fromkeys(SIZED_BY_HEIGHT, "dunes.height and dunes.spacing") | {"flat": "dunes.spacing"}
    return keys.get(recipe.dunes.layout, "dunes.width")
