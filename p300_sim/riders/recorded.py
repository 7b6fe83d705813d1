"""A rider made of a real recording.

The EEG and the times of the flashes are played as recorded. Only the flash codes are relabelled:
those that the person attended to become the wanted option's groups, the others are dealt out at
random, and any left over light nothing. Every group still flashes once a sequence, so the flashes
alone say nothing of what is wanted.

Where options flash singly and the recording has too few codes, some flashes light two options.
The pairs are drawn for each sequence, without regard to what is wanted.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.stimuli.offer import Flash, Offer
from p300_core.errors import InputError
from p300_core.geometry import Floats

_LEAD_IN_S = 1.5
"""Played before the first flash, so that the decoder's filter has settled after the splice."""
_TAIL_S = 1.1
"""Played after a block's last flash, to complete its epoch."""
_DEALS = 20
"""Tries to light no option twice running. The recording itself may flash its target so."""
_Lights = dict[int, tuple[str, ...]]
"""The options that each code lights."""


@dataclass(frozen=True)
class _Cue:
    flash: Flash
    sequence: tuple[int, int]
    """The block, and the sequence within it."""


def usable_blocks(recording: Recording, groups: int) -> list[Block]:
    """The blocks that can stand in for rows and columns; raises InputError if there is none."""
    blocks = [
        block
        for block in recording.blocks
        if len(block.target_codes) == 2 and len(set(block.codes)) >= groups
    ]
    if not blocks:
        raise InputError(
            f"{recording.source}: a recorded rider needs rows and columns, with {groups} or more"
            " flash codes and two target codes in a block"
        )
    return blocks


def blocks_for(recording: Recording, groups: tuple[tuple[str, ...], ...]) -> list[Block]:
    """Likewise, for any screen."""
    if not _flash_singly(groups):
        return usable_blocks(recording, len(groups))
    fewest = math.ceil(len(groups) / 2)
    blocks = [
        block
        for block in recording.blocks
        if block.target_codes and len(set(block.codes) - block.target_codes) + 1 >= fewest
    ]
    if not blocks:
        raise InputError(
            f"{recording.source}: a recorded rider needs {fewest} or more flash codes in a block,"
            " and a target"
        )
    return blocks


def _flash_singly(groups: tuple[tuple[str, ...], ...]) -> bool:
    return all(len(group) == 1 for group in groups)


class RecordedBrain:
    """Serves each selection from the next unused sequences of the recording.

    The first flash of a selection comes no sooner than `pause_s` after its offer.
    """

    def __init__(
        self, recording: Recording, random: np.random.Generator, start_s: float, pause_s: float = 0
    ) -> None:
        self._pause = round(pause_s * recording.rate_hz)
        self.labels, self.rate_hz = recording.labels, recording.rate_hz
        self._recording = recording
        self._random = random
        self._start_s = start_s
        self._made = 0
        self._tape = np.empty((0, len(self.labels)))
        self._cues: deque[_Cue] = deque()
        self._task: tuple[Offer, str] | None = None
        self._next = (0, 0)
        self._last: tuple[int, int] | None = None
        self._served: set[tuple[int, int]] = set()
        self.reused_sequences = 0

    def attend(self, offer: Offer, wanted: str | None) -> None:
        """Ends the stretch in play, and begins one for this trial if anything is wanted."""
        self._task = (offer, wanted) if wanted and offer.flashing else None
        self._tape, self._last = self._tape[:0], None
        self._cues.clear()

    def flashes(self, until_s: float) -> list[Flash]:
        """The flashes that are due by `until_s` and have not been handed out."""
        due = []
        while self._cues and self._cues[0].flash.onset_s <= until_s:
            cue = self._cues.popleft()
            if cue.sequence != self._last:
                self.reused_sequences += cue.sequence in self._served
                self._served.add(cue.sequence)
                self._last, self._next = cue.sequence, (cue.sequence[0], cue.sequence[1] + 1)
            due.append(cue.flash)
        return due

    def until(self, now_s: float) -> tuple[float, Floats]:
        """The time of the next sample, and the samples from it up to `now_s`."""
        count = max(math.floor((now_s - self._start_s) * self.rate_hz) - self._made, 0)
        while len(self._tape) < count:
            more = self._next_stretch(*self._task) if self._task else self._rest()
            self._tape = np.concatenate([self._tape, more])
        first_s = self._start_s + self._made / self.rate_hz
        samples, self._tape = self._tape[:count], self._tape[count:]
        self._made += count
        return first_s, samples

    def _rest(self) -> Floats:
        """Between selections, the EEG from before the recording's first flash is looped."""
        block = self._recording.blocks[0]
        return block.samples[: max(block.onsets[0], round(self.rate_hz))]

    def _next_stretch(self, offer: Offer, wanted: str) -> Floats:
        """Cues the rest of a block, and returns its EEG."""
        blocks = blocks_for(self._recording, offer.groups)
        number, sequence = self._next
        if sequence * len(set(blocks[number].codes)) >= len(blocks[number].codes):
            number, sequence = (number + 1) % len(blocks), 0
        block = blocks[number]
        per_sequence = len(set(block.codes))
        onsets = block.onsets[sequence * per_sequence :]
        first = max(onsets[0] - round(_LEAD_IN_S * self.rate_hz), 0)
        wait = 0 if self._last or self._cues else max(self._pause - (onsets[0] - first), 0)
        shift = self._made + len(self._tape) + wait - first
        singly = _flash_singly(offer.groups)
        lit: tuple[str, ...] = ()
        lights = {} if singly else self._relabel(block, offer, wanted)
        for index, onset in enumerate(onsets, sequence * per_sequence):
            if singly and index % per_sequence == 0:
                lights = self._deal(block, offer, wanted, block.codes[index], lit)
            lit = lights.get(block.codes[index], ())
            flash = Flash(offer.trial, self._start_s + (onset + shift) / self.rate_hz, lit)
            self._cues.append(_Cue(flash, (number, index // per_sequence)))
        stretch = block.samples[first : onsets[-1] + round(_TAIL_S * self.rate_hz)]
        return np.pad(stretch, ((wait, 0), (0, 0)), "edge")

    def _relabel(self, block: Block, offer: Offer, wanted: str) -> _Lights:
        attended = [index for index, group in enumerate(offer.groups) if wanted in group]
        ignored = [index for index in range(len(offer.groups)) if index not in attended]
        targets = self._random.permutation(sorted(block.target_codes))
        others = self._random.permutation(sorted(set(block.codes) - block.target_codes))
        return dict(zip([*targets, *others], map(offer.lit_by, attended + ignored), strict=False))

    def _deal(
        self, block: Block, offer: Offer, wanted: str, opening: int, just_lit: tuple[str, ...]
    ) -> _Lights:
        """For one sequence, which begins with the code `opening`, after a flash of `just_lit`."""
        random, others = self._random, sorted(set(block.codes) - block.target_codes)
        for _ in range(_DEALS):
            names = random.permutation(offer.offered).tolist()
            count = min(len(names), len(others) + 1)
            flashes = [tuple(sorted(names[first::count])) for first in range(count)]
            flashes.sort(key=lambda lit: wanted not in lit)
            codes = [min(block.target_codes), *random.permutation(others)]
            lights = dict(zip(codes, flashes, strict=False))
            if not set(lights.get(opening, ())) & set(just_lit):
                break
        return lights
