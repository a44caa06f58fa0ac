"""Models of how the wind changes a bed of sand over time.

Each model is a package here, whose `model` module has a `start(bed, recipe)` that returns a `Model`. A model's
settings and limits are in `recipe.models`.
"""

import importlib
from typing import Protocol

from ..recipe import Recipe
from ..recipe.geometry import is_patch
from ..state.bed import Bed


class Model(Protocol):
    """The interface of a running simulation, which every model implements."""

    def advance(self, years: float) -> None:
        """Simulate `years` more. The result depends only on the total, not on how it is split into calls."""

    def bed(self) -> Bed:
        """Return the current bed, with its slopes at rest. Calling this does not affect the simulation."""


def start(bed: Bed, recipe: Recipe) -> Model:
    """Start the recipe's model on a bed. Only that model is imported, since each has kernels to load."""
    name = "none" if is_patch(recipe) else recipe.evolution.model
    module = importlib.import_module(f".{name.replace('-', '_')}.model", __name__)
    return module.start(bed, recipe)
