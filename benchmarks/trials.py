"""The seeded driving trials: BARN, a doorway, homes, whole buildings, clutter and crowds."""

import functools
import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from skimage.graph import MCP_Geometric

from navigation.warm_up import warm_up
from p300_core.geometry import Floats, Pose
from p300_core.robot import load_robot
from p300_sim.chair import ChairSettings
from p300_sim.readers import load_world
from p300_sim.readers.errands import Errand
from p300_sim.readers.tracks import load_crowd
from p300_sim.world import Obstacle, World

BUILDINGS = {
    "hospital": "maps/aws-hospital/hospital.yaml",
    "willow": "maps/willow/willow-2010-02-18-0.10.yaml",
}
CROWDS = ("hotel", "zara01")
DOOR_M = 0.9
SURVEY_M = 0.05


@dataclass(frozen=True)
class Trial:
    world: World
    start: Pose
    goal: Pose
    timeout_s: float
    chair: ChairSettings = field(default_factory=ChairSettings)
    tolerance_m: float = 0.2
    best_m: float = math.nan
    surveyed: bool = False
    """Whether the navigator is to find its reach afterwards, as for a rider."""


@functools.cache
def compile_once() -> None:
    warm_up()


def barn(file: Path) -> Trial:
    chair = ChairSettings(robot="jackal", world=str(file), seed=int(file.stem.partition("_")[2]))
    return Trial(load_world(str(file)), Pose(-2.25, 3, 1.57), Pose(-2.25, 13), 100, chair, 1.0)


def errand(row: Errand, seed: int) -> Trial:
    chair = ChairSettings(seed=seed)
    return Trial(load_world(row.world), row.start, row.goal, 600, chair, surveyed=True)


def doorway(seed: int) -> Trial:
    """Two rooms of 5 x 8 m. Every fourth start is along the door's wall, and near it."""
    random = np.random.default_rng([seed, 10])
    side = DOOR_M / 2
    walls = [
        *((0, side, 0.15, 4), (0, -4, 0.15, -side), (-5.2, -4, -5, 4), (5.15, -4, 5.35, 4)),
        *((-5.2, 4, 5.35, 4.2), (-5.2, -4.2, 5.35, -4)),
    ]
    if seed % 4:
        start = Pose(*random.uniform([-4, -3, -math.pi], [-1, 3, math.pi]))
    else:
        end = random.choice([-1, 1])
        start = Pose(-random.uniform(0.5, 0.9), end * random.uniform(1.5, 3), -end * math.pi / 2)
    goal = Pose(*random.uniform([2, -2], [3.5, 2]))
    # The rooms lie at any angle to the map's cells.
    frame = Pose(*random.uniform([0, 0, -math.pi], [1, 1, math.pi]))
    shapes = (frame.to_outer(shapely.get_coordinates(shapely.box(*wall))) for wall in walls)
    world = World(tuple(Obstacle("wall", shapely.Polygon(shape)) for shape in shapes))
    return Trial(world, frame.compose(start), frame.compose(goal), 200, ChairSettings(seed=seed))


@functools.cache
def survey(file: Path) -> tuple[World, Floats, Floats]:
    return _surveyed(load_world(str(file)))


def _surveyed(world: World) -> tuple[World, Floats, Floats]:
    """The world, a lattice of places in it, and the clearance of each."""
    left, bottom, right, top = world.bounds
    axes = np.arange(left, right, SURVEY_M), np.arange(bottom, top, SURVEY_M)
    places = np.stack(np.meshgrid(*axes), axis=-1)
    return world, places, world.clearance_m(places.reshape(-1, 2)).reshape(places.shape[:2])


def ways_m(clearance_m: Floats, places: Floats, start: Floats) -> Floats:
    """From `start` to each place, for a disc as wide as the doorway; infinite if there is none."""
    cell = np.rint((start - places[0, 0]) / SURVEY_M).astype(int)[::-1]
    passable = np.where(clearance_m >= DOOR_M / 2, SURVEY_M, np.inf)
    return MCP_Geometric(passable).find_costs([tuple(cell)])[0]


