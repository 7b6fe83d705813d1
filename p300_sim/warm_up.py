"""Compiles the simulator's hot loops, so that no reading waits for Numba."""

import numpy as np

from p300_core.geometry import Pose
from p300_core.robot import DepthCamera, load_robot
from p300_sim.crowd import Crowd
from p300_sim.depth_camera import Renderer
from p300_sim.world import World


def warm_up_simulator() -> None:
    """Takes each kind of measurement once, in an empty world with one person."""
    robot, world, angles_rad = load_robot("wheelchair-depth"), World(()), np.zeros(2)
    world.outlines.distance_m(np.zeros((2, 2)))
    world.outlines.gap_m(robot.footprint, Pose(), 1.0)
    crowd = Crowd(np.ones(2, np.int64), np.arange(2.0), np.ones((2, 2)))
    crowd.shorten(world.outlines.cast(0.0, 0.0, angles_rad, 1.0), 0.0, Pose(), angles_rad)
    camera = next(sensor for sensor in robot.sensors if isinstance(sensor, DepthCamera))
    noise_m = np.zeros(camera.width_px * camera.height_px)
    Renderer(camera, world).picture(Pose(), crowd.at(0.0), noise_m)
