"""Sounds when the rider calls for help, or when the chair has no move left."""

from bci_nodes.display.settings import DisplaySettings
from bci_nodes.display.sounds import ALARM
from bci_nodes.display.speaker import Speaker
from bci_nodes.paradigms.offer import HELP, Offer
from bci_nodes.paradigms.wheelchair import NO_MOVE
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import Command


class Alarm:
    def __init__(self, node: StackNode[DisplaySettings]) -> None:
        self._node = node
        self._speaker: Speaker | None = None
        self._stuck = False
        node.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)

    def see(self, offer: Offer) -> None:
        was_stuck, self._stuck = self._stuck, NO_MOVE in offer.reason
        if self._stuck and not was_stuck:
            self._sound(NO_MOVE)

    def _on_command(self, message: Command) -> None:
        if message.verb == HELP:
            self._sound("the rider calls for help")

    def _sound(self, why: str) -> None:
        """`mute` is for the stimuli, so it silences this only where no rider can be."""
        settings, logger = self._node.settings, self._node.get_logger()
        logger.error(f"ALARM: {why}")
        if settings.sound.mute and settings.headless:
            return
        try:
            self._speaker = self._speaker or Speaker(settings.sound)
        except InputError as error:
            logger.error(f"the alarm cannot be heard: {error}")
        else:
            self._speaker.play((ALARM,))
