"""Heightmaps, maps and meshes for game engines. `run.export` writes them; this module is quick to import."""

TARGETS = {
    "unreal": "A 16-bit PNG heightmap for an Unreal landscape, with its maps",
    "unity": "A 16-bit RAW heightmap for a Unity terrain, with its maps",
    "godot": "A float EXR heightmap for Godot's Terrain3D or HTerrain, with its maps",
    "glb": "Binary glTF meshes with their textures inside",
    "fbx": "An FBX mesh with its LODs",
    "obj": "Wavefront OBJ meshes",
    "usd": "A USD mesh with its LODs as variants",
}
GIS_TARGET = "geotiff"  # for the command line only: a Blender mesh has no labels on its cells
ALL_TARGETS = (*TARGETS, GIS_TARGET)
