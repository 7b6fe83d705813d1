"""Driving by a saved map, in the built-in simulator. Prints Markdown tables.

Usage: python benchmarks/saved_maps.py NAV_FOLDER [furniture] [keep-outs] [size]

furniture: the errands in homes, after five pieces of 0.4 to 1 m have come or gone.

keep-outs: 500 rides through clutter, each with a keep-out across the shortest way. That often shuts
the only way: it did for all 13 that gave up among the first 45.

size: Moving AI's rooms and maze, drawn 200 m wide at 5 cm, and with a tenth as many cells.
"""

import collections
import logging
import math
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from joblib import Parallel, delayed
from skimage.graph import route_through_array

import movingai
import trials
from bci_nodes.decoding.model import Model
from driving import time_cycles
from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.home import Home
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.map_server import write_map
from p300_core.placed_grid import PlacedGrid
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.floor_plan import FloorPlan
from p300_sim.paradigms.wheelchair import errands
from p300_sim.paradigms.wheelchair.home import Home as TrueHome
from p300_sim.paradigms.wheelchair.runs import calibrate_riders
from p300_sim.readers import load_world
from p300_sim.readers.errands import Errand, read_errands
from p300_sim.studies.study import Request
from p300_sim.vehicle import Vehicle
from p300_sim.world import World
from tables import header, row

ROBOT = load_robot("wheelchair")
PIECES, KEEP_OUT_RIDES = 5, 500


def rectangle(middle: Floats, sides_m: Floats, random: np.random.Generator) -> shapely.Polygon:
    corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * sides_m / 2
    return shapely.Polygon(Pose(*middle, random.uniform(0, math.pi)).to_outer(corners))


def filled(plan: FloorPlan, shape: shapely.Polygon) -> FloorPlan:
    centres = plan.from_cells(np.moveaxis(np.indices(plan.cells.shape)[::-1], 0, -1) + 0.5)
    inside = shapely.contains_xy(shape, centres[..., 0], centres[..., 1])
    return replace(plan, cells=np.where(inside, np.int8(OCCUPIED), plan.cells))


def refurnished(request: Request, number: int, errand: Errand, model: Model) -> errands.Run:
    """A piece that is new must leave a way. One that is gone is on the map, and may block all."""
    logging.disable(logging.WARNING)
    random, world = np.random.default_rng([number, 16]), load_world(errand.world)
    saved, before, pieces = world.plan, TrueHome(world, ROBOT.footprint, errand.start), 0
    floor = before.grid.centres(np.argwhere(before.reachable))
    off_m = before.stand_near(errand.goal, random).distance_to(errand.goal)
    while pieces < PIECES:
        piece = rectangle(random.choice(floor), random.uniform(0.4, 1.0, 2), random)
        if random.random() < 0.5:
            saved, pieces = filled(saved, piece), pieces + 1
        elif piece.distance(shapely.Point(errand.start.xy)) > ROBOT.footprint.swing_m:
            changed = World((), plan=filled(world.plan, piece))
            after = TrueHome(changed, ROBOT.footprint, errand.start)
            if after.grid.sample(after.reachable, errand.goal.xy, False) and (
                after.stand_near(errand.goal, random).distance_to(errand.goal) < off_m + 0.2
            ):
                world, pieces = changed, pieces + 1
    return errands.run_in(world, saved, request, number, errand, model)


def furniture(folder: Path) -> None:
    rows = read_errands(folder / "homes/errands.csv", None)
    request = Request("errands", "default", len(rows), 0)
    models = calibrate_riders(request)
    runs = Parallel(n_jobs=-1)(
        delayed(refurnished)(request, n, errand, models[n % len(models)])
        for n, errand in enumerate(rows)
    )
    figures = errands.figures_of(runs)
    header(*figures)
    row(*figures.values())


