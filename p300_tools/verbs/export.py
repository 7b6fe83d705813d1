"""p300-nav export"""

import argparse
import tempfile
import warnings
from pathlib import Path

import mne

from bci_nodes.eeg.readers.failures import reading
from bci_nodes.logged import eeg, trials
from bci_nodes.paradigms.catalogue import paradigms
from p300_core.errors import InputError
from p300_core.logs.reader import read_log
from p300_core.saving import check_beside, write_keeping_earlier
from p300_tools.reports.exporting import events, to_raw

_FORMATS = ("fif", "edf")
_LONGEST_EDF_LABEL = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, metavar="LOG")
    add("-o", "--output", type=Path, metavar="FILE", help="default: beside the log")
    add("--format", choices=_FORMATS, help="default: by the file's suffix, or else fif")


def main(arguments: argparse.Namespace) -> dict[str, object]:
    path, kind = arguments.log, arguments.format or "fif"
    output = arguments.output or path.parent / (path.stem + ("_raw.fif", ".edf")[kind == "edf"])
    if (suffix := output.suffix.lower()[1:]) not in ([kind] if arguments.format else _FORMATS):
        wanted = f".{kind}" if arguments.format else ".fif or .edf"
        raise InputError(f"{output}: its name must end in {wanted}")
    with reading(path, "a log"), mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of file names, and of padding that MNE marks itself.
        log = read_log(path, (eeg.TOPIC, *trials.TOPICS))
        check_beside(output, path)
        heard = eeg.logged_eeg(log)
        happened = events(trials.logged_trials(log, paradigms()), trials.logged_commands(log))
        raw = to_raw(heard, happened, finite=suffix == "edf")
        write_keeping_earlier(output, _encoded(raw, output, suffix))
    return {
        "file": str(output),
        "channels": list(heard.labels),
        "rate_hz": heard.rate_hz,
        "samples": heard.length,
        "missing_samples": heard.length - len(heard.values_uv),
        "events": sum(not name.startswith("BAD") for name in raw.annotations.description),
    }


def _encoded(raw: mne.io.RawArray, output: Path, suffix: str) -> bytes:
    unfit = [n for n in raw.ch_names if len(n) > _LONGEST_EDF_LABEL or not n.isascii()]
    if suffix == "edf" and unfit:
        raise InputError(f"{output}: EDF cannot hold the name '{unfit[0]:.40}'; export as FIF")
    try:
        with tempfile.TemporaryDirectory(dir=output.parent) as folder:
            draft = Path(folder, f"draft_raw.{suffix}")
            if suffix == "edf":
                raw.export(draft, physical_range="channelwise")
            elif len(raw.save(draft)) > 1:
                raise InputError(f"{output}: a FIF file holds 2 GB at most; export as EDF")
            return draft.read_bytes()
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
