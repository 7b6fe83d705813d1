"""From goal to wheels."""

from pathlib import Path

from p300_core.compiling import adopt_compiled

adopt_compiled(Path(__file__).parent)
