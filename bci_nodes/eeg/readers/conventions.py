"""The markers of well-known software, which need no flags."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Flashes, Marker
from bci_nodes.eeg.readers.headsets.muse import is_muse
from bci_nodes.eeg.readers.markers import pair, spelling

Samples = dict[str, list[int]]
"""The samples of each marker, by its one spelling."""

_OPENVIBE_LABEL_0 = 33024
_OPENVIBE_TRIAL, _OPENVIBE_TARGET, _OPENVIBE_OTHER = "32773", "33285", "33286"
_TARGET_WORD = re.compile(r"(ovtk_stimulationid_)?target|deviant|oddball")
_OTHER_WORD = re.compile(r"(ovtk_stimulationid_)?non?[_-]?target|standard")
_ESSENTIALS = re.compile(r"p300,[sm],(\d{1,3}),(-?\d{1,3})((?:,\d{1,3})+)")
_FEWEST_TO_GUESS = 20


def by_convention(
    path: Path, markers: Sequence[Marker], labels: Sequence[str], rate_hz: float
) -> Flashes | None:
    origins: dict[str, Samples] = defaultdict(lambda: defaultdict(list))
    for marker in markers:
        origins[marker.origin][spelling(marker.name)].append(marker.sample)
    for convention in (_openvibe, _bci_essentials, _words):
        for samples in origins.values():
            if flashes := convention(dict(samples), rate_hz):
                return flashes
    # Plain numbers in one of several columns could mean anything.
    numeric = [s for s in origins.values() if any(name.lstrip("-").isdecimal() for name in s)]
    return _oddball(path, dict(numeric[0]), is_muse(labels), rate_hz) if len(numeric) == 1 else None


def _openvibe(samples: Samples, rate_hz: float) -> Flashes | None:
    if _OPENVIBE_OTHER not in samples:
        return None
    coded = [
        (at, code) for code in range(1, 32) for at in samples.get(str(_OPENVIBE_LABEL_0 + code), ())
    ]
    flashes = pair(samples.get(_OPENVIBE_TARGET, []), samples[_OPENVIBE_OTHER], coded, rate_hz)
    flashes = replace(flashes, labelled=_OPENVIBE_TARGET in samples)
    return _in_trials(flashes, samples.get(_OPENVIBE_TRIAL, []))


def _bci_essentials(samples: Samples, rate_hz: float) -> Flashes | None:
    """`p300,m,16,1,2,15,5`: of 16 objects, number 1 is the target, and 2, 15 and 5 are lit."""
    found = sorted(
        (at, int(match[1]), int(match[2]), tuple(sorted(map(int, match[3][1:].split(",")))))
        for name in samples
        if (match := _ESSENTIALS.fullmatch(name))
        for at in samples[name]
    )
    # Trials without a cue follow the training. Their flashes would pass for non-targets.
    cued = [flash for flash in found if 0 <= flash[2] < flash[1]]
    if not (found := cued or found):
        return None
    codes = {lit: code for code, lit in enumerate(sorted({lit for *_, lit in found}), 1)}
    objects = range(max(count for _, count, _, _ in found))
    options = (frozenset(codes[lit] for lit in codes if number in lit) for number in objects)
    flashes = Flashes(
        np.array([at for at, *_ in found]),
        np.array([codes[lit] for *_, lit in found]),
        np.array([target in lit for _, _, target, lit in found]),
        labelled=bool(cued),
        options=tuple(option for option in options if option),
    )
    return _in_trials(flashes, samples.get("trialstarted", []))


def _words(samples: Samples, rate_hz: float) -> Flashes | None:
    targets, others = (
        [at for name in samples if pattern.fullmatch(name) for at in samples[name]]
        for pattern in (_TARGET_WORD, _OTHER_WORD)
    )
    return pair(targets, others, [], rate_hz) if targets and others else None


def _oddball(path: Path, samples: Samples, muse: bool, rate_hz: float) -> Flashes | None:
    """Other experiments use these numbers too, but do not make one of them rare."""
    for target, other in (("2", "1"), ("1", "-1")):
        targets, others = samples.get(target, []), samples.get(other, [])
        rare, few = len(targets) < 0.6 * len(others), len(targets + others) < _FEWEST_TO_GUESS
        if muse and target == "2" and others and (rare or few):
            assume(path, "marker 2 is the target and 1 the non-target, as in muse-lsl", warn=False)
            return pair(targets, others, [], rate_hz)
        if rare and not few and set(samples) == {target, other}:
            assume(
                path,
                f"the rare marker {target} is taken for the target and {other} for the non-target;"
                " --target and --non-target say otherwise",
            )
            return pair(targets, others, [], rate_hz)
    return None


def _in_trials(flashes: Flashes, starts: list[int]) -> Flashes:
    if len(starts) < 2:
        return flashes
    # A trial's mark may be logged just after its first flash.
    return replace(flashes, selections=np.searchsorted(starts, flashes.onsets + 2, "right"))
