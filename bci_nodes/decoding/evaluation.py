"""Replays a recording through a model, with the evidence and stopping of a ride."""

import itertools
import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_nodes.decoding.labelled_epochs import Label, replay
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.selector import Decision, Selector
from bci_nodes.decoding.single_trial import Hits, judge
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.eeg.recording import Block, Recording
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

_NOTABLE_ARTEFACTS = 0.1


@dataclass(frozen=True)
class Outcome:
    """Of one block. Options are named by their flash codes, such as `3+8`."""

    wanted: str | None
    """None in an idle block."""
    decisions: tuple[Decision, ...]
    """An idle block is replayed to its end, and can have more than one."""
    duration_s: float

    @property
    def decision(self) -> Decision | None:
        return self.decisions[0] if self.decisions else None


@dataclass(frozen=True)
class Evaluation:
    auc: float
    """Over every whole epoch, artefacts and idle blocks included."""
    outcomes: tuple[Outcome, ...]
    """Empty if the flash codes do not tell the options."""
    hits: Hits
    """With each flash judged alone."""


@dataclass(frozen=True)
class Screen:
    """What the flash codes of a recording mean."""

    names: dict[frozenset[int], str]
    groups: dict[int, tuple[str, ...]]
    """The options that each code lights."""


def evaluate(model: Model, recording: Recording, stopping: Stopping) -> Evaluation:
    flashes = list(replay(recording, model.labels, model.preprocessing))
    whole = [(label.target, epoch) for label, epoch in flashes if epoch]
    if len({target for target, _ in whole}) < 2:
        raise InputError(f"{recording.source}: the test part needs both target and other flashes")
    _report_artefacts([model.gate.complaint(epoch.sizes) for _, epoch in whole], recording.source)
    scores = model.scores(np.stack([epoch.samples for _, epoch in whole]))
    auc = float(roc_auc_score([target for target, _ in whole], scores))
    hits = Hits.of(
        (target, judge(model, epoch, score)[0])
        for (target, epoch), score in zip(whole, scores.tolist(), strict=True)
    )
    if not (screen := screen_of(recording)):
        return Evaluation(auc, (), hits)
    return Evaluation(auc, outcomes(model, stopping, screen, recording, flashes), hits)


def outcomes(
    model: Model,
    stopping: Stopping,
    screen: Screen,
    recording: Recording,
    flashes: Sequence[tuple[Label, Epoch | None]],
) -> tuple[Outcome, ...]:
    """`flashes` are those of the recording, replayed."""
    by_block = defaultdict(list)
    for label, epoch in flashes:
        by_block[label.block].append((label, epoch))
    made = []
    for number, block in enumerate(recording.blocks):
        wanted = screen.names.get(block.target_codes)
        if wanted or (set(block.codes) == set(screen.groups) and not block.targets.any()):
            decisions = _decide(model, stopping, screen, by_block[number], once=bool(wanted))
            made.append(Outcome(wanted, decisions, _duration_s(block, recording.rate_hz)))
    return tuple(made)


def tally(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    asked = [outcome for outcome in outcomes if outcome.wanted]
    idle = [outcome for outcome in outcomes if not outcome.wanted]
    decided = [(outcome.wanted, outcome.decision) for outcome in asked if outcome.decision]
    right = sum(decision.option == wanted for wanted, decision in decided)
    flashes = [decision.flashes for _, decision in decided]
    fired, idle_s = sum(len(o.decisions) for o in idle), sum(o.duration_s for o in idle)
    return {
        "selections": {
            "right": right,
            "wrong": len(decided) - right,
            "undecided": len(asked) - len(decided),
        },
        "idle": {"blocks": len(idle), "fired": sum(bool(outcome.decision) for outcome in idle)},
        "false_per_idle_minute": round(60 * fired / idle_s, 3) if idle_s else None,
        "mean_flashes": round(sum(flashes) / len(flashes), 1) if flashes else None,
    }


def screen_of(recording: Recording) -> Screen | None:
    """As the file states it; else single options, or the rows and columns of a square."""
    codes = sorted({int(code) for block in recording.blocks for code in block.codes})
    wanted = [block.target_codes for block in recording.blocks if block.target_codes]
    options = list(recording.options) or [frozenset([code]) for code in codes]
    if not recording.options and max(map(len, wanted), default=0) > 1:
        half = len(codes) // 2
        options = list(map(frozenset, itertools.product(codes[:half], codes[half:])))
    if codes[0] == 0 or not all(any(attended <= o for o in options) for attended in wanted):
        return None
    names = {option: "+".join(map(str, sorted(option))) for option in options}
    groups = {code: tuple(n for option, n in names.items() if code in option) for code in codes}
    return Screen(names, groups)


def _decide(
    model: Model,
    stopping: Stopping,
    screen: Screen,
    flashes: list[tuple[Label, Epoch | None]],
    once: bool,
) -> tuple[Decision, ...]:
    decisions: list[Decision] = []
    remaining = iter(flashes)
    while not (once and decisions):
        offered, groups = list(screen.names.values()), list(screen.groups.values())
        selector = Selector(model, stopping, offered, groups)
        made = (selector.add(screen.groups[label.code], epoch) for label, epoch in remaining)
        if not (decision := next(filter(None, made), None)):
            break
        decisions.append(decision)
    return tuple(decisions)


def _duration_s(block: Block, rate_hz: float) -> float:
    """Of the flashing."""
    flashes = len(block.onsets)
    return float(np.ptp(block.onsets) / rate_hz * flashes / max(flashes - 1, 1))


def _report_artefacts(complaints: list[str], source: str) -> None:
    spoilt = Counter(filter(None, complaints))
    share = spoilt.total() / len(complaints)
    if share <= _NOTABLE_ARTEFACTS:
        return
    commonest = spoilt.most_common(1)[0][0]
    if spoilt[commonest] > 0.9 * len(complaints) and "units" in commonest:
        raise InputError(f"{source}: {commonest}")
    _log.warning("%s: %.0f%% of the epochs add no evidence (%s)", source, 100 * share, commonest)
