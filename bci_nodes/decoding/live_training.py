"""Judges a calibration that is still being recorded."""

from pathlib import Path
from typing import Any

from pydantic import Field, model_validator

from bci_nodes.decoding.calibration import FEWEST_TARGETS, calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.montage import choose_channels
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.readers import ReadOptions, read_recording
from bci_nodes.eeg.recording import Recording, join
from bci_nodes.paradigms.catalogue import ParadigmSettings, with_defaults
from bci_nodes.paradigms.guided_calibration import Course
from bci_nodes.paradigms.polar_grid import PolarGrid
from p300_core.errors import InputError
from p300_core.settings import Settings

_ONE_SIDED_95 = 1.645
_FEWEST_TO_END = 2 * FEWEST_TARGETS
"""With fewer, the likelihood ratios would be too rough, whatever the AUC."""


class Training(Settings):
    """What `calibrate` is told on its command line."""

    decoder: str = DEFAULT_DECODER
    stand_ins: dict[str, str] = Field(default_factory=dict)
    earlier: tuple[Path, ...] = ()
    read_options: ReadOptions = ReadOptions()
    grid: PolarGrid = PolarGrid()

    def read_earlier(self, like: Recording) -> Recording | None:
        files = [read_recording(path, self.read_options) for path in self.earlier]
        return join(files, like) if files else None


class CalibratorSettings(ParadigmSettings):
    course: Course = Course()
    seed: int = Field(-1, ge=-1, lt=2**32, description="Of the cues' order; -1 for a new order.")
    recording: str = Field("", description="The file to record to; `calibrate` sets it.")
    training: str = Field("{}", description="The flags of `calibrate`, as JSON; it sets them.")

    @model_validator(mode="before")
    @classmethod
    def _course_by_paradigm(cls, values: Any) -> Any:
        return with_defaults(values, "course")


class LiveTraining:
    """Raises at once if the stream of `first` could never be trained on."""

    def __init__(self, training: Training, first: Frame) -> None:
        stream = Recording("the EEG stream", first.labels, first.rate_hz, ())
        choose_channels(training.decoder, stream, training.stand_ins, ())
        self._training, self._earlier = training, training.read_earlier(stream)
        self.auc: float | None = None

    def good_enough(self, path: Path, good_auc: float) -> bool:
        try:
            return self.judge(join([read_recording(path)]), good_auc)
        except InputError:  # Too little so far. A lasting fault is named by the final training.
            return False

    def judge(self, recording: Recording, good_auc: float) -> bool:
        training = self._training
        result = calibrate(
            recording, training.decoder, earlier=self._earlier, stand_ins=training.stand_ins
        )
        self.auc = result.model.auc
        sure = self.auc - _ONE_SIDED_95 * result.auc_error >= good_auc
        return sure and result.model.usable and result.epochs.targets.sum() >= _FEWEST_TO_END
