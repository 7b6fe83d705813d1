"""Runs a paradigm's state machine in the protocol node."""

from std_msgs.msg import String

from bci_nodes.nodes.announcer import Announcer
from bci_nodes.paradigms.machine import Machine
from bci_nodes.stimuli.offer import Command, Offer
from p300_core.nodes import qos
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import StackNode

SILENCE_S = 1.5
"""A node that has not been heard for so long counts as gone."""
_PERIOD_S = 0.05


class Standalone:
    """It also halts the machine on `estop`."""

    def __init__(self, node: StackNode, announcer: Announcer, protocol: Machine) -> None:
        self._node, self._announcer, self._protocol = node, announcer, protocol
        self._eeg_fault = "starting"
        self._estop = EmergencyStop(node, self._step)
        node.create_subscription(String, "bci/key", self._on_key, qos.EVENTS)
        node.create_timer(_PERIOD_S, self._step)

    @property
    def offer(self) -> Offer:
        return self._protocol.offer

    def check(self, eeg_fault: str) -> None:
        self._eeg_fault = eeg_fault
        self._step()

    def select(self, trial: int, option: str, probability: float) -> None:
        self._step()
        if command := self._protocol.select(trial, option, probability, self._node.now_s):
            self._announce(command)
        self._announcer.offer(self.offer)

    def halt(self, reason: str) -> None:
        self._protocol.halt(reason)
        self._announcer.offer(self.offer)

    def _announce(self, command: Command) -> None:
        self._announcer.command(command)

    def _own_fault(self) -> str:
        return ""

    def _step(self) -> None:
        if fault := "emergency stop" * self._estop.holds or self._eeg_fault or self._own_fault():
            self.halt(fault)
        else:
            self._protocol.tick(self._node.now_s)
            self._announcer.offer(self.offer)

    def _on_key(self, message: String) -> None:
        self._protocol.press(message.data)
        self._announcer.offer(self.offer)
