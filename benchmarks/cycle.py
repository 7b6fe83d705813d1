"""The navigator's time for a cycle, and its memory, while it tours the simulated hospital.

Usage: python benchmarks/cycle.py NAV_FOLDER

The first tour lasts 20 minutes and the others 10. Their goals are roomy, so they need few searches;
`driving.py homes` times harder cycles. Memory is the whole process's, noted every 10 minutes.
"""

import contextlib
import logging
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import trials
from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from navigation.warm_up import warm_up
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_sim.chair import Chair
from p300_sim.vehicle import Vehicle
from tables import header, row

MARK_S = 600
TOURS = (
    ("wheelchair", NavigatorSettings(), 2 * MARK_S),
    ("wheelchair-depth", NavigatorSettings(), MARK_S),
    ("wheelchair", NavigatorSettings(map_side_m=63.25), MARK_S),
    ("wheelchair", NavigatorSettings(map_side_m=25.3, resolution_m=0.02), MARK_S),
)


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def tour(file: Path, name: str, settings: NavigatorSettings, duration_s: float) -> None:
    """Goes from one roomy place to the next, and times the cycles of the missions.

    A cycle is charged with taking in every reading since the last.
    """
    trial, robot = trials.building(file, 0), load_robot(name)
    _, places, clearance_m = trials.survey(file)
    reachable = np.isfinite(trials.ways_m(clearance_m, places, trial.start.xy))
    goals, random = places[reachable & (clearance_m > 1.2)], np.random.default_rng(0)
    chair = Chair(robot, trial.world, trial.start, trial.chair, 0.0)
    vehicle = Vehicle(robot, chair, settings, SafetySettings())
    navigator, cycle = vehicle.navigator, vehicle.navigator.cycle
    times_s, memory_mb = np.full(round(duration_s * robot.control_rate_hz) + 100, np.nan), []

    sensing_s = [0.0]

    def charged(take: Callable[..., None]) -> Callable[..., None]:
        def taking(*arguments: object) -> None:
            begun_s = time.perf_counter()
            take(*arguments)
            sensing_s[0] += time.perf_counter() - begun_s

        return taking

    def timed(now_s: float) -> Velocity:
        if now_s >= (len(memory_mb) + 1) * MARK_S - 1:
            memory_mb.append(resident_mb())
        under_way, begun_s = navigator.mission is not None, time.perf_counter() - sensing_s[0]
        sensing_s[0] = 0.0
        try:
            return cycle(now_s)
        finally:
            if under_way:
                times_s[round(now_s * robot.control_rate_hz)] = time.perf_counter() - begun_s

    navigator.cycle, sensors = timed, navigator.sensors
    sensors.add, sensors.add_odometry = charged(sensors.add), charged(sensors.add_odometry)
    while vehicle.now_s < duration_s:
        with contextlib.suppress(NavigationError):
            vehicle.drive(Goal(Pose(*random.choice(goals)), True), duration_s - vehicle.now_s)
    shares = np.nanpercentile(times_s, [50, 99, 100]) * robot.control_rate_hz
    side = round(settings.map_side_m / settings.resolution_m)
    row(
        f"`{name}`",
        f"{side} x {side} of {100 * settings.resolution_m:g} cm",
        f"{duration_s / 60:.0f} min, {chair.path_length_m:.0f} m",
        *(f"{share:.1%}" for share in shares),
        ", ".join(f"{mb:.0f}" for mb in memory_mb),
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    logging.disable(logging.WARNING)
    warm_up()
    header(
        "Robot", "Map", "Tour", "Median", "99th percentile", "Longest", "Memory each 10 min (MB)"
    )
    for each in TOURS:
        tour(Path(sys.argv[1], trials.BUILDINGS["hospital"]), *each)
