"""Recipes as an artist changes them: a new look, a station's winds, or the wind blowing on from the mesh."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from ..recipe import Recipe, discretize, dune_geometry, model_config, wind_regime
from ..recipe.sections import SIZED_BY_HEIGHT
from ..util.errors import InputError
from ..wind.regime import Season

_LOOK_SECTIONS = ("look", "ripples")  # the sections that do not change the dunes
_SETTLING = 0.7  # of the time in which a layout settles, for the Settle button at full strength; tuned


def with_look_of(recipe: Recipe, other: Recipe) -> Recipe:
    """Return a recipe for the same dunes, with the look and the ripples of `other`."""
    return dataclasses.replace(recipe, **{section: getattr(other, section) for section in _LOOK_SECTIONS})


def same_dunes(first: Recipe, second: Recipe) -> bool:
    """Return whether two recipes differ in no more than their look."""
    one, other = first.values(), second.values()
    return all(one[key] == other[key] for key in one if key.partition(".")[0] not in _LOOK_SECTIONS)


def with_station_winds(recipe: Recipe, seasons: Iterable[Season]) -> Recipe:
    """Return the recipe under a station's winds, which choose its layout. Its dunes keep their size and their sand."""
    changes: dict[str, Any] = {"wind.winds": [dataclasses.asdict(season) for season in seasons]}
    geometry, layout = dune_geometry(recipe), recipe.dunes.layout
    # The other models, and dunes that plants hold, need the layout that they have.
    if recipe.evolution.model not in ("flux", "none") or recipe.vegetation.cover:
        return recipe.replace(changes)
    chosen: dict[str, Any] = {"dunes.layout": "auto"}
    if layout not in SIZED_BY_HEIGHT:
        chosen |= {"sand.supply": geometry.supply, "dunes.height": geometry.height, "dunes.spacing": geometry.spacing}
        chosen["domain.size"] = recipe.domain.size
    try:
        return recipe.replace(changes | chosen)
    except InputError:  # those dunes do not fit; `diagnose` will remark on the layout that stays
        return recipe.replace(changes)


def for_continuation(recipe: Recipe, years: float, settling: float | None = None) -> Recipe:
    """Return the recipe for a run from existing dunes: by its own model if that can start from any bed, or by flux.

    Zero `years` stand for the default, which is short if the dunes are only `settling` with some strength.
    """
    model = recipe.evolution.model
    keeps_model = settling is None and model not in ("none", "flux") and "any bed" in model_config(model).features
    recipe = recipe.replace({"evolution.model": model if keeps_model else "flux"})
    if not any(wind_regime(recipe).fluxes):
        raise InputError(
            f"This wind moves no sand. Raise its speed above {wind_regime(recipe).transport.threshold:.3g} m/s."
        )
    default = (
        discretize(recipe).years / 2
        if keeps_model
        else discretize(recipe).settling_years * (1 if settling is None else _SETTLING * settling)
    )
    return recipe.replace({"evolution.years": years or default})
