"""How much input is taken. Each is far above what users bring, and is checked before the work."""

MIB = 2**20

SETTINGS_BYTES = 1 * MIB
"""Of a parameter, robot, maze or map's YAML file."""
WORLD_BYTES = 256 * MIB
"""Of an SDF file, a mesh, a map's image, or pedestrians' tracks."""
MODEL_BYTES = 256 * MIB
TABLE_BYTES = 2048 * MIB
"""Of a recording in text, which takes several times its size in memory."""
RECORDING_BYTES = 16384 * MIB
"""Of any other recording, or of a log."""

CHANNELS = 1024
RATE_HZ = 20_000
MAP_CELLS = 12_000**2
WORLD_INCLUDES = 20_000
NESTING = 100
"""Levels of YAML or XML."""
YAML_VALUES = 100_000
"""With every alias written out."""
