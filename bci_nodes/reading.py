"""Reads recordings: other programs' files, and our own logs, markers and exports."""

from collections.abc import Sequence
from pathlib import Path

from bci_nodes.eeg.readers import Format, ReadOptions, bids_files, read_file
from bci_nodes.eeg.readers.bids import with_sidecars
from bci_nodes.eeg.readers.capture import Capture
from bci_nodes.eeg.recording import Recording, join, refuse_overlap
from bci_nodes.logged import recording
from bci_nodes.logged.exported import with_our_events
from bci_nodes.logged.marked import with_our_markers
from bci_nodes.paradigms.catalogue import paradigms
from p300_core.errors import InputError

_LOG = Format(
    "log", rb"\x89MCAP0\r\n", (".mcap",), lambda path, _: recording.read(paradigms(), path)
)
_AS_THE_FILE_SAYS = ReadOptions()


def read_recording(path: Path, options: ReadOptions = _AS_THE_FILE_SAYS) -> Recording:
    """`path` may also be a BIDS folder that holds one recording."""
    return read_file(bids_files.recording_at(path), options, _LOG, amend=_with_ours)


def _with_ours(path: Path, capture: Capture) -> Capture:
    capture = with_our_markers(path, capture, paradigms())
    if bids_files.is_recording(path):
        return with_our_events(path, with_sidecars(path, capture))
    return capture


def read_labelled(
    paths: Sequence[Path], options: ReadOptions, like: Recording | None = None
) -> Recording:
    """The files as one recording to train or test on, with the channels of `like` or the first."""
    return join([read_recording(path, options) for path in paths], like)


def read_rider(
    train: Sequence[Path], test: Sequence[Path], options: ReadOptions
) -> tuple[Recording, Recording] | tuple[None, None]:
    """What --rider-train and --rider-test name; neither for the synthetic rider."""
    if bool(train) != bool(test):
        raise InputError("--rider-train and --rider-test go together: give both")
    if not train:
        return None, None
    earlier = read_labelled(train, options)
    refuse_overlap(earlier, later := read_labelled(test, options, like=earlier))
    return earlier, later
