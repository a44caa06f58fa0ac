"""Each model's features, discretisation and limits: all that is needed to check a recipe without running it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..discretization import Discretization, dune_cell_size, requested_years
from ..fields import RecipeFields
from ..geometry import is_patch
from . import coupled_map, flux, lattice, slabs, whole_dunes


@dataclass(frozen=True)
class ModelConfig:
    """What a model supports and requires, which is known without importing the model."""

    # Those that it supports of: "any bed" (painted, sculpted or continued), "plants", "draa", "heightmap",
    # "obstacles", "open" (the boundary) and "checkpoint" (see core/models/checkpoint.py).
    features: tuple[str, ...]
    discretize: Callable[[RecipeFields], Discretization]  # runs before `check`, so must accept any values in range
    check: Callable[[RecipeFields], None] = lambda _recipe: None  # raises InputError if the model cannot run a recipe


_PATCH_CELLS = 64  # along its longer side
_COMMON = ("any bed", "draa", "heightmap", "obstacles")
_CONFIGS = {
    "flux": ModelConfig((*_COMMON, "plants", "open"), flux.discretize),
    "none": ModelConfig(
        (*_COMMON, "plants", "open"),
        lambda recipe: Discretization(dune_cell_size(recipe), requested_years(recipe.evolution, 0.0)),
    ),
    "swarm": ModelConfig(("open",), partial(whole_dunes.discretize, max_travel=2e8), whole_dunes.check_swarm),
    "ridges": ModelConfig(("open",), partial(whole_dunes.discretize, max_travel=5e6), whole_dunes.check_ridges),
    "slabs": ModelConfig((*_COMMON, "plants"), slabs.discretize, slabs.check),
    "coupled-map": ModelConfig(("any bed",), coupled_map.discretize, coupled_map.check),
    "lattice": ModelConfig((*_COMMON, "open", "checkpoint"), lattice.discretize, lattice.check),
}


def model_config(name: str) -> ModelConfig:
    """Return the configuration of the model that has this name in a recipe."""
    return _CONFIGS[name]


def discretize(recipe: RecipeFields) -> Discretization:
    """Return the cell size, time step and duration with which the recipe's model will run."""
    if is_patch(recipe):
        return Discretization(max(recipe.domain.extent) / _PATCH_CELLS, 0.0)
    return model_config(recipe.evolution.model).discretize(recipe)
