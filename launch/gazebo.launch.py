"""The whole stack, in Gazebo Harmonic or else Gazebo 11."""

from p300_tools.launching.arguments import SIMULATED, SIMULATION, LaunchFile

FILE = LaunchFile(*SIMULATION, simulated_rider=SIMULATED, simulator="gazebo", paradigm="wheelchair")
generate_launch_description = FILE.describe
