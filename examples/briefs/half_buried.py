"""A statue, an arch and a wreck, half buried. Run it in an empty scene, with Sandsea enabled."""

import bpy

ops = bpy.ops
ops.mesh.primitive_monkey_add(size=3, location=(-3.5, -4, 1.3), rotation=(-0.45, 0.15, -0.35))
ops.object.subdivision_set(level=2)
ops.object.shade_smooth()
statue = bpy.context.object
ops.mesh.primitive_torus_add(
    major_radius=4,
    minor_radius=0.7,
    major_segments=96,
    minor_segments=24,
    location=(3, 7, 1.3),
    rotation=(1.57, 0, 0.5),
)
ops.object.shade_smooth()
arch = bpy.context.object
ops.mesh.primitive_cylinder_add(radius=1, depth=6, vertices=64, location=(6.5, -1, 0.9), rotation=(1.4, 0, 0.4))
ops.object.shade_smooth_by_angle()
wreck = bpy.context.object

ops.sandsea.add(preset="transverse", seed=5)
field = bpy.context.object
field.sandsea.dunes_height = 1.2  # the spacing and the size follow, so the mesh is fine enough for a close view
field.sandsea.domain_size = (90, 90)

for prop, colour in ((statue, (0.3, 0.27, 0.24, 1)), (arch, (0.42, 0.33, 0.25, 1)), (wreck, (0.12, 0.04, 0.02, 1))):
    prop.active_material = material = bpy.data.materials.new(prop.name)
    material.use_nodes = True
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = colour
    prop.select_set(True)
ops.sandsea.bury(share=0.3)
ops.sandsea.add_ledge_sand()
ops.sandsea.update()
