"""What the protocol, display and panel nodes ask of a paradigm, and the usual answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image, bgr, blank
from bci_nodes.display.judgement_view import draw_judgements
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import Standalone
from bci_nodes.paradigms.settings import DisplaySettings, PanelSettings, ProtocolSettings
from bci_nodes.stimuli.offer import Offer
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import Selection

if TYPE_CHECKING:  # The protocol node needs no pygame.
    from bci_nodes.display.window import Window


class Task(Protocol):
    """A paradigm's state machine, joined to what it moves."""

    @property
    def offer(self) -> Offer: ...

    def check(self, eeg_fault: str) -> None:
        """Halts, for this fault or one of its own, or else lets the state machine go on."""

    def select(self, trial: int, option: str, probability: float) -> None:
        """Unless it has a fault of its own, announces any command, and executes it."""

    def halt(self, reason: str) -> None: ...


class Scene(Protocol):
    """The rider's screen."""

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        """Within a frame. The very same array as last time, if nothing has changed."""

    def close(self) -> None: ...


class Overview(Protocol):
    """The operator's panel."""

    @property
    def dashboard(self) -> Dashboard: ...

    def picture(self) -> Image: ...


def run_machine(node: StackNode[ProtocolSettings], announcer: Announcer) -> Standalone:
    if not (machine := node.settings.chosen.machine):
        raise InputError(f"the {node.settings.paradigm} paradigm has neither a machine nor a task")
    return Standalone(node, announcer, machine(node.settings, announcer.first_trial))


class Animation:
    """A screen that needs only its offer, and the time since that came."""

    def __init__(self, node: StackNode[DisplaySettings]) -> None:
        settings = node.settings
        self._node, self._screen = node, settings.chosen.screen(settings)
        self._empty = blank(settings.width_px, settings.height_px, bgr(settings.colours.background))
        self._offer: Offer | None = None
        self._since_s = 0.0

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        now_s = self._node.now_s
        if offer is not self._offer:
            self._offer, self._since_s = offer, now_s
        elapsed_s = max(now_s - self._since_s, 0)
        return self._screen.picture(offer, lit, elapsed_s) if offer else self._empty

    def close(self) -> None:
        """It holds nothing."""


class PlainOverview:
    """With the paradigm's own panel, or its single trials."""

    def __init__(self, node: StackNode[PanelSettings]) -> None:
        self._node, self._paradigm = node, node.settings.chosen
        self.dashboard = Dashboard(self._paradigm.headline, self._paradigm.caption)
        self._judged: list[tuple[bool, float]] = []
        if self._paradigm.single_trial:
            node.create_subscription(Selection, "bci/selection", self._on_selection, qos.EVENTS)

    def picture(self) -> Image:
        image, offer = self.dashboard.without_vehicle(self._node.now_s), self.dashboard.offer
        stimuli, panel = self._paradigm.single_trial, self._paradigm.panel
        if stimuli and not (offer and offer.electrodes):  # A calibration judges nothing.
            draw_judgements(image[VEHICLE_ROWS], self._judged, stimuli.names)
        elif panel and offer:
            panel(image[VEHICLE_ROWS], offer)
        return image

    def _on_selection(self, message: Selection) -> None:
        stimuli = self._paradigm.single_trial
        if stimuli and message.stimulus in (stimuli.target, stimuli.other):
            found = message.option == message.stimulus
            chance = message.probability if found else 1 - message.probability
            self._judged.append((message.stimulus == stimuli.target, chance))


@dataclass(frozen=True)
class Adapters:
    """Each is made from its node, on which it may subscribe and publish."""

    task: Callable[[StackNode, Announcer], Task] = run_machine
    scene: Callable[[StackNode], Scene] = Animation
    overview: Callable[[StackNode], Overview] = PlainOverview
    controls: Callable[[StackNode, Any], Callable[["Window"], bool]] | None = None
    """Also gets the overview. It looks at the panel's keys and mouse many times a second, and says
    whether the operator is typing."""


USUAL = Adapters()
