"""EEG from an LSL stream, in microvolts, on this machine's clock."""

from collections.abc import Sequence

import numpy as np
import pylsl
from pydantic import Field

from bci_nodes.eeg.channels import microvolts_per
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.scales import infer_scales, shows_its_unit
from bci_nodes.eeg.stamped_inlet import StampedInlet
from bci_nodes.eeg.stream_channels import electrodes
from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_core.settings import Settings

_LARGEST_STEP_UV = 1000.0
"""From sample to sample. A unit that makes the EEG rougher than this is not believed."""


class EegSettings(Settings):
    stream: str = Field("", description="Name of the LSL stream; empty for the one of type EEG.")
    wait_s: float = Field(10.0, gt=0, description="How long to wait for the stream at the start.")
    allow_network: bool = Field(False, description="Look for the stream on other machines too.")
    labels: tuple[str, ...] = Field(
        (), description="A name for every column, where the stream only numbers them."
    )
    microvolts_per_unit: float = Field(
        0.0, ge=0, description="The gain of raw counts; 0 to go by the stated unit and the size."
    )


def choose_stream(found: Sequence[pylsl.StreamInfo], name: str) -> pylsl.StreamInfo | None:
    matching = [s for s in found if (s.name() == name if name else s.type().upper() == "EEG")]
    if len(matching) > 1:
        names = ", ".join(sorted(f"'{stream.name()}'" for stream in matching))
        advice = "stop all but one" if name else "name one with --stream"
        raise InputError(f"several EEG streams are on offer ({names}): {advice}")
    return matching[0] if matching else None


class EegInlet(StampedInlet):
    def __init__(self, stream: pylsl.StreamInfo, settings: EegSettings | None = None) -> None:
        super().__init__(stream)
        settings = settings or EegSettings()
        kept = electrodes(self.source, self.channels, settings.labels)
        self._columns, self._units = list(kept), [channel.unit for channel in kept.values()]
        self.labels = tuple(channel.label for channel in kept.values())
        gain = settings.microvolts_per_unit
        self._scales = np.array([gain or microvolts_per(unit) for unit in self._units])
        self._unit_known = bool(gain)
        self._recent = np.empty((0, len(kept)))
        self.remark = ""
        """On the unit, if it is not the stated one."""

    def pull(self, clock_offset_s: float, wait_s: float = 0.0) -> list[Frame]:
        """What has arrived, stamped with LSL's local clock plus `clock_offset_s`."""
        runs = [(start_s, run[:, self._columns], gap) for start_s, run, gap in self.runs(wait_s)]
        if runs and not self._unit_known:
            self._study_unit([values for _, values, _ in runs])
        return [
            Frame(start_s + clock_offset_s, self.rate_hz, self.labels, values * self._scales, gap)
            for start_s, values, gap in runs
        ]

    def _study_unit(self, runs: list[Floats]) -> None:
        """An amplifier may send zeros or a test signal at first, which tell nothing."""
        recent = np.concatenate([self._recent, *runs])[-round(2 * self.rate_hz) :]
        self._recent = recent = np.where(np.isfinite(recent), recent, np.nan)
        if shows_its_unit(recent, self.rate_hz):
            remedy = "the eeg node's microvolts_per_unit"
            scales, remark = infer_scales(recent, self._units, self.rate_hz, remedy)
            steps_uv = np.abs(np.diff(recent, axis=0)) * scales
            if np.all(scales <= self._scales) or np.nanmedian(steps_uv) < _LARGEST_STEP_UV:
                self._scales, self.remark, self._unit_known = scales, remark, True
