"""Dunes on the floor of a valley. Run it in an empty scene, with Sandsea enabled."""

import math

import bpy
from mathutils import noise

bpy.ops.mesh.primitive_grid_add(x_subdivisions=400, y_subdivisions=400, size=2000)  # stands in for your own terrain
valley = bpy.context.object
for vertex in valley.data.vertices:
    side = max(abs(vertex.co.y - 140 * math.sin(vertex.co.x / 330)) / 1000 - 0.22, 0)
    vertex.co.z = 330 * side**1.25 * (0.55 + 0.4 * noise.ridged_multi_fractal(vertex.co / 420, 0.9, 2.1, 7, 1, 2))
bpy.ops.object.shade_smooth()
valley.active_material = rock = bpy.data.materials.new("Rock")
rock.use_nodes = True
shader = rock.node_tree.nodes["Principled BSDF"].inputs
shader["Base Color"].default_value, shader["Roughness"].default_value = (0.13, 0.075, 0.05, 1), 1

bpy.ops.sandsea.add(preset="transverse", seed=3)
settings = bpy.context.object.sandsea
settings.ground_object = valley  # the field takes its size
settings.sand_max_altitude = 70
bpy.ops.sandsea.update()
