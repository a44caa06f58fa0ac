"""The names of a field's custom properties. The material reads them, so an update never has to edit its nodes."""

HEADING = "sandsea_wind_heading"  # radians anticlockwise from +X, toward which the wind blows
WAVELENGTH = "sandsea_ripple_wavelength"  # m
TRAVEL = "sandsea_ripple_travel"  # wavelengths that the ripples have crept downwind
REPOSE = "sandsea_repose"  # radians
METRE = "sandsea_metre"  # the length of a metre in the mesh: 1, until the object's scale is applied
READ_BY_MATERIAL = (HEADING, WAVELENGTH, REPOSE, METRE)  # any other object that has the material needs these too
PALETTE = "sandsea_palette"
ON_MESH = "sandsea_on_mesh"  # whether the ground is a mesh of the artist's
HORIZON_TILE = "sandsea_horizon_tile"  # on the mesh: the object that the horizon repeats, if not the field itself
APPLIED = "sandsea_look"  # the settings last written to the material and modifiers; edits stay until these change

# Vectors on the horizon's copies. Each one's product with (x, y, 1) is how far east or north a point has been moved.
COPY_OFFSETS = ("sandsea_shift_east", "sandsea_shift_north")

# On the ripples' image and on modifiers' node groups, so that those of an older file are not taken for today's.
VERSION, CURRENT_VERSION = "sandsea_edition", 3
