"""The same as `gazebo`, but only in Harmonic."""

from p300_tools.launching.arguments import SIMULATED, SIMULATION, LaunchFile

FILE = LaunchFile(
    *SIMULATION, simulated_rider=SIMULATED, simulator="harmonic", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