def building(file: Path, seed: int) -> Trial:
    """A start with room to turn, and any goal 5 m or more away that is 0.6 m clear of walls.

    It counts as reachable if a way as wide as the doorway leads there, however it bends.
    """
    world, places, clearance_m = survey(file)
    random = np.random.default_rng([seed, 11])
    roomy = np.argwhere(clearance_m >= load_robot("wheelchair").footprint.swing_m + 0.1)
    while True:
        start = tuple(random.choice(roomy))
        way_m = ways_m(clearance_m, places, places[start])
        goals = np.argwhere(np.isfinite(way_m) & (way_m >= 5) & (clearance_m >= 0.6))
        if len(goals):
            break
    goal = tuple(random.choice(goals))
    pose = Pose(*places[start], random.uniform(-math.pi, math.pi))
    chair = ChairSettings(seed=seed)
    return Trial(world, pose, Pose(*places[goal]), 1800, chair, best_m=float(way_m[goal]))


def clutter(folder: Path, seed: int) -> Trial:
    """A few metres through a real home with its furniture, or through a room of boxes and posts.

    The start has room to turn, and the goal is 3 to 6 m away by a way as wide as the doorway.
    """
    random, homes = np.random.default_rng([seed, 13]), sorted((folder / "homes").glob("*.yaml"))
    while True:
        if seed % 2:
            world, places, clearance_m = survey(homes[random.integers(len(homes))])
        else:
            world, places, clearance_m = _surveyed(_cluttered_room(random))
        roomy = np.argwhere(clearance_m >= 0.97)
        if not len(roomy):
            continue
        start = tuple(random.choice(roomy))
        way_m = ways_m(clearance_m, places, places[start])
        if len(goals := np.argwhere((way_m >= 3) & (way_m <= 6) & (clearance_m >= 0.6))):
            break
    goal = Pose(*places[tuple(random.choice(goals))])
    x, y = goal.xy - places[start]
    pose = Pose(*places[start], math.atan2(y, x) + random.normal(0, 0.8))
    return Trial(world, pose, goal, 60, ChairSettings(seed=seed))


def _cluttered_room(random: np.random.Generator) -> World:
    length, width = random.uniform([7, 4], [10, 6])
    walls = shapely.box(-0.1, -0.1, length + 0.1, width + 0.1) - shapely.box(0, 0, length, width)
    things = [Obstacle("walls", walls)]
    for x, y in random.uniform(0, [length, width], (round(length * width / 3.5), 2)):
        if random.random() < 0.5:
            things.append(Obstacle("post", shapely.Point(x, y), random.uniform(0.025, 0.2)))
        else:
            corners = shapely.get_coordinates(shapely.box(0, 0, *random.uniform(0.2, 0.9, 2)))
            place = Pose(x, y, random.uniform(0, math.pi))
            things.append(Obstacle("box", shapely.Polygon(place.to_outer(corners))))
    return World(tuple(things))


def crossing(folder: Path, seed: int) -> Trial:
    """Across the stream of people, from one side to the other, while some are about."""
    file = folder / f"{CROWDS[seed % 2]}.txt"
    rows, random = np.loadtxt(file), np.random.default_rng([seed, 12])
    (left, low), (right, high) = np.percentile(rows[:, [2, 4]], [[2], [98]], axis=0)[:, 0]
    middles = low + (high - low) * random.uniform(0.3, 0.7, 2)
    ends = [Pose(left - 1.5, middles[0]), Pose(right + 1.5, middles[1])]
    start, goal = ends if seed % 4 < 2 else ends[::-1]
    start = Pose(start.x, start.y, math.atan2(goal.y - start.y, goal.x - start.x))
    busy_s = rows[:, 0] * 0.04
    from_s = max(random.choice(busy_s[busy_s < load_crowd(str(file)).end_s - 60]) - 10, 0)
    chair = ChairSettings(seed=seed, pedestrians=str(file), pedestrians_from_s=float(from_s))
    return Trial(World(()), start, goal, 200, chair)
