"""The whole stack, with the wheelchair in Gazebo Harmonic. This one has never been run."""

from p300_tools.launching.arguments import SIMULATED, SIMULATION, LaunchFile

FILE = LaunchFile(
    *SIMULATION,
    simulated_rider=SIMULATED,
    simulator="harmonic",
    paradigm="wheelchair",
    stamped_cmd_vel="false",  # As the bridge is configured.
)
generate_launch_description = FILE.describe
