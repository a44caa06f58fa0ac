"""Sand drifting in at a doorway. Run it in an empty scene, with Sandsea enabled."""

import bpy

house = bpy.data.collections.new("House")
bpy.context.scene.collection.children.link(house)
parts = {  # the middle and the size of each
    "Left of the door": ((-1.5, -1.2, 1.3), (0.3, 1.4, 2.6)),
    "Right of the door": ((-1.5, 1.2, 1.3), (0.3, 1.4, 2.6)),
    "Lintel": ((-1.5, 0, 2.35), (0.3, 1, 0.5)),
    "North wall": ((0.15, 1.75, 1.3), (3, 0.3, 2.6)),
    "South wall": ((0.15, -1.75, 1.3), (3, 0.3, 2.6)),
    "Back wall": ((1.8, 0, 1.3), (0.3, 3.8, 2.6)),
    "Roof": ((0.15, 0, 2.65), (3.8, 4, 0.1)),
    "Floor": ((0.15, 0, 0.05), (3.2, 3.4, 0.1)),
}
for name, (middle, size) in parts.items():
    bpy.ops.mesh.primitive_cube_add(size=1, location=middle)
    bpy.context.object.name, bpy.context.object.scale = name, size
    house.objects.link(bpy.context.object)

bpy.ops.sandsea.add(preset="transverse")
settings = bpy.context.object.sandsea
settings.domain_size = (9, 9)  # under 10 m, a field is a patch of sand
settings.sand_depth = 0.8
settings.obstacle_collection = house
bpy.ops.sandsea.update()
