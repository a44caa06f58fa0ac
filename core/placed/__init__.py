"""What an artist puts at a chosen place: crests, props and tracks, and the sand's limits on their own ground.

Each is worked into a finished terrain. So it stays exactly where it was put, whatever the seed, wind or resolution, and
the terrain without it can serve as the horizon. They add and remove sand. All constants in this package are tuned.
"""
