"""Ways in which sensors lie, and habits of sound ones that only look like it.

Each takes a size from 0 to 1, and gives a function that alters every message from then on.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from navigation.sensors import Odometry
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.scan import Scan

Random = np.random.Generator


@dataclass(frozen=True, eq=False)
class Sweep:
    """A LaserScan as a driver sends it, with that message's names."""

    stamp_s: float
    angle_min: float
    angle_max: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Floats
    time_increment: float = 0.0

    @staticmethod
    def of(scan: Scan) -> "Sweep":
        angles = (scan.first_angle_rad, scan.first_angle_rad + scan.field_rad, scan.step_rad)
        ranges = np.where(scan.ranges_m <= scan.min_range_m, -np.inf, scan.ranges_m)
        return Sweep(scan.stamp_s, *angles, scan.min_range_m, scan.max_range_m, ranges)

    @property
    def angles(self) -> Floats:
        return self.angle_min + self.angle_increment * np.arange(len(self.ranges))

    def with_ranges(self, where: object, value: float | Floats) -> "Sweep":
        return replace(self, ranges=np.where(np.asarray(where), value, self.ranges))

    def scan(self) -> Scan:
        angles, limits = (self.angle_min, self.angle_increment), (self.range_min, self.range_max)
        return Scan.from_readings(
            self.stamp_s, *angles, self.ranges, limits, self.time_increment, self.angle_max
        )


LaserLie = Callable[[Sweep], Sweep | None]
OdometryLie = Callable[[Odometry], Odometry | None]


def _pick(size: float, *choices: float) -> float:
    return choices[min(int(size * len(choices)), len(choices) - 1)]


def _sector(size: float, random: Random) -> Callable[[Sweep], object]:
    """From 20 to 150 degrees wide, and more often than not over the middle beam."""
    half_rad = math.radians(10 + 65 * size)
    middle_rad = random.uniform(-1.5, 1.5) * half_rad
    return lambda sweep: np.abs(sweep.angles - middle_rad) < half_rad


def covered(size: float, _: Random) -> LaserLie:
    return lambda s: s.with_ranges(True, _pick(size, np.inf, s.range_max, np.nan, 0, -np.inf))


def sector_invalid(size: float, random: Random) -> LaserLie:
    within, code = _sector(size, random), random.choice([np.nan, 0])
    return lambda s: s.with_ranges(within(s), code)


def sector_blind(size: float, random: Random) -> LaserLie:
    within = _sector(size, random)
    return lambda s: s.with_ranges(within(s), np.inf)


def dropouts(size: float, random: Random) -> LaserLie:
    code = random.choice([np.nan, 0, np.inf])
    return lambda s: s.with_ranges(random.random(len(s.ranges)) < 0.3 + 0.69 * size, code)


def fading(size: float, random: Random) -> LaserLie:
    """More returns are lost with each scan, until after 15 to 50 there is none."""
    shares = itertools.count(0, 1 / (15 + 35 * size))
    return lambda s: s.with_ranges(random.random(len(s.ranges)) < next(shares), np.inf)


def flickering(size: float, _: Random) -> LaserLie:
    """Blind for one to three scans, and then sound for one."""
    blind = itertools.cycle([True] * int(_pick(size, 1, 2, 3)) + [False])
    return lambda s: s.with_ranges(next(blind), np.inf)


def cropped(size: float, random: Random) -> LaserLie:
    """Only the first or the last beams are sent, and the angles say so."""
    from_the_left = random.random() < 0.5

    def lie(sweep: Sweep) -> Sweep:
        count = round((0.2 + 0.3 * size) * len(sweep.ranges))
        kept = slice(-count, None) if from_the_left else slice(count)
        first_rad, last_rad = sweep.angles[kept][[0, -1]].tolist()
        return replace(sweep, angle_min=first_rad, angle_max=last_rad, ranges=sweep.ranges[kept])

    return lie


def _held(change: Callable[[Sweep, Floats], Sweep]) -> LaserLie:
    first: dict[None, Floats] = {}
    return lambda s: change(s, first.setdefault(None, s.ranges))


def frozen(_size: float, _: Random) -> LaserLie:
    return _held(lambda s, ranges: s.with_ranges(True, ranges))


def frozen_with_noise(size: float, random: Random) -> LaserLie:
    sigma_m = 0.002 + 0.01 * size
    return _held(lambda s, r: s.with_ranges(True, r + random.normal(0, sigma_m, len(r))))


def sector_frozen(size: float, random: Random) -> LaserLie:
    within = _sector(size, random)
    return _held(lambda s, ranges: s.with_ranges(within(s), ranges))


def stale_with_fresh_stamps(size: float, _: Random) -> LaserLie:
    queue: deque[Floats] = deque(maxlen=3 + round(12 * size))

    def lie(sweep: Sweep) -> Sweep:
        queue.append(sweep.ranges)
        return sweep.with_ranges(True, queue[0])

    return lie


def garbage(size: float, random: Random) -> LaserLie:
    return lambda s: s.with_ranges(True, random.uniform(0.5, 3 + 15 * size, len(s.ranges)))


def wrong_unit(size: float, _: Random) -> LaserLie:
    return lambda s: s.with_ranges(True, s.ranges * _pick(size, 0.5, 2, 3.28, 100, 1000))


def wrong_range_max(size: float, _: Random) -> LaserLie:
    return lambda s: replace(s, range_max=_pick(size, 0, np.nan, -1, 0.1, 0.5, 1))


