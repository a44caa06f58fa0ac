"""What an artist puts at a chosen place: crests, props and tracks.

Each is worked into a finished terrain. So it stays exactly where it was put, whatever the seed, wind or resolution, and
the terrain without it can serve as the horizon. They add and remove sand. All constants in this package are tuned.
"""
