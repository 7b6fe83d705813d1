"""The operator's window. It is a process of its own, so that it cannot delay a flash."""

from pkgutil import resolve_name

from bci_nodes.display.dashboard import HEIGHT, WIDTH
from bci_nodes.display.window import Window
from bci_nodes.nodes.adapters import Adapters
from bci_nodes.nodes.conversions import from_frame_msg
from bci_nodes.nodes.keys import Keys
from bci_nodes.paradigms.settings import PanelSettings
from bci_nodes.stimuli.offer import WITHOUT, State, offer_from
from p300_core.keys import STOP_KEY
from p300_core.nodes import qos
from p300_core.nodes.roll_call import RollCall
from p300_core.nodes.runtime import StackNode, run_node, waiting_messages
from p300_nav.msg import EegFrame, Evidence, ProtocolState

_PERIOD_S, _KEYS_S = 0.2, 0.04


class PanelNode(StackNode[PanelSettings]):
    def __init__(self) -> None:
        super().__init__("panel", PanelSettings)
        adapters: Adapters = resolve_name(self.settings.chosen.adapters)
        self._overview = adapters.overview(self)
        self._controls = adapters.controls and adapters.controls(self, self._overview)
        self._panel = panel = self._overview.dashboard
        self._window = Window("p300_nav operator", (WIDTH, HEIGHT), self.settings.screen, 1)
        if self._window.only_monitor and not self.settings.beside_rider:
            self._window.minimise()
            self.get_logger().info("minimised, because the only monitor is the rider's")
        self._keys = Keys(self, self.settings.chosen.keys)
        self._eeg = self.create_subscription(
            EegFrame, "eeg/frames", lambda m: panel.add_frame(from_frame_msg(m)), qos.EVENTS
        )
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        self.create_subscription(Evidence, "bci/evidence", self._on_evidence, qos.NEWEST)
        self._roll_call = RollCall(self)
        self.create_timer(_PERIOD_S, self._draw)
        self.create_timer(_KEYS_S, self._listen)

    def close(self) -> None:
        self._window.close()

    def _on_state(self, message: ProtocolState) -> None:
        self._panel.offer = offer_from(message)
        if message.state == ProtocolState.HALTED:
            self._panel.probabilities = {}

    def _on_evidence(self, message: Evidence) -> None:
        if self._panel.offer and self._panel.offer.state is State.HALTED:
            return  # It was under way as the ride halted.
        each = dict(zip(message.options, message.probabilities, strict=True))
        self._panel.probabilities = each | {"": message.idle_probability}
        self._panel.flashes = message.flashes

    def _draw(self) -> None:
        for message, _ in waiting_messages(self._eeg):  # Or a slow screen would fall behind.
            self._eeg.callback(message)
        self._panel.absence = self._roll_call.absence()
        troubles = self._roll_call.troubles
        lost = troubles.get("decoder", "") * troubles.get("decoder", "").startswith(WITHOUT)
        self._panel.warning = troubles.get("safety") or troubles.get("navigator", "") or lost
        self._window.present(self._overview.picture())
        self._obey()

    def _listen(self) -> None:
        """The stop key cannot wait for the next picture."""
        self._window.poll()
        self._obey()

    def _obey(self) -> None:
        pressed = self._window.pressed
        self._keys.report(key for key in pressed if key == STOP_KEY)
        if not (self._controls and self._controls(self._window)):  # A typed R releases nothing.
            self._keys.report(key for key in pressed if key != STOP_KEY)
        self.ending = self._window.closed


if __name__ == "__main__":
    run_node(PanelNode)
