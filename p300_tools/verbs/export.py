"""p300-nav export"""

import argparse
import tempfile
import warnings
from pathlib import Path

import mne

from bci_nodes.eeg.readers.failures import reading
from bci_nodes.logged import eeg, trials
from bci_nodes.logged.annotations import annotations
from bci_nodes.paradigms.catalogue import paradigms
from p300_core.errors import InputError
from p300_core.logs.reader import read_log
from p300_core.saving import check_beside, write_keeping_earlier
from p300_tools.reports.bids import check_root, write_bids
from p300_tools.reports.exporting import to_raw

_ENDINGS = {"fif": "_raw.fif", "edf": ".edf", "bids": "_bids"}
_LONGEST_EDF_LABEL = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, metavar="LOG")
    add(
        *("-o", "--output"),
        type=Path,
        metavar="PATH",
        help="a file, or for BIDS a folder to make or add to; default: beside the log",
    )
    add("--format", choices=list(_ENDINGS), help="default: by the file's suffix, or else fif")
    add("--subject", type=_label, metavar="LABEL", help="for BIDS; default: 01")
    add("--session", type=_label, metavar="LABEL", help="for BIDS; default: none")


def _label(word: str) -> str:
    if not ((label := word.removeprefix("sub-").removeprefix("ses-")).isalnum() and word.isascii()):
        raise argparse.ArgumentTypeError(f"'{word}' may have only letters and digits")
    return label


def main(arguments: argparse.Namespace) -> dict[str, object]:
    path, (output, kind) = arguments.log, _destination(arguments)
    with reading(path, "a log"), mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of file names, and of padding that MNE marks itself.
        log = read_log(path, (eeg.TOPIC, *trials.TOPICS))
        heard, shown = eeg.logged_eeg(log), trials.logged_trials(log, paradigms())
        unfit = [n for n in heard.labels if len(n) > _LONGEST_EDF_LABEL or not n.isascii()]
        if kind != "fif" and unfit:
            holder = "EDF" if kind == "edf" else "BIDS's BDF"
            raise InputError(
                f"{output}: {holder} cannot hold the name '{unfit[0]:.40}'; export as FIF"
            )
        commands = [(each.time_s, each.option) for each in trials.logged_commands(log)]
        raw = to_raw(heard, annotations(shown, commands), finite=kind != "fif")
        try:
            if kind == "bids":
                check_root(output)
                names = {"subject": arguments.subject or "01", "session": arguments.session}
                output = write_bids(output, names, raw, heard, shown, log.about)
            else:
                check_beside(output, path)
                write_keeping_earlier(output, _encoded(raw, output, kind))
        except OSError as error:
            raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    return {
        "file": str(output),
        "channels": list(heard.labels),
        "rate_hz": heard.rate_hz,
        "samples": heard.length,
        "missing_samples": heard.length - len(heard.values_uv),
        "events": sum(not name.startswith("BAD") for name in raw.annotations.description),
    }


def _destination(arguments: argparse.Namespace) -> tuple[Path, str]:
    path, kind = arguments.log, arguments.format
    output = arguments.output or path.parent / (path.stem + _ENDINGS[kind or "fif"])
    if kind == "bids":
        return output, kind
    if arguments.subject or arguments.session:
        raise InputError("--subject and --session are for --format bids")
    if (suffix := output.suffix.lower()[1:]) not in ([kind] if kind else ("fif", "edf")):
        wanted = f".{kind}" if kind else ".fif or .edf; a folder needs --format bids"
        raise InputError(f"{output}: its name must end in {wanted}")
    return output, suffix


def _encoded(raw: mne.io.RawArray, output: Path, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory(dir=output.parent) as folder:
        draft = Path(folder, f"draft_raw.{suffix}")
        if suffix == "edf":
            raw.export(draft, physical_range="channelwise")
        elif len(raw.save(draft)) > 1:
            raise InputError(f"{output}: a FIF file holds 2 GB at most; export as EDF")
        return draft.read_bytes()
