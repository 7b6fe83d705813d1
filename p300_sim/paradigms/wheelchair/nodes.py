"""The wheelchair's part in the simulated rider's node."""

import math

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import UInt32

from bci_nodes.decoding.decision import Decision
from bci_nodes.stimuli.offer import STOP, Offer, State
from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import from_pose_msg
from p300_core.nodes.runtime import StackNode
from p300_core.places import read_places
from p300_core.robot import load_robot
from p300_sim.paradigms.wheelchair.intention import Intention, way_through
from p300_sim.paradigms.wheelchair.referee import Referee
from p300_sim.readers import load_circuit
from p300_sim.riders.settings import RiderSettings

_TRUTH_S = 3.0


class Circuit:
    """Drives the simulated chair to the finish."""

    def __init__(self, node: StackNode[RiderSettings]) -> None:
        self._node, settings = node, node.settings
        world = load_circuit(settings.world, settings.start, settings.goal)
        places = read_places(file) if (file := settings.places_file) else ()
        footprint = load_robot(settings.robot).footprint
        self._intention = Intention(way_through(world, footprint, places))
        self.referee = Referee(world, settings.missions)
        self._chair, self._collisions = world.frames["start"], 0
        self._truth_s, self._brake_s = -math.inf, math.inf
        self._wanted: str | None = None
        node.create_subscription(PoseStamped, "sim/truth", self._on_truth, qos.NEWEST)
        node.create_subscription(UInt32, "sim/collisions", self._on_collisions, qos.LATCHED)
        node.create_wall_timer(0.25, lambda: refuse_company(node, ("odom", "scan"), beyond=1))

    def doubt(self, paradigm: str) -> str:
        """Why its EEG could command a vehicle that is not known to be simulated; or empty."""
        return "no simulated chair is heard" * (self._node.now_s - self._truth_s > _TRUTH_S)

    @property
    def wish(self) -> str | None:
        return STOP if self._node.now_s >= self._brake_s else self._wanted

    def see_offer(self, offer: Offer) -> None:
        score, brake_after_s = self.referee.score, self._node.settings.brake_after_s
        braking = brake_after_s and offer.state is State.MOVING and offer.flashing
        self._brake_s = self._node.now_s + brake_after_s if braking else math.inf
        wanted, was_over = self._intention.wanted(offer, self._chair), score.over
        self.referee.see_offer(offer, STOP if braking else wanted, self._node.now_s)
        if score.over and not was_over:
            self._node.get_logger().info(
                f"the ride is over: {score.path_length_m:.1f} m in {score.time_s:.0f} s,"
                f" with {score.collisions} collisions"
            )
        self._wanted = None if score.over else wanted

    def see_decision(self, trial: int, decision: Decision) -> None:
        self.referee.see_selection(trial, decision.option, decision.flashes)

    def see_command(self, option: str) -> None:
        self.referee.see_command(option, self._intention.aim)

    def _on_truth(self, message: PoseStamped) -> None:
        self._chair, self._truth_s = from_pose_msg(message.pose), self._node.now_s
        self.referee.see_chair(self._chair, self._collisions, self._truth_s)

    def _on_collisions(self, message: UInt32) -> None:
        self._collisions = message.data
