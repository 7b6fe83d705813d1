"""Offers the options, validates selections, and publishes and executes the commands."""

from pkgutil import resolve_name

from std_msgs.msg import String

from bci_nodes.nodes.adapters import Task
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.marker_stream import MarkerStream
from bci_nodes.nodes.standalone import SILENCE_S
from bci_nodes.nodes.top_up import TopUpCourse
from bci_nodes.paradigms.settings import ProtocolSettings, extended
from bci_nodes.stimuli.offer import ENDED, HELP_CALLED, State
from p300_core.nodes import qos
from p300_core.nodes.roll_call import RollCall
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_nav.msg import Selection

_PERIOD_S = 0.2


class ProtocolNode(StackNode[ProtocolSettings]):
    def __init__(self) -> None:
        super().__init__("protocol", extended(ProtocolSettings))
        self._announcer = Announcer(self, self.settings.paradigm)
        self._task: Task = resolve_name(self.settings.chosen.adapters).task(self, self._announcer)
        self._top_up = TopUpCourse(self, self._announcer)
        self._eeg_fault, self._decoder_heard_s = "", 0.0
        self.create_subscription(Selection, "bci/selection", self._on_selection, qos.EVENTS)
        self.create_subscription(String, "bci/eeg_fault", self._on_eeg_fault, qos.NEWEST)
        self._roll_call = RollCall(self, ("eeg", "display", "decoder", "safety", "nav2_adapter"))
        self._markers = MarkerStream(self)
        self.create_timer(_PERIOD_S, self._check)

    def health(self) -> Health:
        offer, alarms = self._task.offer, (*self.settings.chosen.alarms, HELP_CALLED)
        urgent = offer.state is State.HALTED or any(alarm in offer.reason for alarm in alarms)
        return Health(offer.reason if urgent else "", offer.reason, {"state": offer.state.value})

    def news(self, health: Health) -> str:
        """The announcer tells the story."""
        return ""

    def close(self) -> None:
        self._task.halt(ENDED)
        self._top_up.follow(self._task.offer)
        self._markers.close()

    def _on_eeg_fault(self, message: String) -> None:
        self._eeg_fault, self._decoder_heard_s = message.data, self.now_s

    def _fault(self) -> str:
        silent = abs(self.now_s - self._decoder_heard_s) > SILENCE_S
        fault = "waiting for the decoder" if silent else self._eeg_fault
        return self._roll_call.absence() or fault

    def _check(self) -> None:
        self._task.check(self._fault())
        self._top_up.follow(self._task.offer)

    def _on_selection(self, message: Selection) -> None:
        if fault := self._fault():
            self._task.check(fault)
        self._task.select(message.trial, message.option, message.probability)


if __name__ == "__main__":
    run_node(ProtocolNode)
