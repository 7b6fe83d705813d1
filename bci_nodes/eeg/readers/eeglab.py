"""Reads continuous EEGLAB datasets through MNE."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from bci_nodes.eeg.readers.capture import Capture
from bci_nodes.eeg.readers.mat_variables import load_nested
from bci_nodes.eeg.readers.mne_raw import capture_raw, linked, read_raw
from bci_nodes.eeg.readers.options import ReadOptions
from p300_core.errors import InputError
from p300_core.files import find_beside

_VALUE_BYTES = 4


def is_dataset(variables: Sequence[str]) -> bool:
    return "EEG" in variables or {"nbchan", "srate", "data"} <= set(variables)


def read(path: Path, options: ReadOptions) -> Capture:
    fields = load_nested(path)
    fields = fields.get("EEG", fields)
    if not isinstance(fields, dict) or "data" not in fields:
        raise InputError(f"{path}: its variable EEG is not an EEGLAB dataset")
    if fields.get("trials", 1) > 1:
        raise InputError(f"{path}: it is cut into epochs; give the continuous dataset")

    files = {"recording.set": path}
    if isinstance(fields["data"], str):
        name = PureWindowsPath(fields["data"]).name
        # A pair that was renamed or copied still names the old file inside.
        samples = find_beside(path, f"{path.stem}.fdt") or find_beside(path, name)
        if samples is None:
            raise InputError(f"{path}: its samples are in {name}, which is not beside it")
        size, expected = samples.stat().st_size, fields["nbchan"] * fields["pnts"] * _VALUE_BYTES
        if size != expected:
            raise InputError(f"{path}: {samples.name} has {size} bytes, not {int(expected)}")
        files["recording.fdt"] = samples
    with linked(files) as folder:
        return capture_raw(read_raw(path, "read_raw_eeglab", folder / "recording.set"))
