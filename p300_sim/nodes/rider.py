"""A simulated rider: watches the screen, and streams EEG over LSL. It also keeps the score."""

import json
import math
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pylsl
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String, UInt32

from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.readers import ReadOptions, read_recording
from bci_nodes.eeg.recording import join
from bci_nodes.nodes.conversions import from_flash_msg, from_state_msg, to_flash_msg
from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import from_pose_msg
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_core.robot import load_robot
from p300_core.settings import from_json
from p300_nav.msg import Command, Flash, ProtocolState, Selection
from p300_sim.readers import load_circuit
from p300_sim.referee import Referee
from p300_sim.riders.intention import Intention
from p300_sim.riders.outlet import EegOutlet
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.route import Route
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import SyntheticBrain

_CHUNK_S = 0.04
_CUE_AHEAD_S = 0.3
_TRUTH_S = 3.0


class RiderNode(StackNode[RiderSettings]):
    def __init__(self) -> None:
        super().__init__("rider", RiderSettings)
        settings = self.settings
        configure_lsl(allow_network=False)
        world = load_circuit(settings.world)
        self._intention = Intention(Route(world, load_robot(settings.robot).footprint))
        self._referee = Referee(world, settings.missions)
        self._chair, self._collisions = world.frames["start"], 0
        self._wanted: str | None = None
        self._truth_s = -math.inf
        self._brain = self._make_brain()
        self._outlet: EegOutlet | None = None

        self._script = self.create_publisher(Flash, "sim/flash_script", qos.EVENTS)
        self._score = self.create_publisher(String, "sim/score", qos.LATCHED)
        self.create_subscription(PoseStamped, "sim/truth", self._on_truth, qos.NEWEST)
        self.create_subscription(UInt32, "sim/collisions", self._on_collisions, qos.LATCHED)
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED_EVENTS)
        self.create_subscription(Flash, "bci/flash", self._on_flash, qos.EVENTS)
        self.create_subscription(Selection, "bci/selection", self._on_selection, qos.EVENTS)
        self.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)
        self.create_timer(_CHUNK_S, self._stream)
        self.create_timer(0.25, self._publish_score)
        self.create_wall_timer(0.25, lambda: refuse_company(self, ("odom", "scan"), beyond=1))

    def health(self) -> Health:
        if self._unseated():
            return Health(error="no simulated chair is heard, so this rider gives no EEG")
        reused = self._referee.score.reused_sequences
        return Health(
            warning="the recording has run out; stretches are used again" if reused else ""
        )

    def _make_brain(self) -> SyntheticBrain | RecordedBrain:
        random = np.random.default_rng([self.settings.seed, 3])
        if not self.settings.recordings:
            return SyntheticBrain(random, self.now_s)
        options = from_json(ReadOptions, self.settings.read_options, "rider: read_options")
        files = [read_recording(Path(name), options) for name in self.settings.recordings]
        return RecordedBrain(join(files), random, self.now_s)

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

    def _unseated(self) -> bool:
        """Whether its EEG could command a vehicle that is not known to be simulated."""
        return self.now_s - self._truth_s > _TRUTH_S and self._published("bci/command")

    def _published(self, topic: str) -> bool:
        return self.count_publishers(self.resolve_topic_name(topic)) > 0

    def _on_state(self, message: ProtocolState) -> None:
        offer = from_state_msg(message)
        wanted = self._intention.wanted(offer, self._chair)
        was_over = self._referee.score.over
        self._referee.see_offer(offer, wanted, self.now_s)
        if self._referee.score.over and not was_over:
            score = self._referee.score
            self.get_logger().info(
                f"the ride is over: {score.path_length_m:.1f} m in {score.time_s:.0f} s,"
                f" with {score.collisions} collisions"
            )
        self._wanted = None if self._referee.score.over else wanted
        if isinstance(self._brain, RecordedBrain):
            self._brain.attend(offer, self._wanted)

    def _on_flash(self, message: Flash) -> None:
        if isinstance(self._brain, SyntheticBrain):
            self._brain.see(from_flash_msg(message), self._wanted)

    def _on_truth(self, message: PoseStamped) -> None:
        self._chair, self._truth_s = from_pose_msg(message.pose), self.now_s
        self._referee.see_chair(self._chair, self._collisions, self.now_s)

    def _on_collisions(self, message: UInt32) -> None:
        self._collisions = message.data

    def _on_selection(self, message: Selection) -> None:
        self._referee.see_selection(message.trial, message.option, message.flashes)

    def _on_command(self, message: Command) -> None:
        self._referee.see_command(message.option, self._intention.aim)

    def _publish_score(self) -> None:
        self._score.publish(String(data=json.dumps(asdict(self._referee.score))))


if __name__ == "__main__":
    run_node(RiderNode)
