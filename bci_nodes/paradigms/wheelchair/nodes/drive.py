"""Joins the wheelchair's protocol to the navigator and the safety node."""

import math
import time

from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import SILENCE_S
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.nodes.mission_client import MissionClient
from bci_nodes.paradigms.wheelchair.place_book import PlaceBook
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import ENDED, GO_TO, Command, Offer, State
from p300_core.geometry import Pose
from p300_core.keys import ATTENDED, ESTOPPED
from p300_core.nav2 import NOT_STOPPED
from p300_core.nodes import qos
from p300_core.nodes.conversions import BASE, from_reach_msg, to_pose_stamped
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.safety_state import SafetyState
from p300_core.nodes.surroundings import Surroundings
from p300_core.reach import Reach
from p300_core.robot import load_robot
from p300_nav import msg
from p300_nav.action import Navigate

_LASTING_HALT_S = 10.0
"""After so long a halt in a ride, the rider is offered help."""


class Drive:
    def __init__(self, node: StackNode[WheelchairSettings], announcer: Announcer) -> None:
        self._node, self._announcer = node, announcer
        footprint = load_robot(node.settings.robot).footprint
        self._protocol = WheelchairProtocol(node.settings, footprint, announcer.first_trial)
        self._book = PlaceBook(node.settings.places_file)
        self._protocol.destinations.uses = self._book.read_uses()
        self._surroundings = Surroundings(node)
        self._reach: Reach | None = None
        self._chair = Pose()
        """As the protocol last saw it, and so in the frame of its goals."""
        node.create_subscription(msg.Reach, "reach", self._on_reach, qos.LATCHED)
        self._ready_s, self._can_call = math.inf, False
        self._missions = MissionClient(node, self._on_mission_end)
        self._safety = SafetyState(node, self._give_way)
        # A safety node that is started again has forgotten a stop, so this node remembers it too.
        self._estop = EmergencyStop(node, self._give_way)

    @property
    def offer(self) -> Offer:
        return self._protocol.offer

    def check(self, eeg_fault: str) -> None:
        self._can_call = not eeg_fault and time.monotonic() - self._ready_s > _LASTING_HALT_S
        if fault := self._fault(eeg_fault):
            self.halt(fault)
        else:
            self._ready_s, self._can_call = time.monotonic(), False
            self._observe()
            self._announcer.offer(self.offer)

    def select(self, trial: int, option: str, probability: float) -> None:
        if fault := self._fault(""):
            self.halt(fault)  # Help alone can outlast this.
        self._protocol.locate(self._surroundings.sure, self._book.places)
        if command := self._protocol.select(trial, option, probability, self._node.now_s):
            self._announcer.command(command)
            if command.goal:
                self._send(command, command.goal)
            else:
                self._missions.cancel()
        self._announcer.offer(self.offer)

    def _send(self, command: Command, end: Pose) -> None:
        now_s = self._node.now_s
        goal = Navigate.Goal(pose=to_pose_stamped(end, now_s), precise=bool(command.place))
        goal.any_heading = command.option.verb == GO_TO and not command.place
        if self._surroundings.anchored and not command.place:  # A correction must not move it.
            goal.pose = to_pose_stamped(self._chair.relative(end), now_s, BASE)
        self._missions.send(goal)
        if command.place:
            self._book.write_uses(self._protocol.destinations.uses)

    def halt(self, reason: str) -> None:
        self._protocol.halt(reason, self._can_call and reason != ENDED)
        self._missions.cancel()
        self._announcer.offer(self.offer)

    def _overruled(self) -> str:
        """By a person, or by a Nav2 that drives on. These come before every other cause."""
        if self._safety.fault == NOT_STOPPED:
            return NOT_STOPPED
        if self._estop.holds or self._safety.estopped:
            return ESTOPPED
        return ATTENDED * self._safety.attended

    def _give_way(self) -> None:
        halted = self.offer.state is State.HALTED  # Perhaps for a cause that comes first.
        if reason := self._overruled() or ("" if halted else self._safety.fault):
            self.halt(reason)

    def _fault(self, eeg_fault: str) -> str:
        if self._safety.estopped is None:
            return "waiting for the safety node"
        if fault := self._overruled() or eeg_fault or self._safety.fault or self._missions.fault():
            return fault
        silent = abs(self._node.now_s - self._surroundings.heard_s) > SILENCE_S
        if silent or not self._surroundings.grid:
            return "the navigator has no laser scan or odometry"
        surveys = self._node.count_publishers(self._node.resolve_topic_name("reach"))
        return "waiting for the navigator" * bool(surveys and not self._reach)

    def _on_reach(self, message: msg.Reach) -> None:
        self._reach = from_reach_msg(message)

    def _observe(self) -> None:
        self._protocol.locate(self._surroundings.sure, self._book.places)
        if grid := self._surroundings.grid:
            self._chair = self._surroundings.chair
            self._protocol.observe(grid, self._chair, self._node.now_s, self._reach)

    def _on_mission_end(self, failure: str) -> None:
        if self.offer.state is State.MOVING:
            self._observe()
            self._protocol.mission_ended(failure)
            self._announcer.offer(self.offer)
