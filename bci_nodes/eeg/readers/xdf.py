"""Reads LabRecorder's XDF files: one stream of EEG, and the markers beside it."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import listed
from bci_nodes.eeg.readers.capture import Capture, Channel, numbered
from bci_nodes.eeg.readers.clock import fit_clock
from bci_nodes.eeg.readers.counters import count, counter_column
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.xdf_markers import holds_markers, markers
from bci_nodes.eeg.readers.xdf_streams import Stream, load
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

_EEG_KINDS = (("eeg", "exg"), ("signal",))
"""In order of preference. OpenViBE calls whatever it sends a signal."""


def read(path: Path, options: ReadOptions) -> Capture:
    streams = load(path)
    if absent := [name for name in options.xdf_streams if name not in (s.name for s in streams)]:
        raise InputError(f"{path}: no stream '{absent[0]}' (it has {_listed(streams)})")
    wanted = [stream for stream in streams if stream.name in options.xdf_streams]
    eeg = _eeg_stream(path, streams, wanted)
    channels, values = _channels(path, eeg), np.asarray(eeg.rows, float)
    counter = counter_column([channel.label for channel in channels])
    counted = None if counter is None else count(values[:, counter])
    clock = fit_clock(path, eeg.stamps, eeg.stated_hz or None, options.rate_hz, counted)
    sources = [s for s in wanted if s is not eeg] or list(filter(holds_markers, streams))
    return Capture(
        channels,
        values,
        clock.rate_hz,
        [marker for stream in sources for marker in markers(path, stream, clock)],
        positions=clock.positions,
        breaks=clock.positions[clock.resets].tolist(),
    )


def _eeg_stream(path: Path, streams: list[Stream], wanted: list[Stream]) -> Stream:
    signals = [s for s in streams if len(s.stamps) > 1 and not holds_markers(s, s in wanted)]
    typed = ([stream for stream in signals if stream.kind in kinds] for kinds in _EEG_KINDS)
    found = [stream for stream in signals if stream in wanted] or next(filter(None, typed), [])
    if len(found) > 1:
        raise InputError(
            f"{path}: it has several EEG streams ({_listed(found)}); name one with --xdf-stream"
        )
    if not found:
        raise InputError(
            f"{path}: no stream of type EEG has samples (it has {_listed(streams)});"
            " --xdf-stream takes one of another type"
        )
    return found[0]


def _channels(path: Path, stream: Stream) -> list[Channel]:
    described, width = stream.described, stream.rows.shape[1]
    if described and len(described) != width:
        _log.warning("%s: it describes %d of %d channels; numbered", path, len(described), width)
    return described if len(described) == width else numbered(width)


def _listed(streams: Sequence[Stream]) -> str:
    return listed([f"'{stream.name}'" for stream in streams]) or "none"
