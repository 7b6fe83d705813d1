"""What the BCI and the drone's bridge agree on."""

import math

UP, DOWN, FORWARD, BACKWARD = "up", "down", "forward", "backward"
LONGEST_MOVE_M, WIDEST_TURN_RAD = 4.0, math.pi

JOINTS = ("front_left", "front_right", "rear_left", "rear_right", "pointer")
"""Each is 0 at rest. A positive leg lifts its corner, and a positive pointer points left."""
