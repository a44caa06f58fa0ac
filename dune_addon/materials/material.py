"""The desert material: one node group with named inputs, which blends sand, ground and scrub."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import bpy

from ...core.ripples.tile import RippleTile
from ...core.shading import constants
from ...core.shading.palette import COVERING_DEPTH, DAMP_DARKENING, PALETTES, Colour, Palette
from ..util import compat
from ..util.libraries import is_local, local_copy
from ..util.mesh import Steps
from ..util.nodes import Graph, Socket, Sockets, groups_in, nodes_in, selector
from . import colour_space, export_shader, ground, keys, ripples, sand, surface, textures
from .colour_inputs import PALETTE_FIELDS

_NODE = "Sandsea Desert"
_SEE_THROUGH = "See Through"
_THIN_SAND = (0.15, 0.4)  # m: less casts no shadow on what it is seen through to
_STRENGTHS = {
    "Ripple Strength": "How steep the ripples look",
    "Avalanches": "How plainly tongues show on slip faces",
    "Sorting": "How far coarse grains tint hollows, ripple crests and the feet of slip faces",
    "Grain": "The speckle of single grains, close up",
    "Sheen": "The gloss of sand seen toward the sun",
}


def build(tile: RippleTile, wavelength: float) -> Steps:
    """Build a desert material in steps, and return it without colours. If closed early, its parts are removed."""
    yield from textures.prepare()
    image = ripples.tile_image(tile, wavelength)
    tree: Any = bpy.data.node_groups.new(_NODE, "ShaderNodeTree")
    try:
        yield
        yield from _fill_group(tree, image)
    except BaseException:
        images = {image, *(node.image for node in nodes_in(tree) if node.type == "TEX_IMAGE")}
        bpy.data.batch_remove({tree, *groups_in(tree)})
        bpy.data.batch_remove([image for image in images if not image.users])
        raise

    def shader(graph: Graph) -> Socket:
        return graph.output("ShaderNodeGroup", node_tree=tree, width=200, name=_NODE)

    return new_material(_NODE, shader, PALETTES["sahara"].sand)


def new_material(name: str, shader: Callable[[Graph], Socket], colour: Colour) -> Any:
    """Return a new material. `shader` builds its surface; exporters get the plain `colour` instead."""
    material: Any = bpy.data.materials.new(name)
    graph = Graph(compat.node_tree(material))
    surface_shader = shader(graph)
    export_shader.mark_as_own(surface_shader.node)
    graph.node("ShaderNodeOutputMaterial", {"Surface": surface_shader})
    graph.arrange()
    export_shader.add(material, colour)
    return material


def is_desert(material: Any) -> bool:
    """Return whether a material has Sandsea's desert node."""
    return bool(material and material.node_tree and _NODE in material.node_tree.nodes)


def copy_properties(source: Any, other: Any) -> None:
    """Copy the custom properties that the material reads, so that `other` can use the material of `source`."""
    for name in keys.READ_BY_MATERIAL:
        other[name] = source.get(name, 1.0)


def copy_inputs(source: Any, target: Any) -> None:
    """Give one desert material the colours and strengths of another."""
    sockets = source.node_tree.nodes[_NODE].inputs
    _set_inputs(target, {socket.name: socket.default_value for socket in sockets if socket.type in ("VALUE", "RGBA")})
    colour_space.record_space(target)
    export_shader.set_colour(target, tuple(source.diffuse_color[:3]))


def set_palette(mesh: Any, palette: Palette) -> None:
    """Give a mesh's desert materials a palette's colours."""
    working = colour_space.working_palette(palette)
    for material in _editable_materials(mesh):
        _set_inputs(material, {name: (*getattr(working, part), 1) for name, part in PALETTE_FIELDS.items()})
        _set_inputs(material, {"Craters": palette.craters})
        colour_space.record_space(material)
        export_shader.set_colour(material, palette.sand)


def set_modifier_colour(modifier: Any, colour: Colour) -> None:
    """Give the stones or shrubs of a modifier a palette's colour."""
    compat.set_input(modifier, "Color", (*colour_space.to_working(colour), 1))
    colour_space.record_space(modifier.id_data)
    update_export_colour(modifier, colour)


