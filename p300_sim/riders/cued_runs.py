"""Recordings of the synthetic rider, as each paradigm's calibration would make them."""

from collections.abc import Sequence

import numpy as np

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.paradigms.catalogue import PARADIGMS
from bci_nodes.paradigms.offer import NOTHING, Flash
from bci_nodes.paradigms.polar_grid import PolarGrid
from bci_nodes.paradigms.road import HALT, SLOW, Road
from bci_nodes.paradigms.schedule import Timing, group_order
from p300_sim.riders.movement import Posture
from p300_sim.riders.synthetic import RATE_HZ, SOURCE, SyntheticBrain

_REFRESH_HZ, _TAIL_S, _TICK_S = 60, 1.1, 0.05


def cued_run(
    paradigm: str,
    seed: int,
    timing: Timing,
    cues: Sequence[str] | int = 20,
    sequences: int = 10,
    posture: Posture = "sitting",
) -> Recording:
    """`cues` are options, or how many to draw. A ride never repeats its noise."""
    random, kind = np.random.default_rng([seed, 2]), PARADIGMS[paradigm]
    screen = kind.calibration_screen(PolarGrid())
    if isinstance(cues, int):
        names = [option.name for option in screen.options if option.name != NOTHING]
        cues = [names[number] for number in random.integers(len(names), size=cues)]
    brain = SyntheticBrain(random, 0.0, paradigm, posture)
    slot_s = sum(round(_REFRESH_HZ * s) for s in (timing.flash_s, timing.gap_s)) / _REFRESH_HZ
    now_s, pieces, flashes = 0.0, [], []
    for cue in cues:
        now_s += max(timing.pause_s, 1.0)
        order = group_order(len(screen.groups), random)
        for _ in range(sequences * len(screen.groups)):
            lit = screen.groups[next(order)]
            brain.see(Flash(0, now_s, lit), cue, kind.audible)
            flashes.append((round(now_s * RATE_HZ), screen.groups.index(lit) + 1, cue in lit))
            now_s += slot_s
        now_s += _TAIL_S
        pieces.append(brain.until(now_s)[1])
    samples, parts = np.concatenate(pieces), np.split(np.array(flashes), len(cues))
    blocks = (Block(samples, part[:, 0], part[:, 1], part[:, 2] > 0) for part in parts)
    return Recording(SOURCE, brain.labels, RATE_HZ, tuple(blocks))


def road_run(seed: int, lights: int = 90, another_day: bool = False) -> Recording:
    """A drive on which the car brakes at every stop light by itself."""
    random = np.random.default_rng([seed, 2])
    brain, road = SyntheticBrain(random, 0.0, "stoplight"), Road(random)
    if another_day:
        brain.refit_cap()
    now_s, brake_s, pieces, flashes = 0.0, np.inf, [], []
    while road.passed < lights:
        now_s, before = now_s + _TICK_S, road.scene.light
        if now_s >= brake_s:
            road.brake(now_s)
            brake_s = np.inf
        road.tick(now_s)
        if (light := road.scene.light) != before and light in (SLOW, HALT):
            pieces.append(brain.until(now_s - 1)[1])
            brain.see(Flash(0, now_s, (light,)), HALT)
            flashes.append((round(now_s * RATE_HZ), 1 + (light == HALT)))
            brake_s = now_s + _TAIL_S if light == HALT else brake_s
    samples, (onsets, codes) = np.concatenate([*pieces, brain.until(now_s)[1]]), np.array(flashes).T
    return Recording(SOURCE, brain.labels, RATE_HZ, (Block(samples, onsets, codes, codes == 2),))
