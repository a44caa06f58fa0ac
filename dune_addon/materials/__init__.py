"""How a dune field looks in Blender: its material, shrubs and displaced ripples. All numbers here are tuned by eye.

A function that takes a `Graph` adds nodes to it and returns their sockets. One that takes and returns `Sockets` fills a
node group, and its docstring names the group's sockets in Title Case. A tilt is a vector that is added to the normal,
and a tone is a change of brightness.
"""

import math
from collections.abc import Container
from typing import Any

from ...core import Recipe
from ...core.grid.directions import downwind
from ...core.ripples.tile import RippleTile
from ...core.shading.palette import PALETTES, Palette
from ..util import compat, coordinates
from ..util.libraries import is_local
from ..util.mesh import Steps, make_single_user, run_steps
from . import displacement, foreground, keys, material, modifiers, prints, shrubs, walls

_ADD_MODIFIER = {displacement.NAME: displacement.add, shrubs.NAME: shrubs.add}


def assign_material(obj: Any, recipe: Recipe, ripples: RippleTile) -> Steps:
    """Give a new field its material, in steps. If the steps are closed before their end, nothing is left of it."""
    desert = yield from material.build(ripples, recipe.ripples.wavelength)
    obj.data.materials.append(desert)
    obj[keys.TRAVEL], obj[keys.APPLIED] = 0.0, {}
    _apply_look(obj, recipe)


def is_outdated(obj: Any) -> bool:
    """Return whether a field has the desert material of an earlier release."""
    image = material.ripple_image(obj.data)
    return image is not None and image.get(keys.VERSION) != keys.CURRENT_VERSION


def renew_material(obj: Any, recipe: Recipe, ripples: RippleTile) -> None:
    """Give a field today's material in place of its old one, with the same inputs. The old one stays in the file."""
    new, data = run_steps(material.build(ripples, recipe.ripples.wavelength)), make_single_user(obj)
    for slot, old in enumerate(data.materials):
        if material.is_desert(old):
            material.copy_inputs(old, new)
            old.use_fake_user |= is_local(old)
            data.materials[slot] = new
    modifiers.remove(obj, displacement.NAME)  # it follows the old ripples
    restyle(obj, recipe)


def add_modifiers(obj: Any, recipe: Recipe, attributes: Container[str]) -> Steps:
    """Add the modifiers for a mesh with these attributes, one per step; `restyle` would add them without a pause."""
    for name in _wanted_modifiers(obj, recipe, attributes):
        if not modifiers.find(obj, name):
            yield
            _update_modifier(obj, name, recipe, changed=set())


def restyle(obj: Any, recipe: Recipe) -> None:
    """Apply a recipe's look, ripples and wind to a field. The artist's own material and edits are kept."""
    changed = _apply_look(obj, recipe)
    wanted = _wanted_modifiers(obj, recipe, obj.data.attributes)
    for name in _ADD_MODIFIER:
        if name in wanted:
            _update_modifier(obj, name, recipe, changed)
        else:
            modifiers.remove(obj, name)
    prints.keep_last(obj)
    obj.update_tag()


def _apply_look(obj: Any, recipe: Recipe) -> set[str]:
    """Update a field's custom properties and material, and return the names of the settings that have changed."""
    to_mesh = coordinates.field_to_mesh(obj)
    east, north = to_mesh[:2, :2] @ downwind(recipe.wind.direction)
    obj[keys.METRE] = coordinates.horizontal_scale(to_mesh)
    obj[keys.HEADING] = math.atan2(north, east)
    obj[keys.WAVELENGTH] = recipe.ripples.wavelength
    obj[keys.REPOSE] = math.radians(recipe.sand.repose)
    obj[keys.PALETTE] = recipe.look.palette
    palette = palette_of(obj)
    interdune = palette.resolve_interdune(recipe.look.interdune)
    settings = {"palette": recipe.look.palette, "interdune": interdune}
    wanted = settings | {"shrubs": recipe.look.shrubs, "displacement": recipe.ripples.displacement}
    wanted |= {"tufts": recipe.look.tufts * palette.has_life, "blowing_sand": recipe.look.blowing_sand}
    applied = obj.get(keys.APPLIED, {})
    changed = {name for name, value in wanted.items() if applied.get(name) != value}
    if changed & settings.keys() and not is_local(obj.data):
        make_single_user(obj)
    if "palette" in changed:
        material.set_palette(obj.data, palette)
        walls.set_palette(obj.children, palette)
    if "interdune" in changed:
        material.set_interdune(obj.data, interdune)
    if obj.get(keys.ON_MESH):
        wanted["see_through"] = True
    if ("see_through" in wanted) != ("see_through" in applied):
        material.set_see_through(obj.data, "see_through" in wanted)
    obj[keys.APPLIED] = wanted
    foreground.apply_settings(obj, changed)
    return changed


def palette_of(obj: Any) -> Palette:
    """Return the palette that was last applied to a field."""
    return PALETTES[obj[keys.PALETTE]]


def _wanted_modifiers(obj: Any, recipe: Recipe, attributes: Container[str]) -> list[str]:
    """Return the names of the modifiers that the recipe asks for and that a mesh with these attributes can have."""
    names = []
    if recipe.ripples.displacement and (modifiers.find(obj, displacement.NAME) or material.ripple_image(obj.data)):
        names.append(displacement.NAME)
    if recipe.look.shrubs and "vegetation" in attributes:
        names.append(shrubs.NAME)
    return names


def _update_modifier(obj: Any, name: str, recipe: Recipe, changed: set[str]) -> None:
    """Add a modifier if it is missing. One that exists gets only the inputs whose settings have `changed`."""
    if not (modifier := modifiers.find(obj, name)):
        modifier, changed = _ADD_MODIFIER[name](obj), {"displacement", "shrubs", "palette"}
    modifiers.set_units_per_metre(modifier, coordinates.horizontal_scale(coordinates.field_to_mesh(obj)))
    if name == displacement.NAME and "displacement" in changed:
        compat.set_input(modifier, "Radius", recipe.ripples.displacement)
    if name == shrubs.NAME and "shrubs" in changed:
        compat.set_input(modifier, "Density", recipe.look.shrubs)
    if name == shrubs.NAME and "palette" in changed:
        material.set_modifier_colour(modifier, PALETTES[recipe.look.palette].plants)
