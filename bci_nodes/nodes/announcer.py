"""Publishes a protocol's offers and commands, and tells the console of them."""

import time

from bci_nodes.nodes.conversions import to_command_msg, to_state_msg
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.stimuli.offer import Command, Offer
from bci_nodes.stimuli.story import Line, Story
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav import msg


class Announcer:
    def __init__(self, node: StackNode, paradigm: str, commands: bool = True) -> None:
        self._node, self._paradigm = node, paradigm
        self._state = node.create_publisher(msg.ProtocolState, "bci/state", qos.LATCHED)
        if commands:
            self._command = node.create_publisher(msg.Command, "bci/command", qos.EVENTS)
        self._story = Story(paradigms()[paradigm].navigates)
        self._published_trial, self._interrupted = -1, False
        self.first_trial = time.time_ns() // 10**6
        """Counting from the time of day, no trial is mistaken for one from before a restart."""

    def offer(self, offer: Offer) -> None:
        if not self._interrupted:
            self._publish(offer)

    def interrupt(self, offer: Offer) -> None:
        """Shows this in place of the protocol's own offers, until `resume`."""
        self._interrupted = True
        self._publish(offer)

    def resume(self, offer: Offer) -> None:
        if self._interrupted:
            self._interrupted = False
            self._publish(offer)

    def _publish(self, offer: Offer) -> None:
        """Each is published once."""
        if offer.trial != self._published_trial:
            self._published_trial = offer.trial
            self._state.publish(to_state_msg(offer, self._paradigm, self._node.now_s))
        for line in self._story.offer(offer, time.monotonic()):
            self._log(line)

    def command(self, command: Command) -> msg.Command:
        message = to_command_msg(command, self._paradigm, self._node.now_s)
        self._command.publish(message)
        self._log(self._story.command(command, time.monotonic()))
        return message

    def _log(self, line: Line) -> None:
        if line.warning:
            self._node.get_logger().warning(line.text)
        else:
            self._node.get_logger().info(line.text)
