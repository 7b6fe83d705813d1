"""The nodes' own cores on a simulated chair."""

from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose
from p300_core.robot import load_robot
from p300_sim.chair import ChairSettings
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle, World
from support import room

ROOM = room(-2, -3, 8, 3)
GOAL = Goal(Pose(5, 0), any_heading=True)
PAPER, DEPTH = load_robot("wheelchair-paper"), load_robot("wheelchair-depth")


def vehicle_in(world, robot=PAPER, habits=(), **settings):
    chair = UnreliableChair(robot, world, Pose(), ChairSettings(**settings), 0.0)
    chair.lies["scan"] += habits
    vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
    wait(vehicle, 1)
    vehicle.on_tick = lambda: vehicle.navigator.notice(vehicle.clock_s)  # As its node does.
    return vehicle


def wait(vehicle, duration_s, stick=None):
    until_s = vehicle.now_s + duration_s
    while vehicle.now_s < until_s:
        if stick:
            vehicle.safety.attend(stick, vehicle.clock_s)
        vehicle.tick()


def after(vehicle, way_m, deed):
    def on_tick():
        if vehicle.chair.path_length_m >= way_m:
            vehicle.on_tick = None
            deed()

    vehicle.on_tick = on_tick


def outcome(vehicle, goal=GOAL, timeout_s=40):
    try:
        return "arrived" if vehicle.drive(goal, timeout_s) else "under way"
    except NavigationError as error:
        return str(error)
    finally:
        assert vehicle.chair.collisions == 0


def with_things(world, *things):
    return World((*world.obstacles, *(Obstacle("thing", *thing) for thing in things)))
