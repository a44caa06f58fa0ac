"""Shows a recipe's tracks on a field whose own mesh is too coarse to hold them."""

from typing import Any

import bpy
import numpy as np

from ...core import Recipe
from ...core.placed.prints import MAX_PRESSED_CELL, track_prints
from ..materials import modifiers, prints
from ..util import compat, coordinates, mesh
from . import proxy_modifiers


def show(obj: Any, recipe: Recipe) -> None:
    """Give a field the modifier that presses its tracks in for renders, or remove it if there are none."""
    laid, modifier = track_prints(recipe), modifiers.find(obj, prints.NAME)
    if not len(laid.position) or recipe.domain.cell_size <= MAX_PRESSED_CELL:
        if modifier:
            compat.set_input(modifier, "Prints", None)  # or Blender 5.2 goes on counting it as a user
            modifiers.remove(obj, prints.NAME)
        return
    to_mesh = coordinates.field_to_mesh(obj)
    metre = coordinates.horizontal_scale(to_mesh)
    turn = to_mesh[:2, :2].T / metre
    plans = {
        "position": laid.position @ turn + to_mesh[:2, 3] / metre,
        "ahead": laid.ahead @ turn,
        "aside": laid.aside @ turn,
    }
    vectors = {name: np.pad(plan, ((0, 0), (0, 1))) for name, plan in plans.items()}
    vectors |= {"tile": np.column_stack([laid.tile, laid.is_foot]), "strength": laid.strength}
    points: Any = bpy.data.meshes.new("Dune Prints")
    points.vertices.add(len(laid.position))
    for name, values in vectors.items():
        mesh.write_vectors(points, name, values)
    modifier = modifier or prints.add(obj)
    compat.set_input(modifier, "Prints", proxy_modifiers.new_holder(points))
    modifiers.set_units_per_metre(modifier, metre)
    obj.update_tag()
