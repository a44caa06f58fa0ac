"""Fits a field's place and size to its ground object."""

from typing import Any

import numpy as np
from mathutils import Matrix

from ...core.recipe.following import fit_to_ground
from ..properties import settings
from ..util import coordinates
from . import scenery


def fit_field(obj: Any) -> None:
    """Centre a field on its ground, and give it the ground's extent. Its children stay where they are."""
    recipe, (low, high) = settings.recipe_of(obj.sandsea), scenery.ground_bounds(obj)
    set_keys = () if recipe.dunes.follow_height in ("both", "spacing") else ("dunes.spacing",)
    east, north, _ = (high - low).tolist()
    fitted = recipe.replace(fit_to_ground(recipe.values(), (east, north), set_keys))
    shift = Matrix.Translation(coordinates.field_to_mesh(obj)[:3, :2] @ np.add(low, high)[:2] / 2)
    obj.matrix_world = coordinates.world_matrix(obj) @ shift
    for child in obj.children:
        child.matrix_parent_inverse = shift.inverted() @ child.matrix_parent_inverse
    settings.load_from_recipe(obj.sandsea, fitted)
    settings.listeners["recipe"](obj)
