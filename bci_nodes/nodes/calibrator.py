"""Takes the protocol's place during a live calibration, and records it."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from bci_nodes.eeg.calibration_log import CalibrationLog
from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.conversions import from_flash_msg, from_frame_msg
from bci_nodes.nodes.marker_stream import MarkerStream
from bci_nodes.paradigms.settings import CalibratorSettings, ProtocolSettings, extended
from bci_nodes.training import LiveTraining, Training
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_core.settings import from_json, validate
from p300_nav.msg import EegFrame, Flash

_PERIOD_S = 0.1


class CalibratorNode(StackNode[CalibratorSettings]):
    def __init__(self) -> None:
        super().__init__("calibrator", CalibratorSettings)
        settings = self.settings
        if not settings.recording:
            raise InputError("calibrator: recording: no file is given")
        logging.disable(logging.WARNING)  # Or each trial fit would repeat the final one's warnings.
        self._path = Path(settings.recording)
        self._training = from_json(Training, settings.training, "calibrator: training")
        random = np.random.default_rng(None if settings.seed < 0 else settings.seed)
        self._announcer = announcer = Announcer(self, settings.paradigm, commands=False)
        paradigm, own = settings.chosen, self._training.protocol
        protocol = validate(extended(ProtocolSettings), own, "calibrator: training")
        self._screen = screen = paradigm.layout(protocol)
        self._course = paradigm.calibration(
            settings.course, screen, random, announcer.first_trial, paradigm.audible
        )
        self._log: CalibrationLog | None = None
        self._trainer: LiveTraining | None = None
        self._worker = ThreadPoolExecutor(1)  # Training takes seconds, and the EEG cannot wait.
        self._verdict: Future[bool] | None = None
        self.create_subscription(EegFrame, "eeg/frames", self._on_frame, qos.EVENTS)
        self.create_subscription(Flash, "bci/flash", self._on_flash, qos.EVENTS)
        self._estop = EmergencyStop(self, self._tick)
        self._markers = MarkerStream(self)
        self.create_timer(_PERIOD_S, self._tick)

    def health(self) -> Health:
        faulty = (f"{e.label} is {e.fault}" for e in self._course.offer.electrodes if e.fault)
        auc = self._trainer.auc if self._trainer else None
        values: dict[str, object] = {"targets": self._course.targets_done, "auc": auc}
        return Health(warning=", ".join(faulty), values=values)

    def close(self) -> None:
        if self._log:
            self._log.close()
        self._markers.close()
        self._worker.shutdown()

    def _on_frame(self, message: EegFrame) -> None:
        frame, screen = from_frame_msg(message), self._screen
        if self._log is None:
            self._trainer = LiveTraining(self._training, frame)
            codes = (
                sorted(
                    {screen.groups.index(lit) + 1 for lit in screen.groups if option.name in lit}
                )
                for option in screen.options
            )
            self._log = CalibrationLog(self._path, frame, filter(None, codes))
        self._log.add_frame(frame)
        self._course.add_frame(frame, self.now_s)

    def _on_flash(self, message: Flash) -> None:
        flash = from_flash_msg(message)
        if self._log and (mark := self._course.add_flash(flash, self.now_s)):
            self._log.add_flash(flash.onset_s, *mark)
        self._announcer.offer(self._course.offer)

    def _tick(self) -> None:
        course = self._course
        course.tick(self.now_s, "emergency stop" * self._estop.holds)
        if self._verdict and self._verdict.done():
            course.judge(self._verdict.result(), self.now_s)
            self._verdict = None
        elif course.awaits_verdict and not self._verdict and self._log and self._trainer:
            self._log.flush()
            good_auc = self.settings.course.good_auc
            self._verdict = self._worker.submit(self._trainer.good_enough, self._path, good_auc)
        self._announcer.offer(course.offer)
        self.ending = course.over


if __name__ == "__main__":
    run_node(CalibratorNode)
