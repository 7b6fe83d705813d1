"""Compiles the hot loops, so that no mission waits for Numba."""

import math
from functools import cache

import numpy as np

from navigation.localisation.chart import Chart
from navigation.localisation.fitting import View
from navigation.localisation.localiser import Localiser
from navigation.mission import Goal
from navigation.navigator import Navigator
from navigation.planning.dstar_lite import DStarLite
from navigation.sensing.warm_up import warm_up_senses
from navigation.sensors import Odometry
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose, Velocity
from p300_core.grid import OCCUPIED
from p300_core.placed_grid import PlacedGrid
from p300_core.robot import load_robot
from p300_core.scan import Scan


@cache
def warm_up() -> None:
    """Drives a few cycles in a round room: for a goal ahead, one outside, and one behind."""
    warm_up_senses()
    navigator = Navigator(load_robot("wheelchair"), NavigatorSettings(map_side_m=12))
    angles_rad = np.linspace(-math.pi / 2, math.pi / 2, 361)
    for cycle, goal in enumerate([Pose(2.0), Pose(9.0), Pose(-1.0), None]):
        now_s, x = 0.4 * cycle, 0.05 * cycle
        ranges_m = 4.0 - x * np.cos(angles_rad)
        navigator.sensors.add_odometry(Odometry(now_s, Pose(x), Velocity()))
        navigator.sensors.scan = Scan(now_s, -math.pi / 2, math.pi / 360, ranges_m, 20.0)
        if goal:
            navigator.start(Goal(goal, any_heading=True), now_s)
        navigator.cycle(now_s)
    navigator.mission = None
    for _ in range(10):
        navigator.survey(now_s)
    saved = PlacedGrid(
        np.pad(np.zeros((40, 40), np.int8), 1, constant_values=OCCUPIED), 0.1, Pose()
    )
    localiser = Localiser(Chart(saved), 1.0)
    assert navigator.sensors.scan is not None
    localiser.add(View.of(Pose(), [(navigator.sensors.scan, Pose())]))
    localiser.think()
    weights, terminal = np.ones((3, 3), np.float32), np.zeros((3, 3))
    DStarLite(weights, terminal, (1, 1)).scroll((1, 0), weights, terminal)