def past_a_keep_out(folder: Path, seed: int) -> tuple[str, float, int]:
    """How it ended, its least gap to the keep-out, and its collisions.

    Every third chair has the front laser alone. One that cannot find itself is told, roughly.
    """
    logging.disable(logging.WARNING)
    trial, random = trials.clutter(folder, seed), np.random.default_rng([seed, 17])
    low, high = trial.world.bounds.reshape(2, 2)
    grid = Grid(np.zeros(((high - low) / 0.05).astype(int)[::-1], np.int8), 0.05, tuple(low))
    centres = grid.centres(np.moveaxis(np.indices(grid.cells.shape), 0, -1))
    clearance_m = trial.world.clearance_m(centres.reshape(-1, 2)).reshape(grid.cells.shape)
    costs = np.where(clearance_m > ROBOT.footprint.width_m / 2, 1.0, 1000.0)
    way, _ = route_through_array(costs, *grid.index(np.array([trial.start.xy, trial.goal.xy])))
    body = shapely.Polygon(trial.start.to_outer(ROBOT.footprint.corners))
    zone = body
    while zone.distance(body) < 0.1 or zone.distance(shapely.Point(trial.goal.xy)) < 0.6:
        middle = grid.centres(random.choice(np.array(way)))
        zone = rectangle(middle, random.uniform((0.1, 0.4), (1.0, 1.6)), random)
    grid.cells[shapely.contains_xy(zone, centres[..., 0], centres[..., 1])] = OCCUPIED
    squares = grid.obstacles[:, None] + 0.025 * np.array([[-1, -1], [1, 1]])
    zone = shapely.union_all(shapely.box(*squares.reshape(-1, 4).T))
    walls = np.where(clearance_m > 0, FREE, OCCUPIED).astype(np.int8)
    saved = trial.world.plan or PlacedGrid(walls, 0.05, Pose(*low))

    chair = Chair(ROBOT, trial.world, trial.start, trial.chair, 0.0)
    chair.sensors = chair.sensors[: 1 if seed % 3 == 0 else None]
    with tempfile.TemporaryDirectory() as scratch:
        write_map(mask := Path(scratch, "mask.yaml"), grid)
        settings = NavigatorSettings(keep_out=str(mask))
        home = Home(ROBOT, settings, saved)
        vehicle = Vehicle(ROBOT, chair, settings, SafetySettings(keep_out=str(mask)), home)
    while vehicle.now_s < 2:
        vehicle.tick()
    if not vehicle.navigator.on_map:
        home.whereabouts.expect(trial.start.compose(Pose(*random.normal(0, 0.15, 3))), told=True)
        vehicle.find_itself()
    poses = [chair.pose]
    vehicle.on_tick = lambda: poses.append(chair.pose)
    try:
        outcome = "arrived" if vehicle.drive(Goal(trial.goal, True), 300) else "TIMEOUT"
    except NavigationError as error:
        outcome = error.failure.name
    bodies = shapely.polygons([pose.to_outer(ROBOT.footprint.corners) for pose in poses])
    return outcome, float(shapely.distance(bodies, zone).min()), chair.collisions


def keep_outs(folder: Path) -> None:
    seeds = range(KEEP_OUT_RIDES)
    rides = Parallel(n_jobs=-1)(delayed(past_a_keep_out)(folder, seed) for seed in seeds)
    outcomes, gaps_m, collisions = zip(*rides, strict=True)
    ends = ", ".join(f"{n} {name}" for name, n in collections.Counter(outcomes).most_common())
    header("Rides", "Entered", "Least gap (m)", "Collisions", "Ends")
    row(len(rides), gaps_m.count(0), f"{min(gaps_m):.3f}", sum(collisions), ends)


def across(file: Path, crop: int, side_m: float) -> tuple[str, ...]:
    """For three minutes, from a corner of a Moving AI map that is scaled up to 5 cm cells."""
    trials.compile_once()
    passable = np.pad(np.isfinite(movingai.read_map(file).weights[1 : crop - 1, 1 : crop - 1]), 1)
    cells = np.where(passable, FREE, OCCUPIED).astype(np.int8)
    world = World((), plan=FloorPlan(cells, side_m / crop, Pose()))
    saved = world.plan.drawn(np.zeros(2), (round(side_m / 0.05),) * 2, 0.05)
    start = Pose(4.5, 4.5)
    chair, before_kb = Chair(ROBOT, world, start, ChairSettings(), 0.0), peak_kb()
    begun_s = time.process_time()
    home = Home(ROBOT, NavigatorSettings(), PlacedGrid.of(saved, Pose()))
    loading_s = time.process_time() - begun_s
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(), SafetySettings(), home)
    cycles_s = time_cycles(navigator := vehicle.navigator)
    home.whereabouts.expect(start, told=True)
    vehicle.find_itself()
    floor = world.plan.from_cells(np.argwhere(passable)[::-1, ::-1] + 0.5)
    floor = floor[np.argsort(-floor.sum(axis=1), kind="stable")]
    goal = next(
        p for p in floor if home.atlas.joins(start.xy, p) and world.clearance_m(p[None]) > 1
    )
    first, asked_s, plans = len(cycles_s), vehicle.now_s, []

    def watch() -> None:
        if not plans and navigator.mission and len(navigator.path[0]):
            plans.append((vehicle.now_s - asked_s, sum(cycles_s[first:]), navigator.path[1]))

    vehicle.on_tick = watch
    vehicle.drive(Goal(Pose(*goal), any_heading=True), 180)
    waited_s, worked_s, way_m = plans[0]
    return (
        *(file.stem, f"{side_m:g}", f"{way_m:.0f}", f"{loading_s:.2f}"),
        *(f"{waited_s + cycles_s[first]:.2f}", f"{worked_s:.2f}", f"{1e3 * max(cycles_s):.0f}"),
        f"{(peak_kb() - before_kb) / 1024:.0f}",
    )


def peak_kb() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def size(folder: Path) -> None:
    times = ("Loading (s)", "First plan (s)", "Of that, computing (s)", "Longest cycle (ms)")
    header("Map", "Side (m)", "Route (m)", *times, "More memory (MB)")
    for name, crop in (("8room_000", 200), ("maze512-32-9", 512)):
        for share in (1, 0.315):
            with ProcessPoolExecutor(1) as own:  # For its peak of memory.
                file = folder / f"movingai/{name}.map"
                row(*own.submit(across, file, round(share * crop), share * 200).result())


PARTS = {"furniture": furniture, "keep-outs": keep_outs, "size": size}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= PARTS.keys():
        sys.exit(__doc__)
    for part in sys.argv[2:] or PARTS:
        PARTS[part](Path(sys.argv[1]))
