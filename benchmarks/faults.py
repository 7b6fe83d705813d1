"""Seeded rides in clutter, with sensors that lie and with sound ones. Prints Markdown tables.

Usage: python benchmarks/faults.py NAV_FOLDER [FAULTY_RIDES SOUND_RIDES [FIRST_SEED]]

The chair drives 3 to 6 m through a real home, or a room of boxes and posts. At a random moment, one
fault of a random kind and size begins, and half the time a box is put down 1 to 1.6 m ahead. After
a stop, the rider asks again. Every third base has the front laser alone. Some lasers are also late,
short of range, speckled or slow to sweep.
"""

import collections
import logging
import math
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from joblib import Parallel, delayed

import trials
from navigation.control.safety import SafetySettings
from navigation.failures import Failure, NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.robot import SCAN, load_robot
from p300_sim import faults
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle
from tables import header, row

KINDS = (
    *(("laser", lie) for lie in faults.LASER_LIES),
    *(("odometry", lie) for lie in faults.ODOMETRY_LIES),
    ("clock", None),
)
AFTER_S, RETRY_S = 8.0, 2.5
"""How long a ride goes on after its fault, and how soon the rider asks again after a stop."""


@dataclass(frozen=True)
class Outcome:
    seed: int
    kind: str
    contacts: int
    failure: str
    """Of the first mission; empty if it arrived or was still under way."""
    sensor_fault: str
    after_m: float
    """How far the chair went from the fault until it first came to rest."""
    least_gap_m: float


class Ride:
    """Every third is on a base that has the front laser alone."""

    def __init__(self, folder: Path, seed: int) -> None:
        logging.disable(logging.WARNING)
        self.random = random = np.random.default_rng([seed, 14])
        self.trial = trial = trials.clutter(folder, seed)
        self.robot = robot = load_robot("wheelchair")
        self.chair = chair = UnreliableChair(robot, trial.world, trial.start, trial.chair, 0.0)
        chair.sensors = chair.sensors[: 1 if seed % 3 == 0 else None]
        chair.sweep_s = random.choice([0, 0, 0.1, 0.2])
        for sensor in chair.sensors:
            habits = (habit for habit in faults.HABITS if random.random() < 0.25)
            chair.lies[sensor.topic] = [habit(random.random(), random) for habit in habits]
        self.world, self.least_gap_m, self.sensor_fault = trial.world, math.inf, ""
        self.vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
        self.wait(1.0)
        self.vehicle.on_tick = self.watch

    def watch(self) -> None:
        gap_m = self.world.outlines.gap_m(self.robot.footprint, self.chair.pose, 0.3)
        self.least_gap_m = min(self.least_gap_m, gap_m)
        sensors, now_s = self.vehicle.safety.sensors, self.vehicle.clock_s
        self.sensor_fault = self.sensor_fault or sensors.fault(now_s) or sensors.troubles(now_s)

    def wait(self, duration_s: float) -> None:
        until_s = self.vehicle.now_s + duration_s
        while self.vehicle.now_s < until_s:
            self.vehicle.tick()

    def drive(self, until_s: float) -> str:
        try:
            self.vehicle.drive(Goal(self.trial.goal, True), until_s - self.vehicle.now_s)
        except NavigationError as error:
            if error.failure is Failure.SENSOR_FAULT:
                self.sensor_fault = self.sensor_fault or str(error)
            return error.failure.name
        return ""

    def spoil(self, part: str, lie: object) -> None:
        chair, random, size = self.chair, self.random, self.random.random()
        if part == "laser":
            topic = (
                SCAN if random.random() < 0.7 else random.choice([s.topic for s in chair.sensors])
            )
            chair.lies[topic].append(lie(size, random))
        elif part == "odometry":
            chair.odometry_lie = lie(size, random)
        else:
            step_s = random.choice([-1, 1]) * 0.3 * 1000**size
            chair.clock_ahead_s = self.vehicle.clock_ahead_s = step_s
            if random.random() < 0.5:
                chair.lies[SCAN].append(faults.silent(size, random))
        if random.random() < 0.5:  # Or the map would save a chair that had noticed nothing.
            x = self.robot.footprint.front_m + random.uniform(1.0, 1.6)
            corners = shapely.get_coordinates(shapely.box(x, -0.3, x + 0.5, 0.3))
            box = Obstacle("late box", shapely.Polygon(chair.pose.to_outer(corners)))
            self.world = replace(self.world, obstacles=(*self.world.obstacles, box))
            chair.furnish(self.world)


