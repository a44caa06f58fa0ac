"""The numbers and colours that the Blender material shares with the exported maps and the ray tracer. All are tuned.

A ramp is (start, end, value at the start, value at the end) of a smoothstep; a range is only its start and end.
"""

# Sand. Coarseness is the share of the palette's coarse colour; it follows a sorting index that is high in hollows.
COVER_RANGE = (0.5, 1.5)  # multiples of the covering depth, over which sand hides the ground
WATER_TABLE_RANGE = (0.14, 0.27)  # moisture over which sand is held fast and becomes the floor of a damp flat
SLIP_FACE_RANGE = (3, 9)  # degrees short of repose, from avalanched to rippled sand
THIN_SAND_DEPTH, THIN_SAND_WEIGHT = 1.5, 0.1  # m below which sand adds to the sorting index, and the most that it adds
PROMINENCE_WEIGHT = -0.24  # in the sorting index
SORTING_RAMP = (-0.5, 0.5, 0.0, 0.45)  # from the sorting index to coarseness
LAG_PATCH = (0.05, 0.35, 0.14)  # a range of that index, and the coarseness it adds
FOOT_RAMP = (0.25, 1.05, -0.02, 0.3)  # from `descent` to coarseness
HEAD_ON = 0.8  # the brightness of sand and ground that face the camera, which sees into the pits between grains
FOOT_DARKENING = 0.1  # the share of brightness that a slip face loses from its brink to its foot

# The ground. A tone multiplies its colour; exposure is the share of it that stands clear of the veil of blown sand.
DRIFT_EXPONENT = 0.6  # the power of `drift` in the supply of blown sand
MAX_VEIL = 0.85  # the share of the ground that the veil can hide
VEIL_COARSENESS = 0.55
SILT_TONE, PAVEMENT_EXPOSURE = 1.14, 0.2
PAVEMENT_DARKENING = 0.27  # the tone that silt loses under crowded pebbles
SALT = (0.82, 0.75, 0.62)  # linear RGB
CRUST = (0.35, 0.92)  # the share of salt at a pan's shore, and in its middle
CRUST_EXPOSURE = 0.5
WET_TONE = 0.85
DRY_SALT = 0.55  # the share of salt in the dry crusts of a damp flat
FLAT_EXPOSURE = (0.8, 0.5)  # where a damp flat is wet, and where it is dry
ROCK_EXPOSURE = 0.9
CLIFF_ANGLES = (15, 30)  # degrees, between which stones give way to rock
CLIFF_TONE = 0.72  # of varnished rock
WALL_SAND, ROOF_SAND = 0.25, 0.45  # the share of sand in the colour of mud brick, and of its dusty roofs

# Plants. A tint multiplies the palette's colour of plants.
STRAW_TINT = (1.75, 1.2, 1.1)  # of thin, dead grass
THATCH_TINT, THATCH_RANGE = (0.85, 0.7, 0.55), (0.1, 1.0)  # of thick, self-shaded growth; the cover that leads to it
SCRUB_COVER = (0.08, 0.8)  # the least and the most of the ground that low growth hides under full vegetation
MAX_SHRUB_DENSITY = 0.16  # shrubs per m2, where `look.shrubs` and the vegetation cover are 1
THICKET_SIZE, THICKET_ROUGHNESS = 45.0, 0.7  # of the noise that gathers shrubs into thickets; the size is in m
THICKET_RAMP = (0.38, 0.65, 0.1, 1.0)  # from that noise to the share of the shrubs that grow

MATTE_ROUGHNESS = 0.9  # of sand in the roughness map, and of every material for Blender's exporters
