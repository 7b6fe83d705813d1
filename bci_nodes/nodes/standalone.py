"""The parts that the paradigms without a navigator share."""

from collections.abc import Callable
from typing import Protocol

from std_msgs.msg import String

from bci_nodes.display.drawing import Image, bgr, blank
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.paradigms.machine import Machine
from bci_nodes.paradigms.offer import Offer
from p300_core.nodes import qos
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import StackNode

_PERIOD_S = 0.05


class Standalone:
    """Runs a protocol, and halts it on `estop`."""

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
            self._announcer.command(command)
        self._announcer.offer(self.offer)

    def halt(self, reason: str) -> None:
        self._protocol.halt(reason)
        self._announcer.offer(self.offer)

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


class Screen(Protocol):
    def picture(self, offer: Offer, lit: tuple[str, ...], elapsed_s: float) -> Image: ...


class Animation:
    """A screen that needs only its offer, and the time since that came."""

    def __init__(
        self, screen: Callable[[DisplaySettings], Screen], node: StackNode[DisplaySettings]
    ) -> None:
        settings = node.settings
        self._node, self._screen = node, screen(settings)
        self._empty = blank(settings.width_px, settings.height_px, bgr(settings.colours.background))
        self._offer: Offer | None = None
        self._since_s = 0.0

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        now_s = self._node.now_s
        if offer is not self._offer:
            self._offer, self._since_s = offer, now_s
        return (
            self._screen.picture(offer, lit, max(now_s - self._since_s, 0))
            if offer
            else self._empty
        )

    def close(self) -> None:
        """It holds nothing."""
