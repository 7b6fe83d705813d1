"""The whole stack, with the wheelchair in Gazebo Harmonic and no other Gazebo."""

from p300_tools.launching.arguments import SIMULATED, SIMULATION, LaunchFile

FILE = LaunchFile(
    *SIMULATION, simulated_rider=SIMULATED, simulator="harmonic", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