def wrong_range_min(size: float, _: Random) -> LaserLie:
    return lambda s: replace(s, range_min=_pick(size, 0.5, 1, 3, 30, np.nan))


def wrong_increment(size: float, _: Random) -> LaserLie:
    factor = _pick(size, 0, -1, 0.5, 2, 180 / math.pi, np.nan)
    return lambda s: replace(s, angle_increment=factor * s.angle_increment)


def turned(size: float, random: Random) -> LaserLie:
    by_rad = random.choice([-1, 1]) * math.radians(20 + 160 * size)
    return lambda s: replace(s, angle_min=s.angle_min + by_rad, angle_max=s.angle_max + by_rad)


def mirrored(_size: float, _: Random) -> LaserLie:
    return lambda s: s.with_ranges(True, s.ranges[::-1])


def wrong_stamps(size: float, random: Random) -> LaserLie:
    by_s = random.choice([-1, 1]) * 0.3 * 100**size
    return lambda s: replace(s, stamp_s=s.stamp_s + by_s)


def silent(_size: float, _: Random) -> Callable[[object], None]:
    return lambda _: None


def _reckoned(change: Callable[[Velocity], Velocity]) -> OdometryLie:
    """Pose and twist agree with each other, and not with the world."""
    told: list[Odometry] = []

    def lie(true: Odometry) -> Odometry:
        before, velocity = told.pop() if told else true, change(true.velocity)
        pose = before.pose.advanced(velocity, true.stamp_s - before.stamp_s)
        told.append(Odometry(true.stamp_s, pose, velocity))
        return told[0]

    return lie


def pose_frozen(size: float, _: Random) -> OdometryLie:
    """With the twist zero, held, or true."""
    firsts: dict[None, Odometry] = {}

    def lie(true: Odometry) -> Odometry:
        first = firsts.setdefault(None, true)
        twist = (Velocity(), first.velocity, true.velocity)[int(_pick(size, 0, 1, 2))]
        return Odometry(true.stamp_s, first.pose, twist)

    return lie


def wrong_scale(size: float, _: Random) -> OdometryLie:
    return _reckoned(lambda v: v.scaled(_pick(size, -1, 0.2, 0.5, 1.6, 2, 4)))


def wrong_twist(size: float, _: Random) -> OdometryLie:
    """The pose stays true."""
    return lambda true: replace(true, velocity=true.velocity.scaled(_pick(size, -1, 0, 0.5, 2, 5)))


def one_wheel_stuck(size: float, _: Random) -> OdometryLie:
    """Its encoder counts nothing."""
    arm_m = _pick(size, -0.33, 0.33)

    def change(true: Velocity) -> Velocity:
        half_m_s = (true.speed_m_s + arm_m * true.turn_rad_s) / 2
        return Velocity(half_m_s, half_m_s / arm_m)

    return _reckoned(change)


def runaway(size: float, random: Random) -> OdometryLie:
    angle_rad, rate = random.uniform(0, math.tau), 0.1 + size
    speed, turn = rate * math.cos(angle_rad), 1.5 * rate * math.sin(angle_rad)
    return _reckoned(lambda v: Velocity(v.speed_m_s + speed, v.turn_rad_s + turn))


def jump(size: float, random: Random) -> OdometryLie:
    step, origins = Pose(*(0.1 * 30**size * random.uniform(-1, 1, 3)).tolist()), dict[None, Pose]()

    def lie(true: Odometry) -> Odometry:
        origin = origins.setdefault(None, true.pose)
        return replace(true, pose=origin.compose(step).compose(origin.relative(true.pose)))

    return lie


LASER_LIES: tuple[Callable[[float, Random], LaserLie], ...] = (
    *(covered, sector_invalid, sector_blind, dropouts, frozen, frozen_with_noise, sector_frozen),
    *(stale_with_fresh_stamps, garbage, wrong_unit, wrong_range_max, wrong_range_min),
    *(wrong_increment, turned, mirrored, wrong_stamps, silent, fading, flickering, cropped),
)
ODOMETRY_LIES: tuple[Callable[[float, Random], OdometryLie], ...] = (
    *(pose_frozen, wrong_scale, one_wheel_stuck, runaway, jump, silent, wrong_twist),
)


def short_range(size: float, _: Random) -> LaserLie:
    """From 3.5 to 8 m, with no return given as range_max."""
    most_m = 3.5 + 4.5 * size
    return lambda s: replace(s.with_ranges(s.ranges > most_m, most_m), range_max=most_m)


def late(_size: float, _: Random) -> LaserLie:
    """Each scan arrives a period after its stamp."""
    queue: deque[Sweep] = deque(maxlen=2)

    def habit(sweep: Sweep) -> Sweep | None:
        queue.append(sweep)
        return queue[0] if len(queue) > 1 else None

    return habit


def now_and_then_lost(size: float, random: Random) -> LaserLie:
    every = 7 + round(20 * size)
    counter = iter(range(int(random.integers(1, every)), 2**62))
    return lambda s: s if next(counter) % every else None


def speckled(size: float, random: Random) -> LaserLie:
    code = random.choice([np.nan, 0, np.inf])
    return lambda s: s.with_ranges(random.random(len(s.ranges)) < 0.1 * size, code)


HABITS = (short_range, speckled, now_and_then_lost, late)
