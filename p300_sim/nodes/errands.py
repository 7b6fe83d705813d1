"""Follows the offers for a simulated rider who drives no chair."""

import math

from std_msgs.msg import String

from bci_nodes.decoding.decision import Decision
from bci_nodes.paradigms.settings import ProtocolSettings, extended
from bci_nodes.stimuli.offer import Offer
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_sim.paradigms.contract import simulation_of
from p300_sim.riders.settings import RiderSettings


class Errand:
    def __init__(self, node: StackNode[RiderSettings]) -> None:
        self._node, self._paradigm = node, node.settings.paradigm
        layout = node.settings.chosen.layout(extended(ProtocolSettings)())
        self.referee = simulation_of(self._paradigm).referee(layout, node.settings.missions)
        self.wish: str | None = None
        self._keys = node.create_publisher(String, "bci/key", qos.EVENTS)
        node.create_timer(0.5, self._look_up)

    def doubt(self, paradigm: str) -> str:
        return f"the protocol's paradigm is {paradigm}" * (paradigm not in (self._paradigm, ""))

    def see_offer(self, offer: Offer) -> None:
        self.wish = self.referee.wanted(offer, self._node.now_s)

    def see_decision(self, trial: int, decision: Decision) -> None:
        self.referee.see_decision(trial, decision)

    def see_command(self, option: str) -> None:
        self.referee.see_command(option, self._node.now_s)

    def _look_up(self) -> None:
        referee, score = self.referee, self.referee.score
        if referee.key and math.isinf(referee.done_s):
            self._keys.publish(String(data=referee.key))
        if not score.over and self._node.now_s - referee.done_s >= referee.watched_s:
            referee.conclude()
            self._node.get_logger().info(
                f"it is over: {score.missions} commands in {score.time_s:.0f} s,"
                f" {score.wrong_missions} of them wrong"
            )
