"""Replays a recording through a model, and scores what the decoder of a ride makes of it."""

import itertools
import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_nodes.decoding.labelled_epochs import replay
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.player import Outcome, Player, Screen
from bci_nodes.decoding.single_trial import Hits, judge
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.recording import Block, Recording
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

_NOTABLE_ARTEFACTS = 0.1


@dataclass(frozen=True)
class Evaluation:
    auc: float
    """Over every whole epoch, artefacts and idle blocks included."""
    outcomes: tuple[Outcome, ...]
    """Empty if the flash codes do not tell the options."""
    hits: Hits
    """With each flash judged alone."""


def evaluate(model: Model, recording: Recording, stopping: Stopping) -> Evaluation:
    screen, player = screen_of(recording), Player(model, stopping, recording)
    made = tuple(player.outcomes(screen))
    electrodes = player.decoder.electrodes
    flashes = replay(_silenced(recording, electrodes.labels), model.labels, model.preprocessing)
    whole = [(label.target, mended) for label, e in flashes if (mended := electrodes.mended(e))]
    if len({target for target, _ in whole}) < 2:
        raise InputError(f"{recording.source}: the test part needs both target and other flashes")
    _report_artefacts([model.gate.complaint(epoch.sizes) for _, epoch in whole], recording.source)
    for remark in filter(None, (electrodes.notice, *dict.fromkeys(o.halt for o in made))):
        _log.warning("%s: %s", recording.source, remark)
    scores = model.scores(np.stack([epoch.samples for _, epoch in whole]))
    auc = float(roc_auc_score([target for target, _ in whole], scores))
    hits = Hits.of(
        (target, judge(model, epoch, score)[0])
        for (target, epoch), score in zip(whole, scores.tolist(), strict=True)
    )
    return Evaluation(auc, made, hits)


def _silenced(recording: Recording, labels: Sequence[str]) -> Recording:
    """So that an electrode that is not a number spoils no epoch."""
    columns, blocks = find_channels(labels, recording.labels, recording.source), list[Block]()
    for samples, run in recording.runs() if labels else ():
        samples = samples.copy()
        samples[:, columns] = np.nan_to_num(samples[:, columns], posinf=0, neginf=0)
        blocks += [replace(block, samples=samples) for block in run]
    return replace(recording, blocks=tuple(blocks) or recording.blocks)


def tally(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    asked = [outcome for outcome in outcomes if outcome.wanted]
    idle = [outcome for outcome in outcomes if not outcome.wanted]
    decided = [(outcome.wanted, outcome.decision) for outcome in asked if outcome.decision]
    right = sum(decision.option == wanted for wanted, decision in decided)
    flashes = [decision.flashes for _, decision in decided]
    times_s = [outcome.decided_s for outcome in asked if outcome.decision]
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
        "mean_decision_s": round(sum(times_s) / len(times_s), 2) if times_s else None,
        "halted_blocks": sum(bool(outcome.halt) for outcome in outcomes),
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


def _report_artefacts(complaints: list[str], source: str) -> None:
    spoilt = Counter(filter(None, complaints))
    share = spoilt.total() / len(complaints)
    if share <= _NOTABLE_ARTEFACTS:
        return
    commonest = spoilt.most_common(1)[0][0]
    if spoilt[commonest] > 0.9 * len(complaints) and "units" in commonest:
        raise InputError(f"{source}: {commonest}")
    _log.warning("%s: %.0f%% of the epochs add no evidence (%s)", source, 100 * share, commonest)
