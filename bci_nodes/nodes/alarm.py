"""Sounds when the rider calls for help, or when the paradigm cannot go on without it."""

from bci_nodes.display.sounds import ALARM
from bci_nodes.display.speaker import Speaker
from bci_nodes.paradigms.settings import DisplaySettings
from bci_nodes.stimuli.offer import HELP, Offer
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import Command


class Alarm:
    def __init__(self, node: StackNode[DisplaySettings]) -> None:
        self._node = node
        self._speaker: Speaker | None = None
        self._stuck = ""
        node.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)

    def see(self, offer: Offer) -> None:
        alarms = (alarm for alarm in self._node.settings.chosen.alarms if alarm in offer.reason)
        before, self._stuck = self._stuck, next(alarms, "")
        if self._stuck not in (before, ""):
            self._sound(self._stuck)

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
