"""p300-nav navigate"""

import argparse
from contextlib import closing
from pathlib import Path

from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.home import HomeSettings
from p300_core.robot import load_robot
from p300_core.saving import check_writable, write_keeping_earlier
from p300_core.terminal import log
from p300_sim.chair import ChairSettings
from p300_sim.contacts import ContactKind
from p300_sim.readers import load_world
from p300_sim.simulators import TITLES, ready, start_chair
from p300_sim.trace import Trace
from p300_sim.vehicle import Vehicle
from p300_tools.running.parameters import read_parameters
from p300_tools.verbs import flags as shared

_PICTURES = (".png", ".svg", ".pdf")
_DRIFT_M = 0.3
"""How much further than the tolerance a chair that believes it has arrived may truly be."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--world", required=True, metavar="W", help=shared.WORLDS)
    shared.add_errand(parser, required=True)
    add("--tolerance", type=shared.number(0.1, 5), metavar="M", help="near enough to the goal")
    add("--timeout", type=shared.number(0, 10**6), default=600.0, metavar="S", help="default: 600")
    add("--pedestrians", metavar="FILE", help="replay these tracks (frame id x z y vx vz vy)")
    add(
        "--pedestrians-from",
        type=shared.number(0, 10**9),
        metavar="S",
        help="the time in that recording at which the run starts; default: 0",
    )
    add("--picture", type=Path, metavar="FILE", help="draw the run, as PNG, SVG or PDF")
    shared.add_simulator(parser)
    shared.add_robot(parser)
    shared.add_seed(parser)
    shared.add_params(parser)
    shared.add_home(parser, places=False)
    kind, names = shared.number(-3000, 3000), ("X", "Y", "YAW")
    add("--initial-pose", type=kind, nargs=3, metavar=names, help="roughly, on --map; m, rad")


def main(arguments: argparse.Namespace) -> dict[str, object]:
    if arguments.picture:
        _check_picture(arguments.picture)
    parameters = read_parameters(arguments.params)
    parameters.set_everywhere(world=arguments.world, robot=arguments.robot, seed=arguments.seed)
    parameters.set_everywhere(**{n: getattr(arguments, n, None) for n in HomeSettings.model_fields})
    parameters.set("navigator", goal_tolerance_m=arguments.tolerance)
    parameters.set(
        "chair", pedestrians=arguments.pedestrians, pedestrians_from_s=arguments.pedestrians_from
    )
    settings, chair_settings = parameters.get(NavigatorSettings), parameters.get(ChairSettings)
    if arguments.pedestrians_from is not None and not chair_settings.pedestrians:
        raise InputError("--pedestrians-from: there is no recording; give --pedestrians FILE too")
    robot, world = load_robot(settings.robot), load_world(arguments.world)
    goal = Pose(*arguments.goal)
    world.require_goal(goal)
    if arguments.initial_pose and not settings.map:
        raise InputError("--initial-pose: it is a pose on a map; give --map too")

    simulator, start = ready(arguments.simulator), Pose(*arguments.start)
    with closing(start_chair(simulator, robot, world, start, chair_settings)) as chair:
        vehicle = Vehicle(robot, chair, settings, parameters.get(SafetySettings))
        home, trace = vehicle.navigator.home, Trace(chair)
        if arguments.initial_pose:
            home.whereabouts.expect(Pose(*arguments.initial_pose), told=True)
        if home.saved and not vehicle.find_itself():
            log("The chair cannot tell where it is on the map; --initial-pose would tell it.")
        if arguments.picture:
            vehicle.on_tick = trace.record
        failure = _drive(vehicle, goal, settings.goal_tolerance_m, arguments.timeout)
    result: dict[str, object] = {
        "success": failure is None and not chair.collisions,
        "failure": failure,
        "collisions": chair.collisions,
        "time_s": round(vehicle.now_s, 1),
        "path_length_m": round(chair.path_length_m, 2),
        "goal_error_m": round(chair.pose.distance_to(goal), 2),
        "simulator": simulator,
    }
    if home.sketch:
        home.sketch.save(Path(settings.save_map))
        result["map"] = settings.save_map
    if chair.crowd:
        kinds = [contact.kind for contact in chair.contacts]
        result["contacts"] = {kind.name.lower(): kinds.count(kind) for kind in ContactKind}
    if arguments.picture:
        from p300_tools.reports import ride_picture  # Matplotlib is slow to load.

        scene = ride_picture.Scene(world, robot.footprint, goal, settings.goal_tolerance_m)
        where = "Simulation" if simulator == "builtin" else TITLES[simulator]
        title = f"{where}: {Path(settings.robot).stem} in {Path(arguments.world).stem}"
        figure = ride_picture.draw(scene, trace, title, failure)
        content = ride_picture.encode(figure, arguments.picture.suffix[1:].lower())
        write_keeping_earlier(arguments.picture, content, private=False)
        result["picture"] = str(arguments.picture)
    return result


def _check_picture(path: Path) -> None:
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: a picture's name must end in one of {', '.join(_PICTURES)}")
    check_writable(path)


def _drive(vehicle: Vehicle, goal: Pose, tolerance_m: float, timeout_s: float) -> str | None:
    """The name of the failure, if any."""
    try:
        if not vehicle.drive(Goal(goal, any_heading=True), timeout_s):
            return "TIMEOUT"
    except NavigationError as error:
        log(f"The chair stopped: {error}.")
        return error.failure.name
    if (error_m := vehicle.chair.pose.distance_to(goal)) > tolerance_m + _DRIFT_M:
        log(f"The chair believes that it has arrived, but is {error_m:.2f} m from the goal.")
        return "LOST"
    return None
