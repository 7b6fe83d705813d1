"""The simulated world, chair and riders."""

from pathlib import Path

from p300_core.compiling import adopt_compiled

SIMULATORS = ("builtin", "gazebo")
"""The names that `--simulator` takes."""

adopt_compiled(Path(__file__).parent)
