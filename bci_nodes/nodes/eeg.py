"""Publishes an LSL stream as eeg/frames, on the ROS clock. It may be that of a board it opens."""

import time

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError
from rclpy.executors import Executor

from bci_nodes.eeg.boards.process import BoardProcess
from bci_nodes.eeg.inlet import EegInlet, choose_stream, names_of
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.eeg.signal_watch import SignalWatch
from bci_nodes.eeg.stamped_inlet import clock_offset_s
from bci_nodes.eeg.time_base import MOST_SKEW_S
from bci_nodes.nodes.conversions import to_frame_msg
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_nav.msg import EegFrame

_WAIT_S = 0.05
_SHORTEST_FRAME_S = 0.012
"""Or an amplifier that sends each sample alone would cost every node a message for each."""
_SURVEY_S = 1.5
"""Every stream gets this long to answer, so that a second amplifier is noticed."""
_STOPPED_S, _SILENCE_S = 1.0, 3.0


class EegNode(StackNode[EegSettings]):
    def __init__(self) -> None:
        super().__init__("eeg", EegSettings)
        configure_lsl(self.settings.allow_network)
        self._resolver = pylsl.ContinuousResolver(forget_after=2.0)
        self._inlet: EegInlet | None = None
        self._early: EegInlet | None = None
        """Opened during the survey, in case it is chosen. Its samples are dropped until then."""
        self._watch = SignalWatch()
        self._board = BoardProcess(self.settings) if self.settings.board else None
        self._source = self._board.settings if self._board else self.settings
        self._name, self._remark = self._source.stream, ""
        self._ever_heard = False
        self._started_s = self._heard_s = time.monotonic()
        self._frames = self.create_publisher(EegFrame, "eeg/frames", qos.EVENTS)

    def health(self) -> Health:
        inlet = self._inlet
        if self._board and self._board.fault:
            return Health(self._board.fault)
        if inlet is None or inlet.time_base is None:
            return Health("the EEG stream was lost" if self._ever_heard else "no EEG stream yet")
        quality = self._watch.quality()
        values = {
            "stream": inlet.name,
            "channels": len(inlet.labels),
            "stamps": inlet.time_base,
            "samples": inlet.received,
            "gaps": inlet.gaps,
            "lost_samples": inlet.lost_samples,
            **{f"electrode {label}": fault for label, fault in quality.faults.items()},
        }
        stopped = time.monotonic() - self._heard_s > _STOPPED_S
        return Health("the EEG has stopped" if stopped else "", str(quality), values)

    def news(self, health: Health) -> str:
        """The protocol logs a loss of the EEG, but only this node knows why a board failed."""
        return (self._board and self._board.fault) or health.warning

    def turn(self, executor: Executor) -> None:
        """It waits for samples, and not for a timer, so that a decision is not held up."""
        executor.spin_once(timeout_sec=0 if self._inlet or self._early else _WAIT_S)
        if self._board:
            self._tend(self._board)
        waited_s = time.monotonic() - self._started_s
        if not (self._ever_heard or self._hears()) and waited_s > _SURVEY_S + self.settings.wait_s:
            raise InputError(self._why_no_stream())
        try:
            if self._inlet:
                self._forward(self._inlet)
            elif waited_s > _SURVEY_S:
                self._connect()
            else:
                self._open_early()
        except (LostError, LslTimeoutError):
            self._inlet = self._early = None

    def close(self) -> None:
        if self._board:
            self._board.close()

    def _tend(self, board: BoardProcess) -> None:
        fault, tried = board.fault, board.tried
        board.tend()
        if not self._ever_heard and (not tried or (fault and not board.fault)):
            self._started_s = time.monotonic()  # A search by Bluetooth can outlast `wait_s`.

    def _hears(self) -> bool:
        return bool(self._inlet and self._inlet.received)

    def _open_early(self) -> None:
        """Learning a stream's clock takes as long as the survey, so the two overlap."""
        try:
            if self._early:
                self._early.pull(0.0, _WAIT_S)
            elif stream := choose_stream(self._resolver.results(), self._name):
                self._early = EegInlet(stream, self._source)
        except InputError:  # A better stream may yet answer.
            self._early = None

    def _connect(self) -> None:
        early, self._early = self._early, None
        if stream := choose_stream(self._resolver.results(), self._name):
            opened = early if early and early.uid == stream.uid() else None
            self._inlet, self._heard_s = opened or EegInlet(stream, self._source), time.monotonic()
            self._name = self._inlet.name  # Never reconnect to somebody else's amplifier.

    def _forward(self, inlet: EegInlet) -> None:
        time.sleep(max(self._heard_s + _SHORTEST_FRAME_S - time.monotonic(), 0))
        for frame in inlet.pull(clock_offset_s(lambda: self.now_s), _WAIT_S):
            if not abs(frame.start_s - self.now_s) < MOST_SKEW_S:
                self._inlet = None  # Its clock was set anew. A new inlet finds out to what.
                return
            self._frames.publish(to_frame_msg(frame))
            self._watch.add(frame)
            self._ever_heard, self._heard_s = True, time.monotonic()
        self._mention(inlet)
        if time.monotonic() - self._heard_s > _SILENCE_S:
            self._inlet = None

    def _mention(self, inlet: EegInlet) -> None:
        remarks = [inlet.remark] * bool(inlet.remark)
        if inlet.time_base and inlet.time_base.by_arrival:
            remarks.append(f"its stamps are {inlet.time_base}, so they are aligned by arrival")
        if remarks and (remark := "; ".join(remarks)) != self._remark:
            self._remark = remark
            self.get_logger().warning(f"{inlet.source}: {remark}")

    def _why_no_stream(self) -> str:
        if self._board and self._board.fault:
            return self._board.fault
        found = self._resolver.results()
        if stream := choose_stream(found, self._name):
            return f"LSL stream '{stream.name()}' sends no samples; start the acquisition"
        wanted = f"named '{self._name}'" if self._name else "of type EEG"
        others = names_of(found)
        advice = "" if self.settings.allow_network else ", or --allow-network if it runs elsewhere"
        return (
            f"no EEG stream: no LSL stream {wanted} within {self.settings.wait_s:g} s"
            f" (found: {others}); start the amplifier's LSL program, or give --board{advice}"
        )


if __name__ == "__main__":
    run_node(EegNode)