def update_export_colour(modifier: Any, colour: Colour, defaults: Iterable[Colour] = ()) -> None:
    """Set the export colour of a modifier's material. If others use it in another colour, it is copied first."""
    tree = modifier.node_group
    node = next((node for node in tree.nodes if node.type == "SET_MATERIAL"), None)
    material = node.inputs["Material"].default_value if node else None
    if not (
        node and material and material.node_tree and any(map(export_shader.is_own_shader, material.node_tree.nodes))
    ):
        return  # the artist's own
    if is_local(material):
        export_shader.add(material, colour, defaults)
    if not export_shader.has_colour(material, colour):
        if tree.users > 1 or not is_local(tree):
            tree = modifier.node_group = local_copy(tree)
        if material.users > 1 or not is_local(material):
            material = tree.nodes[node.name].inputs["Material"].default_value = local_copy(material)
            export_shader.add(material, colour, defaults)
    if is_local(material):
        export_shader.set_colour_unless_edited(material, colour)


def set_interdune(mesh: Any, interdune: str) -> None:
    """Give a mesh's desert materials one kind of ground."""
    for material in _editable_materials(mesh):
        _set_inputs(material, {name: float(kind == interdune) for kind, name in ground.INTERDUNE_INPUTS.items()})


def set_see_through(mesh: Any, is_on: bool) -> None:
    """Let a mesh's desert materials show the artist's own ground, or Sandsea's."""
    for material in _editable_materials(mesh):
        _set_inputs(material, {_SEE_THROUGH: float(is_on)})
        material.use_transparent_shadow = is_on


def ripple_image(mesh: Any) -> Any:
    """Return the ripple image of a mesh's desert material, or None if it has none."""
    trees = [material.node_tree for material in mesh.materials if material and material.node_tree]
    images = (node.image for tree in trees for node in nodes_in(tree) if node.type == "TEX_IMAGE")
    return next((image for image in images if image and ripples.COUNT_KEY in image), None)


def _editable_materials(mesh: Any) -> list[Any]:
    """Return a mesh's desert materials, after copying any that is from a library or is also on other fields."""
    if mesh.library:  # its slots cannot be changed either
        return []
    meshes = {mesh, *_horizon_meshes(mesh)}
    others = [other for other in bpy.data.meshes if other not in meshes and other.users and "sand" in other.attributes]
    for material in set(filter(is_desert, mesh.materials)):
        if not is_local(material) or any(material in other.materials[:] for other in others):
            copy = local_copy(material)
            for member in meshes:
                for slot in [slot for slot, assigned in enumerate(member.materials) if assigned == material]:
                    member.materials[slot] = copy
    return list(filter(is_desert, mesh.materials))


def _horizon_meshes(mesh: Any) -> set[Any]:
    """Return the meshes that surround a field's mesh, and must keep the same material."""
    objects: Any = bpy.data.objects
    children = (obj for obj in objects if obj.type == "MESH" and obj.parent and obj.parent.data == mesh)
    horizons = (obj.data for obj in children if keys.HEADING in obj and keys.APPLIED not in obj)
    tiles = [tile.data for tile in [mesh.get(keys.HORIZON_TILE)] if tile]
    return {horizon for horizon in (*horizons, *tiles) if horizon.users == 1 and not horizon.library}


def _set_inputs(material: Any, values: dict[str, Any]) -> None:
    inputs = material.node_tree.nodes[_NODE].inputs
    for name in values.keys() & inputs.keys():  # the artist may have removed some
        inputs[name].default_value = values[name]


def _fill_group(tree: Any, image: Any) -> Steps:
    """Give the desert's node group its sockets and nodes, in steps."""
    tree.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    for name in PALETTE_FIELDS:
        tree.interface.new_socket(name, socket_type="NodeSocketColor")
    numbers = [(name, tooltip, 1.0, 3.0) for name, tooltip in _STRENGTHS.items()]
    numbers += [(name, "Lays this ground over the gravel", 0.0, 1.0) for name in ground.INTERDUNE_INPUTS.values()]
    numbers += [("Craters", "How plainly impact craters pit the ground", 0.0, 3.0)]
    numbers += [(_SEE_THROUGH, "Shows what lies under the field where there is no sand", 0.0, 1.0)]
    for name, tooltip, default, maximum in numbers:
        socket = tree.interface.new_socket(name, description=tooltip, socket_type="NodeSocketFloat")
        socket.default_value, socket.min_value, socket.max_value = default, 0.0, maximum
    graph = Graph(tree)
    sockets = {socket.name: socket for socket in graph.node("NodeGroupInput").outputs}
    graph.node("NodeGroupOutput", {"Shader": (yield from _desert_shader(graph, sockets, image))})
    graph.arrange()


