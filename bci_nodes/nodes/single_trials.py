"""The parts of the stoplight and the listening paradigms in the protocol and panel nodes."""

from collections.abc import Callable

import numpy as np

from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image
from bci_nodes.display.judgement_view import draw_judgements
from bci_nodes.display.settings import PanelSettings
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.standalone import Standalone
from bci_nodes.paradigms.catalogue import PARADIGMS, ProtocolNodeSettings
from bci_nodes.paradigms.listening import BUZZ, CHIME, OddballProtocol, YesNoProtocol
from bci_nodes.paradigms.offer import Offer
from bci_nodes.paradigms.road import HALT, SLOW
from bci_nodes.paradigms.stoplight import StoplightProtocol
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import Selection

_IS_TARGET = {HALT: True, SLOW: False, CHIME: True, BUZZ: False}


def drive(node: StackNode[ProtocolNodeSettings], announcer: Announcer) -> Standalone:
    random = np.random.default_rng(None if node.settings.seed < 0 else node.settings.seed)
    protocol = StoplightProtocol(node.settings.stoplight, random, announcer.first_trial)
    return Standalone(node, announcer, protocol)


def listen(node: StackNode[ProtocolNodeSettings], announcer: Announcer) -> Standalone:
    protocol = OddballProtocol(node.settings.auditory, announcer.first_trial)
    return Standalone(node, announcer, protocol)


def ask(node: StackNode[ProtocolNodeSettings], announcer: Announcer) -> Standalone:
    return Standalone(node, announcer, YesNoProtocol(announcer.first_trial))


class JudgementOverview:
    def __init__(self, headline: Callable[[Offer], str], node: StackNode[PanelSettings]) -> None:
        self._node, self._names = node, PARADIGMS[node.settings.paradigm].single_trial
        self.dashboard = Dashboard(headline)
        self._judged: list[tuple[bool, float]] = []
        node.create_subscription(Selection, "bci/selection", self._on_selection, qos.EVENTS)

    def picture(self) -> Image:
        image, offer = self.dashboard.without_vehicle(self._node.now_s), self.dashboard.offer
        if self._names and not (offer and offer.electrodes):  # A calibration judges nothing.
            draw_judgements(image[VEHICLE_ROWS], self._judged, self._names)
        return image

    def _on_selection(self, message: Selection) -> None:
        if message.stimulus in _IS_TARGET:
            found = message.option == message.stimulus
            chance = message.probability if found else 1 - message.probability
            self._judged.append((_IS_TARGET[message.stimulus], chance))
