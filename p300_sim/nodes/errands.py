"""What the simulated rider sets out to do, in each paradigm."""

import math
from itertools import cycle, islice

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String, UInt32

from bci_nodes.paradigms.catalogue import SPACE
from bci_nodes.paradigms.offer import Offer, State
from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import from_pose_msg
from p300_core.nodes.runtime import StackNode
from p300_core.robot import load_robot
from p300_sim.flight import TOUR, FlightReferee
from p300_sim.readers import load_circuit
from p300_sim.referee import Referee
from p300_sim.riders.intention import Intention
from p300_sim.riders.route import Route
from p300_sim.riders.settings import RiderSettings

_TRUTH_S = 3.0
_WATCHED_S = 5.0
"""A flight's last move is watched for so long before the flight is over."""


class Circuit:
    """Drives the simulated chair to the finish."""

    def __init__(self, node: StackNode[RiderSettings]) -> None:
        self._node, settings = node, node.settings
        world = load_circuit(settings.world)
        self._intention = Intention(Route(world, load_robot(settings.robot).footprint))
        self.referee = Referee(world, settings.missions)
        self._chair, self._collisions = world.frames["start"], 0
        self._truth_s = -math.inf
        node.create_subscription(PoseStamped, "sim/truth", self._on_truth, qos.NEWEST)
        node.create_subscription(UInt32, "sim/collisions", self._on_collisions, qos.LATCHED)
        node.create_wall_timer(0.25, lambda: refuse_company(node, ("odom", "scan"), beyond=1))

    def doubt(self, paradigm: str) -> str:
        """Why its EEG could command a vehicle that is not known to be simulated; or empty."""
        return "no simulated chair is heard" * (self._node.now_s - self._truth_s > _TRUTH_S)

    def wanted(self, offer: Offer) -> str | None:
        score = self.referee.score
        wanted, was_over = self._intention.wanted(offer, self._chair), score.over
        self.referee.see_offer(offer, wanted, self._node.now_s)
        if score.over and not was_over:
            self._node.get_logger().info(
                f"the ride is over: {score.path_length_m:.1f} m in {score.time_s:.0f} s,"
                f" with {score.collisions} collisions"
            )
        return None if score.over else wanted

    def see_command(self, option: str) -> None:
        self.referee.see_command(option, self._intention.aim)

    def _on_truth(self, message: PoseStamped) -> None:
        self._chair, self._truth_s = from_pose_msg(message.pose), self._node.now_s
        self.referee.see_chair(self._chair, self._collisions, self._truth_s)

    def _on_collisions(self, message: UInt32) -> None:
        self._collisions = message.data


class Tour:
    """Gives the drone each kind of command. If only the space bar can end a pause, presses it."""

    def __init__(self, node: StackNode[RiderSettings]) -> None:
        self._node = node
        self.referee = FlightReferee(islice(cycle(TOUR), node.settings.missions or len(TOUR)))
        self._needs_key = False
        self._keys = node.create_publisher(String, "bci/key", qos.EVENTS)
        node.create_timer(1.0, self._look_up)

    def doubt(self, paradigm: str) -> str:
        return "the protocol is not the drone's" * (paradigm not in ("drone", ""))

    def wanted(self, offer: Offer) -> str | None:
        self._needs_key = offer.state is State.PAUSED and not offer.flashing
        return self.referee.wanted(offer, self._node.now_s)

    def see_command(self, option: str) -> None:
        self.referee.see_command(option, self._node.now_s)

    def _look_up(self) -> None:
        score, done_s = self.referee.score, self.referee.done_s
        if self._needs_key and math.isinf(done_s):
            self._keys.publish(String(data=SPACE))
        if not score.over and self._node.now_s - done_s >= _WATCHED_S:
            score.over = True
            self._node.get_logger().info(
                f"the flight is over: {score.missions} commands in {score.time_s:.0f} s,"
                f" {score.wrong_missions} of them wrong"
            )


ERRANDS: dict[str, type[Circuit] | type[Tour]] = {"wheelchair": Circuit, "drone": Tour}
