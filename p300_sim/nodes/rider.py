"""A simulated rider: watches the screen, and streams EEG over LSL. It also keeps the score."""

import json
from dataclasses import asdict
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pylsl
from std_msgs.msg import String

from bci_nodes.decoding.decision import Decision
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.nodes.conversions import from_flash_msg, to_flash_msg
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import offer_from
from p300_core.nodes import qos
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_core.settings import from_json
from p300_nav.msg import Command, Flash, ProtocolState, Selection
from p300_sim.paradigms.contract import simulation_of
from p300_sim.riders.outlet import EegOutlet
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import SyntheticBrain

_CHUNK_S = 0.04
_CUE_AHEAD_S = 0.3


class RiderNode(StackNode[RiderSettings]):
    def __init__(self) -> None:
        super().__init__("rider", RiderSettings)
        settings = self.settings
        configure_lsl(allow_network=False)
        self._simulation = simulation_of(settings.paradigm)
        self._errand = resolve_name(self._simulation.errand)(self)
        self._referee = self._errand.referee
        self._audible = False
        self._heard_paradigm = ""
        self._brain = self._make_brain()
        self._outlet: EegOutlet | None = None

        self._script = self.create_publisher(Flash, "sim/flash_script", qos.EVENTS)
        self._told: tuple[int, str | None] | None = None
        self._wishes = self.create_publisher(Selection, "sim/wish", qos.EVENTS)
        self._score = self.create_publisher(String, "sim/score", qos.LATCHED)
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED_EVENTS)
        self.create_subscription(Flash, "bci/flash", self._on_flash, qos.EVENTS)
        self.create_subscription(Selection, "bci/selection", self._on_selection, qos.EVENTS)
        self.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)
        self.create_timer(_CHUNK_S, self._stream)
        self.create_timer(0.25, self._publish_score)

    def health(self) -> Health:
        if doubt := self._unseated():
            return Health(error=f"{doubt}, so this rider gives no EEG")
        reused = self._referee.score.reused_sequences
        return Health(
            warning="the recording has run out; stretches are used again" if reused else ""
        )

    def _make_brain(self) -> SyntheticBrain | RecordedBrain:
        random = np.random.default_rng([self.settings.seed, 3])
        if not self.settings.recordings:
            return SyntheticBrain(
                random, self.now_s, self._simulation.physiology, self.settings.posture
            )
        options = from_json(ReadOptions, self.settings.read_options, "rider: read_options")
        files = [Path(name) for name in self.settings.recordings]
        return RecordedBrain(read_labelled(files, options), random, self.now_s)

    def _stream(self) -> None:
        brain, now_s = self._brain, self.now_s
        first_s, samples = brain.until(now_s)
        if self._outlet and not self._unseated():
            self._outlet.push(first_s + pylsl.local_clock() - self.now_s, samples)
        elif not self._outlet and self._published("bci/flash"):  # Or a trial would pass unseen.
            self._outlet = EegOutlet(self.settings.stream, brain.labels, brain.rate_hz)
        if isinstance(brain, RecordedBrain):
            for flash in brain.flashes(now_s + _CUE_AHEAD_S):
                self._script.publish(to_flash_msg(flash))
            self._referee.score.reused_sequences = brain.reused_sequences

    def _unseated(self) -> str:
        doubt = self._errand.doubt(self._heard_paradigm)
        return doubt if doubt and self._published("bci/command") else ""

    def _published(self, topic: str) -> bool:
        return self.count_publishers(self.resolve_topic_name(topic)) > 0

    def _on_state(self, message: ProtocolState) -> None:
        offer = offer_from(message)
        self._heard_paradigm, self._audible = message.paradigm, offer.audible
        self._errand.see_offer(offer)
        if isinstance(self._brain, RecordedBrain):
            self._brain.attend(offer, self._errand.wish)
        elif not (offer.single_trial or offer.audible or offer.cue):
            self._brain.want(offer.trial, self._errand.wish, self.now_s)

    def _on_flash(self, message: Flash) -> None:
        wish = self._errand.wish
        if isinstance(self._brain, SyntheticBrain):
            self._brain.see(from_flash_msg(message), wish, self._audible)
        if (message.trial, wish) != self._told:  # For the log alone, so that errors can be counted.
            self._told = (message.trial, wish)
            told = Selection(header=message.header, trial=message.trial, option=wish or "")
            self._wishes.publish(told)

    def _on_selection(self, message: Selection) -> None:
        decision = Decision(message.option, message.probability, message.flashes, message.stimulus)
        self._errand.see_decision(message.trial, decision)

    def _on_command(self, message: Command) -> None:
        self._errand.see_command(message.option)

    def _publish_score(self) -> None:
        self._score.publish(String(data=json.dumps(asdict(self._referee.score))))


if __name__ == "__main__":
    run_node(RiderNode)
