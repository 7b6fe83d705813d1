"""The whole stack, in the built-in simulator."""

from p300_tools.launching.arguments import SIMULATED, SIMULATION, LaunchFile

FILE = LaunchFile(
    *SIMULATION, simulated_rider=SIMULATED, simulator="builtin", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
