"""Reads our own marker stream back from a recording, as the log of that run would be read."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from bci_nodes.decoding.decision import Decision
from bci_nodes.eeg.readers.capture import Capture, Marker
from bci_nodes.logged import markers
from bci_nodes.logged.annotations import annotations
from bci_nodes.logged.markers import CommandEvent, Event, StateEvent
from bci_nodes.logged.recording import flashes_of, is_model_labelled, warn_of_model_labels
from bci_nodes.logged.trials import Clues, History, trials_of
from bci_nodes.stimuli.offer import Flash, Offer, Option
from p300_core.errors import InputError

_log = logging.getLogger(__name__)


def with_our_markers(path: Path, capture: Capture, paradigms: Mapping[str, Clues]) -> Capture:
    """Ours become its flashes, and take the names that they have in an export."""
    others = [marker for marker in capture.markers if not markers.is_ours(marker.name)]
    if len(others) == len(capture.markers):
        return capture
    found = _events(path, [marker for marker in capture.markers if markers.is_ours(marker.name)])
    events = sorted(found, key=lambda event: event.time_s)
    placed = {event.time_s: marker for event, marker in found.items()}
    history = _history(events)
    _refuse_two_rides(path, history.flashes)
    shown = trials_of(history, paradigms)
    if is_model_labelled(shown):
        warn_of_model_labels(path)
    if lone := len(history.flashes) - sum(len(trial.flashes) for trial in shown):
        _log.warning("%s: left out %d flashes whose trial began before the recording", path, lone)

    flashes = flashes_of(shown, lambda times_s: np.array([placed[t].sample for t in times_s], int))
    commands = [(e.time_s, e.option) for e in events if isinstance(e, CommandEvent)]
    named = [replace(placed[time_s], name=name) for time_s, name in annotations(shown, commands)]
    delays_s = [event.screen_delay_s for event in events if isinstance(event, StateEvent)]
    return replace(
        capture,
        markers=others + named,
        flashes=flashes if len(flashes.onsets) else capture.flashes,
        screen_delay_s=delays_s[-1] if delays_s else 0.0,
    )


def _events(path: Path, ours: Sequence[Marker]) -> dict[Event, Marker]:
    """Each once, although a recorder that reconnects is told the state again."""
    parsed = [(markers.parse(path, marker.name), marker) for marker in ours]
    if damaged := sum(event is None for event, _ in parsed):
        _log.warning("%s: left out %d of p300_nav's markers, which are damaged", path, damaged)
    return {event: marker for event, marker in parsed if event}


def _history(events: Sequence[Event]) -> History:
    history = History([], [], [], [], [], events[-1].time_s if events else 0.0)
    for each in events:
        match each:
            case StateEvent():
                history.offers.append((each.time_s, each.paradigm, _offer(each)))
            case markers.FlashEvent():
                history.flashes.append(Flash(each.trial, each.time_s, each.options))
            case markers.SelectionEvent():
                decision = Decision(each.option, each.probability, each.flashes, each.stimulus)
                history.selections.append((each.time_s, each.trial, decision))
            case markers.KeyEvent():
                history.keys.append((each.time_s, each.key))
            case markers.WishEvent():
                history.wishes.append((each.time_s, each.trial, each.option))
    return history


def _offer(event: StateEvent) -> Offer:
    options = tuple(Option(name, "") for name in event.options)
    more = event.model_dump(include={"cue", "pending", "single_trial"})
    return Offer(event.trial, event.state, options, event.groups, **more)


def _refuse_two_rides(path: Path, flashes: Sequence[Flash]) -> None:
    """In one ride a trial's flashes follow each other."""
    turns = [trial for trial, _ in groupby(flash.trial for flash in flashes)]
    if len(turns) > 2 * len(set(turns)):
        raise InputError(
            f"{path}: it has the markers of two rides at once; name one with --xdf-stream,"
            " or record only one"
        )
