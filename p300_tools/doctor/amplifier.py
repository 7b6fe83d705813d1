"""Judges an amplifier's LSL stream."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.lost_electrodes import LostElectrodes
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import MAX_AGE_S, OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import canonical, is_eog, listed
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.quality import electrode_faults
from bci_nodes.eeg.signal_watch import SignalWatch
from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_tools.doctor.check import Check, check

_RATE_TOLERANCE = 0.1
"""A few seconds of chunks tell the rate no better."""
_SMALLEST_UV, _LARGEST_UV = 0.2, 1000.0


@dataclass(frozen=True)
class AmplifierHeard:
    """Its times are on the LSL clock."""

    stream: str
    frames: tuple[Frame, ...]
    arrivals_s: tuple[float, ...]
    end_s: float
    gaps: int = 0


def check_amplifier(heard: AmplifierHeard, model: Model | None) -> Iterator[Check]:
    if not heard.frames:
        found = f"'{heard.stream}' sends no samples"
        yield Check("stream", "fault", found, "start the acquisition in the amplifier's program")
        return
    first = heard.frames[0]
    yield Check("stream", "ok", f"'{heard.stream}', with {listed(first.labels)}")
    yield _rate(heard)

    age_s = float(np.median(np.subtract(heard.arrivals_s, [f.end_s for f in heard.frames])))
    found = f"{abs(age_s):.3f} s {'behind' if age_s >= 0 else 'ahead of'} the LSL clock"
    mend = "have the amplifier's program stamp by LSL's local_clock, in seconds"
    yield check("stamps", abs(age_s) <= MAX_AGE_S, found, mend)

    samples_uv = np.concatenate([frame.samples_uv for frame in heard.frames]).astype(float)
    yield from _units(samples_uv)
    yield _electrodes(samples_uv, first, model)
    if model:
        yield _suits(model, first)


def _rate(heard: AmplifierHeard) -> Check:
    nominal_hz = heard.frames[0].rate_hz
    if heard.end_s - heard.arrivals_s[-1] > MAX_AGE_S or len(set(heard.arrivals_s)) < 2:
        mend = "check the amplifier's battery and link; have it send several chunks a second"
        return Check("rate", "fault", "the samples stopped coming", mend)
    counts = np.cumsum([len(frame.samples_uv) for frame in heard.frames])
    rate_hz = np.polyfit(np.subtract(heard.arrivals_s, heard.end_s), counts, 1)[0]
    found = f"{rate_hz:.0f} Hz of a nominal {nominal_hz:g} Hz; gaps: {heard.gaps}"
    mend = "check the radio link or cable, and the rate that the amplifier's program declares"
    watch = SignalWatch()
    for frame in heard.frames:
        watch.add(frame)
    quality = watch.quality()
    if quality.fault(()) or not math.isclose(rate_hz, nominal_hz, rel_tol=_RATE_TOLERANCE):
        return Check("rate", "fault", found, mend)
    found += ", short enough to be bridged" * bool(quality.bridged and not quality.gaps)
    return check("rate", not heard.gaps, found, mend, "warning")


def _units(samples_uv: Floats) -> Iterator[Check]:
    present = samples_uv[np.isfinite(samples_uv).any(axis=1)]
    finite = present[:, np.isfinite(present).all(axis=0)]
    if not (len(finite) and (live := np.ptp(finite, axis=0) > 0).any()):
        return  # The electrodes' check says so.
    size_uv = np.median(finite[:, live].std(axis=0))
    found = f"a typical channel varies by {size_uv:.3g} microvolts"
    if size_uv < _SMALLEST_UV:
        mend = "send microvolts, or declare each channel's true unit in the stream"
        yield Check("units", "fault", found, mend)
    else:
        mend = "check the reference and ground; if these are raw counts, calibrate on this stream"
        yield check("units", size_uv <= _LARGEST_UV, found, mend, "warning")


def _electrodes(samples_uv: Floats, frame: Frame, model: Model | None) -> Check:
    faults = electrode_faults([samples_uv], frame.rate_hz) or ["without data"] * len(frame.labels)
    faulty = {
        label: fault
        for label, fault in zip(frame.labels, faults, strict=True)
        if fault and not (is_eog(label) and fault == "noisy")
    }
    # Calibration leaves a faulty electrode out, and a model can do without only a few of its own.
    names = set(map(canonical, faulty))
    lost = [n for n, label in enumerate(model.labels) if canonical(label) in names] if model else []
    fatal = len(faulty) == len(faults) or (model and not LostElectrodes(model).bearable(lost))
    found = listed([f"{label} is {fault}" for label, fault in faulty.items()]) or "none is faulty"
    mend = "reseat or gel them, and check their leads"
    return check("electrodes", not faulty, found, mend, "fault" if fatal else "warning")


def _suits(model: Model, frame: Frame) -> Check:
    try:
        OnlineDecoder(model, Stopping()).add_frame(frame, frame.end_s)
    except InputError as error:
        mend = "set the amplifier up as it was in calibration, or calibrate again"
        return Check("model", "fault", str(error), mend)
    return Check("model", "ok", f"its {len(model.labels)} channels are there, at its rate")
