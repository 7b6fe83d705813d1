"""The BCI in front of a Nav2 that runs already. Read docs/nav2.md first."""

from p300_tools.launching.arguments import AMPLIFIER, ANY, Argument, LaunchFile

FILE = LaunchFile(
    "model",
    *AMPLIFIER,
    "headless",
    "log",
    "robot",
    "places",
    *ANY,
    map=Argument("", "Nav2's map file, only to find the places beside it; empty for none."),
    part="nav2",
    paradigm="wheelchair",
)
generate_launch_description = FILE.describe
