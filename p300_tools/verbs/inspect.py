"""p300-nav inspect"""

import argparse
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_eog
from bci_nodes.reading import read_recording
from p300_tools.verbs import recordings

_MOST_MARKERS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    recordings.add_arguments(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    recording = read_recording(arguments.file, recordings.read_options(arguments))
    runs = [samples for samples, _ in recording.runs()]
    markers = list(recording.markers.items())[:_MOST_MARKERS]
    return {
        "channels": list(recording.eeg_labels),
        "eye_channels": [label for label in recording.labels if is_eog(label)],
        "rate_hz": recording.rate_hz,
        "samples": sum(map(len, runs)),
        "missing_samples": sum(int(np.isnan(samples).all(axis=1).sum()) for samples in runs),
        "flashes": recording.flashes,
        "targets": recording.targets,
        "blocks": len(recording.blocks) if recording.flashes else 0,
        "options": len(recording.options),
        "labelled": recording.labelled,
        # Markers are often numbers, or hold spaces and commas, so a count must stand apart.
        "markers": dict(markers) if arguments.json else {f"'{m:.60}'": f"x{n}" for m, n in markers},
        "left_out": dict(recording.left_out) if arguments.json else _by_content(recording.left_out),
        "assumed": list(recording.assumed)
        if arguments.json
        else ". ".join(recording.assumed) or None,
    }


def _by_content(left_out: Mapping[str, str]) -> str | None:
    groups = (
        f"{', '.join(name for name in left_out if left_out[name] == content)} ({content})"
        for content in dict.fromkeys(left_out.values())
    )
    return "; ".join(groups) or None
