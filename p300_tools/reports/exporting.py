"""A log's EEG and events, as MNE's Raw."""

from datetime import datetime, timezone

import mne
import numpy as np

from bci_nodes.eeg.channels import is_eog
from bci_nodes.logged.eeg import LoggedEeg
from bci_nodes.logged.trials import LoggedCommand, Trial

GAP = "BAD_ACQ_SKIP"
"""MNE's own name for samples that were filled in. Its filters and epochs leave them out."""
_VOLTS = 1e-6
_LEVEL_STEP = 16


def events(trials: list[Trial], commands: list[LoggedCommand]) -> list[tuple[float, str]]:
    """In order of time. A slash separates tags, by which MNE selects epochs."""
    found, state = [(c.time_s, f"command/{c.option}") for c in commands], None
    for trial in trials:
        if trial.offer.state is not state:
            state = trial.offer.state
            found.append((trial.start_s, f"state/{state.value}"))
        for flash in trial.flashes:
            found.append((flash.onset_s, "/".join(("flash", *flash.options))))
            if (target := trial.is_target(flash)) is not None:
                found.append((flash.onset_s, "target" if target else "nontarget"))
        found += [(time_s, f"selection/{made.option}") for time_s, made in trial.selections]
    return sorted(found)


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
        bad = ~np.isfinite(volts)
        edges = np.flatnonzero(np.diff(bad.any(axis=0), prepend=False, append=False))
        marks += [(first, end - first, "BAD_NAN") for first, end in edges.reshape(-1, 2)]
        volts = np.where(bad, _VOLTS * level_uv[:, None], volts)

    kinds = ["eog" if is_eog(label) else "eeg" for label in eeg.labels]
    info = mne.create_info(list(eeg.labels), eeg.rate_hz, kinds)
    for channel in info["chs"]:  # FIF then stores the log's very numbers.
        channel["cal"] = _VOLTS
    raw = mne.io.RawArray(volts, info)
    raw.set_meas_date(datetime.fromtimestamp(eeg.starts_s[0], timezone.utc))
    onsets, durations, names = zip(*marks, strict=True) if marks else ((), (), ())
    onsets_s, durations_s = np.divide([onsets, durations], eeg.rate_hz)
    return raw.set_annotations(mne.Annotations(onsets_s, durations_s, list(names)))
