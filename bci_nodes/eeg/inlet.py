"""EEG from an LSL stream, in microvolts, on this machine's clock."""

from collections.abc import Sequence

import numpy as np
import pylsl

from bci_nodes.eeg.channels import microvolts_per
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.scales import infer_scales, shows_its_unit
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.eeg.stamped_inlet import StampedInlet, is_sampled
from bci_nodes.eeg.stream_channels import electrodes, is_unicorn, renamed
from p300_core.errors import InputError
from p300_core.geometry import Floats

_LARGEST_STEP_UV = 1000.0
"""From sample to sample. A unit that makes the EEG rougher than this is not believed."""
_NANOVOLT_STEP = 200.0
"""Neuroelectrics' files are in nanovolts. A stream of theirs that is so rough is too."""
_TYPES = ("eeg", "exg", "signal")
"""The best first. OpenViBE calls its stream a signal."""


def choose_stream(found: Sequence[pylsl.StreamInfo], name: str) -> pylsl.StreamInfo | None:
    """Markers are never EEG, whatever their name."""
    found = [stream for stream in found if not _is_markers(stream)]
    if name:
        matching = [stream for stream in found if stream.name() == name]
    else:
        typed = ([stream for stream in found if stream.type().lower() == kind] for kind in _TYPES)
        matching = next(filter(None, typed), list(filter(is_unicorn, found)))
    matching = list(filter(is_sampled, matching)) or matching
    if len(matching) > 1:
        advice = "stop all but one" if name else "name one with --stream"
        raise InputError(f"several EEG streams are on offer ({names_of(matching)}): {advice}")
    return matching[0] if matching else None


def names_of(found: Sequence[pylsl.StreamInfo]) -> str:
    names = (f"'{stream.name()}'" + " (markers)" * _is_markers(stream) for stream in found)
    return ", ".join(sorted(names)) or "none"


def _is_markers(stream: pylsl.StreamInfo) -> bool:
    return bool(stream.type().lower().startswith("marker"))


class EegInlet(StampedInlet):
    def __init__(self, stream: pylsl.StreamInfo, settings: EegSettings | None = None) -> None:
        super().__init__(stream)
        settings = settings or EegSettings()
        kept = electrodes(self.source, renamed(self.source, self.channels, settings.labels))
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
            if "neuroelectrics" in self.maker.lower() and np.nanmedian(steps_uv) > _NANOVOLT_STEP:
                scales, remark = np.full_like(scales, 1e-3), "its samples are nanovolts; converted"
            if np.all(scales <= self._scales) or np.nanmedian(steps_uv) < _LARGEST_STEP_UV:
                self._scales, self.remark, self._unit_known = scales, remark, True