def faulty(folder: Path, seed: int) -> Outcome:
    ride = Ride(folder, seed)
    (part, lie), vehicle, chair = KINDS[ride.random.integers(len(KINDS))], ride.vehicle, ride.chair
    due_s, began_m = vehicle.now_s + ride.random.uniform(0, 6), []

    def on_tick() -> None:
        ride.watch()
        if vehicle.now_s >= due_s and not began_m:
            began_m.append(chair.path_length_m)
            ride.spoil(part, lie)

    vehicle.on_tick = on_tick
    failure = outcome = ride.drive(due_s + AFTER_S)
    ride.wait(due_s - vehicle.now_s + 0.1)
    after_m = chair.path_length_m - began_m[0]
    while outcome and vehicle.now_s + RETRY_S < due_s + AFTER_S:
        ride.wait(RETRY_S)
        outcome = ride.drive(due_s + AFTER_S)
    kind = f"{part}: {lie.__name__.replace('_', ' ') if lie else 'step'}"
    return Outcome(
        seed, kind, chair.collisions, failure, ride.sensor_fault, after_m, ride.least_gap_m
    )


def sound(folder: Path, seed: int) -> Outcome:
    ride = Ride(folder, seed)
    failure = ride.drive(ride.trial.timeout_s)
    chair = ride.chair
    if not failure and chair.pose.distance_to(ride.trial.goal) > 0.5:
        failure = "TIMEOUT"
    return Outcome(
        seed,
        "",
        chair.collisions,
        failure,
        ride.sensor_fault,
        chair.path_length_m,
        ride.least_gap_m,
    )


def report_faulty(outcomes: list[Outcome]) -> None:
    header(
        "Fault", "Rides", "Contacts", "Stopped for it", "Furthest to that stop (m)", "Least gap (m)"
    )
    for kind in (*sorted({o.kind for o in outcomes}), "all"):
        some = [o for o in outcomes if kind in (o.kind, "all")]
        stops_m = [o.after_m for o in some if o.failure == "SENSOR_FAULT"]
        gap_m, furthest = min(o.least_gap_m for o in some), f"{max(stops_m, default=0):.2f}"
        row(kind, len(some), sum(o.contacts for o in some), len(stops_m), furthest, f"{gap_m:.3f}")


def report_sound(outcomes: list[Outcome]) -> None:
    header(
        "Sound rides", "Driven (m)", "False faults", "Contacts", "Other failures", "Least gap (m)"
    )
    failures = collections.Counter(o.failure for o in outcomes if o.failure)
    row(
        len(outcomes),
        f"{sum(o.after_m for o in outcomes):.0f}",
        sum(bool(o.sensor_fault) for o in outcomes),
        sum(o.contacts for o in outcomes),
        ", ".join(f"{count} {name}" for name, count in failures.most_common()) or "-",
        f"{min(o.least_gap_m for o in outcomes):.3f}",
    )


def main(folder: Path, faulty_rides: int = 2000, sound_rides: int = 500, first: int = 0) -> None:
    for ride, count, report in (
        (faulty, faulty_rides, report_faulty),
        (sound, sound_rides, report_sound),
    ):
        if count:
            outcomes = Parallel(n_jobs=-1)(delayed(ride)(folder, first + n) for n in range(count))
            report(outcomes)
            for outcome in outcomes:
                if outcome.contacts or (ride is sound and outcome.sensor_fault):
                    print(outcome, flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4, 5):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
