"""Which streams of an XDF file hold markers, and what those are."""

from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_trigger
from bci_nodes.eeg.readers.capture import Marker
from bci_nodes.eeg.readers.clock import Clock, fit_clock
from bci_nodes.eeg.readers.triggers import looks_like_trigger, pulses
from bci_nodes.eeg.readers.xdf_streams import Stream
from p300_core.geometry import Floats

_FASTEST_FLASHES_HZ = 15.0
_SPAN = 64
"""A rate is measured over so many samples, since stamps may come in bursts."""


def holds_markers(stream: Stream, asked_for: bool = False) -> bool:
    """By its type if that tells, and else by its values: an eye tracker can be irregular too."""
    if stream.is_text or is_trigger("", stream.kind):
        return True
    if stream.kind in ("eeg", "exg"):
        return False
    rate_hz = _measured_hz(stream.stamps)
    if not stream.stated_hz:
        return rate_hz < _FASTEST_FLASHES_HZ or _is_whole(stream.rows)
    likely = asked_for or is_trigger(stream.name)
    if rate_hz < _FASTEST_FLASHES_HZ and stream.kind != "signal":
        return (likely or rate_hz < stream.stated_hz / 2) and _is_whole(stream.rows)
    return likely and all(map(looks_like_trigger, _telling(stream).values()))


def markers(path: Path, stream: Stream, clock: Clock) -> list[Marker]:
    if not len(stream.stamps):
        return []
    # Beside EEG that is stamped in milliseconds, the markers may be in either unit.
    in_seconds = (stream.stamps * tick_s for tick_s in (1.0, clock.tick_s))
    times_s = max(in_seconds, key=lambda each: np.count_nonzero(clock.locate(each) >= 0))
    if stream.is_text:
        named = _words(stream)
    else:
        # Many programs state a rate, and yet send one sample for each event.
        least_hz = max(stream.stated_hz / 2, _FASTEST_FLASHES_HZ)
        sampled = bool(stream.stated_hz) and _measured_hz(times_s) > least_hz
        if sampled and len(times_s) > _SPAN:
            times_s = fit_clock(path, times_s, stream.stated_hz).times_s
        named = _numbers(stream, sampled)
    samples = clock.locate(times_s)
    return [Marker(int(samples[row]), name, origin) for row, name, origin in named if name]


def _measured_hz(stamps: Floats) -> float:
    """0 if the stamps do not tell."""
    span = min(_SPAN, len(stamps) - 1)
    span_s = float(np.median(stamps[span:] - stamps[:-span])) if span > 0 else 0.0
    return span / span_s if span_s > 0 else 0.0


def _words(stream: Stream) -> list[tuple[int, str, str]]:
    return [(n, " ".join(",".join(row).split()), stream.name) for n, row in enumerate(stream.rows)]


def _numbers(stream: Stream, sampled: bool) -> list[tuple[int, str, str]]:
    """Where several channels tell something, each is an origin of its own."""
    columns = _telling(stream)
    found = [
        (row, name, f"{stream.name} {label}" if len(columns) > 1 else stream.name)
        for label, values in columns.items()
        for row, name in (pulses(values) if sampled else _events(values, bool(stream.stated_hz)))
    ]
    if not stream.stated_hz and stream.rows.shape[1] > 1:  # A whole row can be named too.
        whole_rows = (",".join(f"{value:.10g}" for value in row) for row in stream.rows)
        found += [(row, name, stream.name) for row, name in enumerate(whole_rows)]
    return found


def _events(values: Floats, may_rest: bool) -> list[tuple[int, str]]:
    """Equal values in a row are separate events. A lone 0 after each is the return to rest."""
    zero = values == 0
    rests = may_rest and zero.mean() > 0.4 and not (zero[1:] & zero[:-1]).any()
    rows = np.flatnonzero(np.isfinite(values) & ~(zero & rests))
    return [(int(row), f"{values[row]:.10g}") for row in rows]


def _telling(stream: Stream) -> dict[str, Floats]:
    """Without the channels that never change, that count the events, or that hold times."""
    columns = {
        label: values
        for label, values in _varying(stream).items()
        if not np.all(np.diff(values) > 0)
    }
    whole = {label: values for label, values in columns.items() if _is_whole(values)}
    return whole or columns or {"1": stream.rows[:, 0].astype(float)}


def _varying(stream: Stream) -> dict[str, Floats]:
    labels, count = [channel.label for channel in stream.described], stream.rows.shape[1]
    if not len(set(labels)) == len(labels) == count:
        labels = [str(number + 1) for number in range(count)]
    columns = zip(labels, stream.rows.T, strict=True)
    return {label: each.astype(float) for label, each in columns if (each != each[:1]).any()}


def _is_whole(values: Floats) -> bool:
    return bool(np.all(np.nan_to_num(values) % 1 == 0))
