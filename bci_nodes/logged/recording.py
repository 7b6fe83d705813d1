"""Reads our own logs. A flash is taken only if the log tells whether it was wanted."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import Channel
from bci_nodes.eeg.readers.capture import Capture, Flashes, Integers, Layout
from bci_nodes.logged import eeg, trials
from bci_nodes.logged.trials import Trial, Witness
from bci_nodes.stimuli.offer import Offer
from p300_core.geometry import Floats
from p300_core.logs.reader import read_log

_log = logging.getLogger(__name__)


def read(paradigms: Mapping[str, trials.Clues], path: Path) -> Capture:
    log = read_log(path, (eeg.TOPIC, *trials.TOPICS))
    heard, shown = eeg.logged_eeg(log), trials.logged_trials(log, paradigms)
    if is_model_labelled(shown):
        warn_of_model_labels(path)
    return Capture(
        [Channel(label, unit="uV") for label in heard.labels],
        heard.values_uv.astype(float),
        heard.rate_hz,
        flashes=flashes_of(shown, heard.locate),
        positions=heard.positions,
        exact_units=True,
        screen_delay_s=float(log.about.get("screen_delay_s", 0)),
    )


def is_model_labelled(shown: list[Trial]) -> bool:
    return any(trial.witness is Witness.VALIDATION for trial in shown)


def warn_of_model_labels(path: Path) -> None:
    _log.warning(
        "%s: its targets are model-labelled, by %s; scores on them flatter the decoder",
        *(path, Witness.VALIDATION.value),
    )


def flashes_of(shown: list[Trial], locate: Callable[[Floats], Integers]) -> Flashes:
    """Only a calibration's have codes: a ride's screen changes, and its flashes may be steered."""
    every = [(trial, flash) for trial in shown for flash in trial.flashes]
    known = [(trial, flash) for trial, flash in every if trial.is_target(flash) is not None]
    coded = bool(known) and all(t.offer.cue and f.options in t.offer.groups for t, f in known)
    taken = known or every
    return Flashes(
        locate(np.array([flash.onset_s for _, flash in taken])),
        np.array([t.offer.groups.index(f.options) + 1 if coded else 0 for t, f in taken], np.int64),
        np.array([bool(trial.is_target(flash)) for trial, flash in taken], bool),
        labelled=bool(known),
        # A light that is not a target is no rest, so single trials are all one block.
        selections=np.array([0 if t.offer.single_trial else t.offer.trial for t, _ in taken]),
        options=_layout(known[0][0].offer) if coded else (),
    )


def _layout(offer: Offer) -> Layout:
    codes = (
        frozenset(offer.groups.index(lit) + 1 for lit in offer.groups if option.name in lit)
        for option in offer.options
    )
    return tuple(filter(None, codes))
