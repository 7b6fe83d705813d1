"""How soon an attendant is obeyed, and whether one who tries can hit anything.

Usage: python benchmarks/attendant.py NAV_FOLDER [delay] [ramming]

In `ramming`, an attendant throws the stick about at random for 40 s, in each of 100 cluttered
places, with three lasers and then with one.
"""

import logging
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rclpy
from geometry_msgs.msg import Twist
from joblib import Parallel, delayed

import trials
from navigation.control.safety import SafetyMonitor, SafetySettings
from p300_core.geometry import Velocity
from p300_core.nodes.conversions import to_twist
from p300_core.nodes.discovery import set_discovery
from p300_core.robot import load_robot
from p300_sim.chair import Chair
from p300_tools.running.graph import graph_of
from p300_tools.running.parameters import parameters_of
from p300_tools.running.request import RunRequest
from p300_tools.running.supervisor import Supervisor
from tables import header, row

COMMANDS, SEEDS, RIDE_S, TICK_S = 300, range(100), 40, 0.05


def delay(_folder: Path) -> None:
    """From publishing to hearing it on cmd_vel, beside the real navigator and simulated chair."""
    set_discovery(allow_network=False)
    rclpy.init()
    node, heard = rclpy.create_node("attendant"), {}
    stick = node.create_publisher(Twist, "cmd_vel_attendant", 1)
    node.create_subscription(
        Twist, "cmd_vel", lambda m: heard.setdefault(m.angular.z, time.monotonic()), 10
    )

    def send(turn_rad_s: float, wait_s: float) -> float:
        sent_s = time.monotonic()
        stick.publish(to_twist(Velocity(0, turn_rad_s)))
        while time.monotonic() < sent_s + wait_s:
            rclpy.spin_once(node, timeout_sec=0.005)
        return heard.get(turn_rad_s, math.inf) - sent_s

    request = RunRequest(part="navigation", simulator="builtin")
    graph = graph_of(request, parameters_of(request))
    with tempfile.TemporaryDirectory() as folder, Supervisor(graph, Path(folder), print) as nodes:
        while nodes.running() and send(0.05, 1.0) == math.inf:
            pass
        random = np.random.default_rng(0)
        delays_s = [send(*random.uniform([-0.3, 0.11], [0.3, 0.2])) for _ in range(COMMANDS)]
    rclpy.shutdown()
    header("Commands", "Median (ms)", "Longest (ms)")
    row(COMMANDS, f"{1000 * np.median(delays_s):.1f}", f"{1000 * max(delays_s):.1f}")


def ram(folder: Path, seed: int, name: str) -> tuple[int, float, float]:
    """Contacts, least gap and way of an attendant who throws the stick about at random."""
    logging.disable(logging.WARNING)
    trial, robot, random = (
        trials.clutter(folder, seed),
        load_robot(name),
        np.random.default_rng(seed),
    )
    chair, safety = (
        Chair(robot, trial.world, trial.start, trial.chair, 0),
        SafetyMonitor(robot, SafetySettings()),
    )
    stick, least_m = Velocity(), math.inf
    for tick in range(round(RIDE_S / TICK_S)):
        chair.advance(now_s := tick * TICK_S)
        safety.sensors.add_odometry(chair.odometry)
        for sensor in () if tick % 4 else chair.sensors:
            safety.sensors.add(sensor.topic, chair.read(sensor), now_s)
        if random.random() < TICK_S / 2:
            share = random.choice([0.1, 0.3, 1, 1, 3])
            stick = Velocity(
                random.choice([-0.3, 0, 0.3, 0.3]), random.choice([0, random.uniform(-0.7, 0.7)])
            ).scaled(share)
        safety.attend(stick, now_s)
        chair.command(safety.verdict(now_s).velocity, now_s)
        least_m = min(least_m, trial.world.outlines.gap_m(robot.footprint, chair.pose, 0.3))
    return chair.collisions, least_m, chair.path_length_m


def ramming(folder: Path) -> None:
    header("Robot", "Rides", "Driven (m)", "Rides with a contact", "Least gap (m)")
    for name in ("wheelchair", "wheelchair-paper"):
        rides = Parallel(n_jobs=-1)(delayed(ram)(folder, seed, name) for seed in SEEDS)
        contacts, gaps_m, ways_m = np.transpose(rides)
        row(
            f"`{name}`",
            len(rides),
            f"{ways_m.sum():.0f}",
            np.count_nonzero(contacts),
            f"{gaps_m.min():.3f}",
        )


PARTS = {part.__name__: part for part in (delay, ramming)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[2:] or PARTS:
        PARTS[part](Path(sys.argv[1]))
