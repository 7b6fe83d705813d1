"""Adds a log's EEG and events to a BIDS data set.

MNE-BIDS writes a data set of this run alone, which is then moved in. Given the lab's own, it would
rewrite their descriptions, and refuse a participant whose age had been filled in.
"""

import itertools
import json
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

import mne

from bci_nodes.eeg.readers.bids_events import NOT_A_NUMBER
from bci_nodes.logged import exported
from bci_nodes.logged.eeg import LoggedEeg
from bci_nodes.logged.recording import flashes_of, is_model_labelled
from bci_nodes.logged.trials import Trial
from p300_core.errors import InputError
from p300_core.files import read_text
from p300_tools.reports.exporting import not_numbers

_DESCRIPTION = "dataset_description.json"
_LISTS = ("participants.tsv", "_scans.tsv")


def check_root(root: Path) -> None:
    if not root.parent.is_dir():
        raise InputError(f"{root}: there is no folder {root.parent}")
    if root.exists() and not root.is_dir():
        raise InputError(f"{root}: it is a file, and BIDS needs a folder")
    if root.exists() and any(root.glob("[!.]*")) and not (root / _DESCRIPTION).exists():
        raise InputError(f"{root}: it is not empty, and has no {_DESCRIPTION}; name a new folder")


def write_bids(
    root: Path,
    names: Mapping[str, str | None],
    raw: mne.io.RawArray,
    eeg: LoggedEeg,
    trials: list[Trial],
    about: Mapping[str, str],
) -> Path:
    """`names` are the subject and the session. The run is the first that is free."""
    import mne_bids

    task = re.sub(r"[^a-zA-Z0-9]", "", about.get("paradigm", "")) or "p300"
    task += "Calibration" * (about.get("kind") == "calibration")
    wanted = mne_bids.BIDSPath(**names, task=task, datatype="eeg", root=root)
    taken = [file.name for file in wanted.directory.glob(f"{wanted.basename}_run-*")]
    runs = [int(found[1]) for name in taken if (found := re.search(r"_run-(\d+)_", name))]
    run = next(number for number in itertools.count(1) if number not in runs)
    root.mkdir(0o700, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=root) as folder:
        # Beside an electrode that railed once, EDF's 16 bits would leave steps of microvolts.
        raw.export(samples := Path(folder, "samples.bdf"), physical_range="channelwise")
        eyes = [raw.ch_names[column] for column in mne.pick_types(raw.info, eog=True)]
        stored = mne.io.read_raw_bdf(samples, eog=eyes, stim_channel=None)
        draft = wanted.copy().update(run=f"{run:02}", root=Path(folder, "draft"))
        draft.root.mkdir()
        mne_bids.make_dataset_description(path=draft.root, name="P300 recordings by p300_nav")
        file = mne_bids.write_raw_bids(stored, draft, event_id=_values(stored)).fpath
        _add_ours(file, eeg, trials, float(about.get("screen_delay_s", 0)))
        _move_in(draft.root, root)
        return root / file.relative_to(draft.root)


def _values(raw: mne.io.BaseRaw) -> dict[str, int]:
    """So that 1 and 2 mean the same in every run."""
    names = dict.fromkeys(("nontarget", "target", *sorted(raw.annotations.description)))
    return {name: value for value, name in enumerate(names, 1)}


def _add_ours(file: Path, eeg: LoggedEeg, trials: list[Trial], screen_delay_s: float) -> None:
    flashes = flashes_of(trials, eeg.locate)
    extras = exported.Extras(
        options=tuple(tuple(sorted(codes)) for codes in flashes.options),
        screen_delay_s=screen_delay_s,
        model_labelled=is_model_labelled(trials),
    )
    # MNE-BIDS takes every BDF file for BioSemi's.
    described = {"Manufacturer": "n/a", exported.KEY: extras.model_dump(mode="json")}
    _extend_json(file.with_suffix(".json"), described)
    events = file.with_name(file.name.removesuffix("eeg.bdf") + "events.tsv")
    if not events.exists():
        return
    cells, spoilt = exported.cells_of(flashes), not_numbers(eeg)
    header, *rows = (line.split("\t") for line in read_text(events, 2**31).splitlines())
    for row in rows:
        event = dict(zip(header, row, strict=True))
        first, count = int(event["sample"]), round(float(event["duration"]) * eeg.rate_hz)
        own = cells.get(first) if event["trial_type"].partition("/")[0] == "flash" else None
        channels = spoilt.get((first, count), ()) if event["trial_type"] == NOT_A_NUMBER else ()
        row += [*map(str, own or ["n/a"] * len(exported.COLUMNS)), "|".join(channels) or "n/a"]
    header += [*exported.COLUMNS, "channel"]
    events.write_text("".join("\t".join(row) + "\n" for row in (header, *rows)), "utf-8")
    columns = {name: {"Description": text} for name, text in exported.COLUMNS.items()}
    columns["channel"] = {"Description": f"Those that {NOT_A_NUMBER} is about.", "Delimiter": "|"}
    _extend_json(events.with_suffix(".json"), columns)


def _extend_json(file: Path, more: Mapping[str, object]) -> None:
    file.write_text(json.dumps(json.loads(read_text(file)) | dict(more), indent=4) + "\n", "utf-8")


def _move_in(draft: Path, root: Path) -> None:
    """Of what is there, only the lists change: they get a row. All else is the owner's alone."""
    for ours, theirs in (("README", "README*"), ("participants.json", "participants.tsv")):
        if any(root.glob(theirs)):
            (draft / ours).unlink()
    moves = [(new, root / new.relative_to(draft)) for new in sorted(draft.rglob("*"))]
    rows = {old: _row(new, old) for new, old in moves if old.name.endswith(_LISTS) and old.exists()}
    for new, place in moves:
        if new.is_dir():
            place.mkdir(0o700, exist_ok=True)
        elif not os.path.lexists(place):
            new.chmod(0o600)
            new.rename(place)
    for place in filter(rows.get, rows):
        with place.open("a", encoding="utf-8") as file:
            file.write(rows[place])


def _row(new: Path, old: Path) -> str:
    """What to append to `old`, in its own columns; nothing if it lists that one already."""
    names, cells = (line.split("\t") for line in read_text(new).splitlines())
    text = read_text(old)
    header, *rows = (line.split("\t") for line in text.splitlines())
    if names[0] not in header or b"\0" in old.read_bytes():
        raise InputError(f"{old}: it is not a UTF-8 table with a column {names[0]}")
    if any(cells[0] in row for row in rows):
        return ""
    row, ending = dict(zip(names, cells, strict=True)), "\r\n" if "\r\n" in text else "\n"
    line = "\t".join(row.get(name, "n/a") for name in header)
    return ending * (not text.endswith("\n")) + line + ending
