"""A log's EEG and events, as MNE's Raw.

In MNE, BAD_ACQ_SKIP marks filled-in samples. FIF stores values divided by each channel's `cal`,
and EDF is padded to whole seconds.
"""

from collections import defaultdict
from datetime import datetime, timezone

import mne
import numpy as np

from bci_nodes.eeg.channels import is_eog
from bci_nodes.eeg.readers.bids_events import GAP, NOT_A_NUMBER
from bci_nodes.logged.eeg import LoggedEeg

_VOLTS = 1e-6
_LEVEL_STEP = 16


def not_numbers(eeg: LoggedEeg) -> dict[tuple[int, int], list[str]]:
    """The channels that were NaN, by the first sample and the length of each such stretch."""
    found = defaultdict(list)
    for label, values in zip(eeg.labels, eeg.values_uv.T, strict=True):
        edges = np.flatnonzero(np.diff(~np.isfinite(values), prepend=False, append=False))
        for first, last in eeg.positions[edges.reshape(-1, 2) - np.arange(2)].tolist():
            found[first, last + 1 - first].append(label)
    return found


def to_raw(eeg: LoggedEeg, happened: list[tuple[float, str]], finite: bool) -> mne.io.RawArray:
    """Events outside the EEG are left out. With `finite`, a NaN is filled in, and marked bad."""
    # Zeros beside an offset would ring in a filter, and use up EDF's 16 bits.
    level_uv = np.ma.median(np.ma.masked_invalid(eeg.values_uv[::_LEVEL_STEP]), axis=0).filled(0)
    volts = np.repeat(level_uv[:, None].astype(float), eeg.length, axis=1)
    volts[:, eeg.positions] = eeg.values_uv.T
    volts *= _VOLTS
    samples = eeg.locate(np.array([time_s for time_s, _ in happened])).tolist()
    marks = [(at, 0, name) for at, (_, name) in zip(samples, happened, strict=True)]
    marks = [mark for mark in marks if 0 <= mark[0] < eeg.length]
    marks += [(first, count, GAP) for first, count in eeg.gaps()]
    if finite:
        marks += [(first, count, NOT_A_NUMBER) for first, count in not_numbers(eeg)]
        volts = np.where(np.isfinite(volts), volts, _VOLTS * level_uv[:, None])

    kinds = ["eog" if is_eog(label) else "eeg" for label in eeg.labels]
    info = mne.create_info(list(eeg.labels), eeg.rate_hz, kinds)
    for channel in info["chs"]:  # FIF then stores the log's very numbers.
        channel["cal"] = _VOLTS
    raw = mne.io.RawArray(volts, info)
    raw.set_meas_date(datetime.fromtimestamp(eeg.starts_s[0], timezone.utc))
    onsets, durations, names = zip(*marks, strict=True) if marks else ((), (), ())
    onsets_s, durations_s = np.divide([onsets, durations], eeg.rate_hz)
    return raw.set_annotations(mne.Annotations(onsets_s, durations_s, list(names)))
