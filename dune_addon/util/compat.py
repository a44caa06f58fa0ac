"""What differs between Blender 4.5 and 5.x, or between Blender and its type stubs."""

import re
from typing import Any

import bpy

props: Any = bpy.props  # the stubs say that these functions return nothing
_BEFORE_5 = bpy.app.version < (5, 0, 0)


def node_tree(owner: Any, clear: bool = True) -> Any:
    """Return the node tree of a material or world, emptied unless told otherwise."""
    if _BEFORE_5:
        owner.use_nodes = True
    if clear:
        owner.node_tree.nodes.clear()
    return owner.node_tree


def prepare_for_even_volume(scene: Any, material: Any, reach: float) -> None:
    """Have the renderers cross a volume that is the same along any ray in one step, and out to `reach`."""
    if _BEFORE_5:
        scene.eevee.volumetric_end = max(scene.eevee.volumetric_end, reach)
    if not hasattr(scene, "cycles"):
        return
    if _BEFORE_5:
        material.cycles.homogeneous_volume = True
    else:  # unbiased, Cycles would first survey the volume, for seconds in each frame
        scene.cycles.volume_biased, material.cycles.volume_step_rate = True, 100.0


def menu_node(graph: Any, kind: str, inputs: dict[Any, Any], menu: str, choice: str) -> Any:
    """Add a node with a choice in one of its menus, and return its first output. Blender 5 made such menus sockets."""
    node = graph.node(kind, inputs)
    if menu in node.inputs:
        node.inputs[menu].default_value = choice
    else:
        setattr(node, menu.lower().replace(" ", "_"), choice.upper().replace(" ", "_"))
    return node.outputs[0]


def set_input(modifier: Any, name: str, value: Any) -> None:
    """Set the input of a geometry-node modifier that is called `name`."""
    key = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, key).value = value
    else:
        modifier[key] = value


def get_input(modifier: Any, name: str) -> Any:
    """Return the value of the input of a geometry-node modifier that is called `name`."""
    return modifier.id_data.path_resolve(input_path(modifier, name))


def input_path(modifier: Any, name: str) -> str:
    """Return the path from an object to an input of its geometry-node modifier, for a driver."""
    key = modifier.node_group.interface.items_tree[name].identifier
    tail = f".properties.inputs.{key}.value" if hasattr(modifier, "properties") else f'["{key}"]'
    return modifier.path_from_id() + tail


def repair_input_drivers(obj: Any) -> None:
    """Convert Blender 5.2's paths of drivers on modifier inputs back, for an older Blender, which does not."""
    for curve in obj.animation_data.drivers if obj.animation_data else ():
        found = re.fullmatch(r'(modifiers\[".+"\])\.properties\.inputs\.(\w+)\.value', curve.data_path)
        if found and "properties" not in bpy.types.NodesModifier.bl_rna.properties:
            curve.data_path = f'{found[1]}["{found[2]}"]'
            curve.is_valid = curve.driver.is_valid = True
            obj.update_tag()