def _desert_shader(graph: Graph, inputs: Sockets, image: Any) -> Steps:
    """Build the blend of ground, sand and scrub in steps, and return its shader."""
    select = selector(inputs)
    colours = ("Sand Color", "Coarse Color", "Ground Color")
    # Light that has been scattered once carries no detail, so it is spared the cost of any.
    depth = graph.attribute("sand").value
    covered = graph.smoothstep(depth, 0, COVERING_DEPTH)
    plain = graph.mix(covered, inputs["Ground Color"], inputs["Sand Color"])
    inputs |= graph.group("Sandsea Place", surface.coordinates, {})
    inputs |= graph.group("Sandsea Mottles", surface.noise_layers, select("Place", "Frame"))
    mottles = select("Wisps", "Middle", "Fine")
    inputs |= graph.group("Sandsea Cover", _cover, select(*colours, "Ripple Strength", "Damp Flat") | mottles)
    yield
    floor = graph.group("Sandsea Ground", ground.shader, select(*colours, *ground.INPUTS))
    yield
    arguments = select("Sand Color", "Coarse Color", *_STRENGTHS, *sand.INPUTS)
    dune = graph.group("Sandsea Sand", partial(sand.shader, image=image), arguments)
    yield
    # The plain round the field has the same material, and nothing under it.
    see_through = graph.product(inputs[_SEE_THROUGH], graph.attribute(keys.ON_MESH, "OBJECT").value)
    clear = graph.output("ShaderNodeBsdfTransparent")
    bare = graph.mix_shaders(inputs["Cover"], graph.mix_shaders(see_through, floor["Shader"], clear), dune["Shader"])
    planted = graph.group("Sandsea Scrub", ground.scrub_shader, {"Bare": bare} | select(*ground.SCRUB_INPUTS))["Shader"]

    ray, diffuse = graph.node("ShaderNodeLightPath").outputs, graph.output("ShaderNodeBsdfDiffuse", {"Color": plain})
    thin = graph.product(graph.smoothstep(depth, *_THIN_SAND, 1.0, 0.0), see_through)
    scattered = graph.math("MAXIMUM", ray["Is Diffuse Ray"], graph.product(ray["Is Shadow Ray"], see_through))
    return graph.mix_shaders(scattered, planted, graph.mix_shaders(thin, diffuse, clear))


def _cover(graph: Graph, inputs: Sockets) -> Sockets:
    """Return the Cover, or share of ground hidden by sand, and the inputs as moisture and plants change them."""
    mottle = graph.sum(0.0, (inputs["Wisps"], 0.6), (inputs["Middle"], 0.55), (inputs["Fine"], 0.5))
    moisture = graph.attribute("moisture").value
    damp = graph.product(moisture, graph.sum(1.0, (mottle, -0.5)))
    dark = graph.sum(1.0, (damp, -DAMP_DARKENING))
    # At the water table sand is held fast, and is itself the floor of a damp flat.
    free = graph.sum(1.0, (graph.smoothstep(damp, *constants.WATER_TABLE_RANGE, 0.0, -1.0), inputs["Damp Flat"]))
    loose = ripples.height_factor(graph, moisture, *(graph.attribute(name).value for name in ("vegetation", "shelter")))
    # Thin sand lies in wisps between the stones, so a dune has no hard outline.
    depth = graph.product(graph.attribute("sand").value, graph.math("POWER", 9.0, mottle))
    limits = (COVERING_DEPTH * limit for limit in constants.COVER_RANGE)
    return {name: graph.scale(socket, dark) for name, socket in inputs.items() if "Color" in name} | {
        "Ripple Strength": graph.product(inputs["Ripple Strength"], loose),
        "Cover": graph.product(graph.smoothstep(depth, *limits), free),
    }
