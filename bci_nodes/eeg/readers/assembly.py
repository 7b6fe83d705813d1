"""Makes a Recording of what any format's reader captured."""

import logging
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.blocks import make_blocks
from bci_nodes.eeg.readers.capture import Capture, take_columns
from bci_nodes.eeg.readers.columns import sort_columns
from bci_nodes.eeg.readers.flags import made_up_rows
from bci_nodes.eeg.readers.layouts import check_layout, infer_layout
from bci_nodes.eeg.readers.markers import count_markers
from bci_nodes.eeg.readers.meanings import find_flashes
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.units import to_microvolts
from bci_nodes.eeg.recording import Recording
from p300_core import limits
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

_HIGHEST_HZ = 1e6


def assemble(path: Path, capture: Capture, options: ReadOptions) -> Recording:
    if not capture.values.size:
        raise InputError(f"{path}: there are no samples in it")
    if len(capture.channels) > limits.CHANNELS:
        raise InputError(
            f"{path}: it has {len(capture.channels)} channels; the limit is {limits.CHANNELS}"
        )
    columns = sort_columns(path, capture, options.labels)
    rate_hz = _rate(path, capture.rate_hz, options.rate_hz)
    labels = tuple(channel.label for channel in columns.channels)
    units = [options.unit or channel.unit for channel in columns.channels]
    exact = capture.exact_units or options.unit is not None
    samples = to_microvolts(path, take_columns(capture.values, columns.kept), units, rate_hz, exact)
    samples[made_up_rows(path, capture, rate_hz)] = np.nan
    samples = _with_gaps(path, samples, capture, rate_hz)

    markers = sorted([*capture.markers, *columns.markers], key=lambda marker: marker.sample)
    flashes = find_flashes(path, markers, capture.flashes, labels, rate_hz, options)
    blocks = make_blocks(path, samples, capture.run_starts, flashes, rate_hz)
    layout = check_layout(path, flashes.options, blocks) or infer_layout(blocks)
    counts, delay_s = count_markers(markers), capture.screen_delay_s
    left_out = {**capture.left_out, **columns.left_out}
    return Recording(
        str(path), labels, rate_hz, blocks, flashes.labelled, layout, counts, delay_s, left_out
    )


def _rate(path: Path, stated_hz: float | None, given_hz: float | None) -> float:
    if stated_hz is None:
        if given_hz is None:
            raise InputError(f"{path}: the file states no sampling rate; give it with --rate HZ")
        return float(given_hz)
    if not 0 < stated_hz <= _HIGHEST_HZ:
        raise InputError(f"{path}: it states an impossible sampling rate, {stated_hz:g} Hz")
    # A period stored with few digits makes 300 Hz read as 300.00003, and runs would not join.
    stated_hz = float(f"{stated_hz:.6g}")
    if given_hz not in (None, stated_hz):
        _log.warning("%s: the file says %g Hz, so --rate %g is ignored", path, stated_hz, given_hz)
    return stated_hz


def _with_gaps(path: Path, rows: Floats, capture: Capture, rate_hz: float) -> Floats:
    samples = rows
    if capture.positions is not None and capture.positions[-1] >= len(rows):
        samples = np.full((capture.positions[-1] + 1, rows.shape[1]), np.nan)
        samples[capture.positions] = rows
    missing = np.isnan(samples).all(axis=1)
    if missing.any():
        gaps = np.count_nonzero(np.diff(missing, prepend=False) & missing)
        _log.warning(
            "%s: %d samples (%.3g s) are missing, in %d gap%s;"
            " epochs that touch one too long to bridge are left out",
            *(path, missing.sum(), missing.sum() / rate_hz, gaps, "s" * int(gaps > 1)),
        )
    if breaks := sorted({sample for sample in capture.breaks if 0 < sample < len(samples)}):
        samples[breaks] = np.nan
        _log.warning(
            "%s: the recording was interrupted or cut, first at %.1f s (%d in all);"
            " epochs across a cut are left out",
            *(path, breaks[0] / rate_hz, len(breaks)),
        )
    return samples
