"""Recordings of the synthetic rider, as each paradigm's calibration would make them."""

from collections.abc import Sequence

import numpy as np

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.settings import (
    CalibratorSettings,
    DisplaySettings,
    ProtocolSettings,
    extended,
    node_settings,
)
from bci_nodes.stimuli.offer import NOTHING, Flash
from bci_nodes.stimuli.schedule import Timing, group_order
from p300_core.parameters import Parameters
from p300_sim.paradigms.contract import simulation_of
from p300_sim.riders.movement import Posture
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import RATE_HZ, SOURCE, SyntheticBrain

_REFRESH_HZ, _TAIL_S = 60, 1.1


def cued_run(
    paradigm: str,
    seed: int,
    timing: Timing,
    cues: Sequence[str] | int = 20,
    sequences: int = 10,
    posture: Posture = "sitting",
) -> Recording:
    """`cues` are options, or how many to draw. A ride never repeats its noise."""
    random, kind = np.random.default_rng([seed, 2]), paradigms()[paradigm]
    screen = kind.layout(extended(ProtocolSettings)())
    if isinstance(cues, int):
        names = [option.name for option in screen.options if option.name != NOTHING]
        cues = [names[number] for number in random.integers(len(names), size=cues)]
    brain = SyntheticBrain(random, 0.0, simulation_of(paradigm).physiology, posture)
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


def synthetic_calibration(parameters: Parameters) -> Recording:
    """The whole of the calibrator's course, with no early end."""
    rider, timing = parameters.get(RiderSettings), parameters.get(DisplaySettings).timing
    if own := simulation_of(rider.paradigm).calibration:
        return own(parameters)
    course = parameters.get(CalibratorSettings).course
    cues = (course.cues * course.most_targets)[: course.most_targets] or course.most_targets
    return cued_run(rider.paradigm, rider.seed, timing, cues, course.sequences, rider.posture)


def parameters_for(paradigm: str, preset: str, seed: int) -> Parameters:
    """Of the BCI and its rider alone."""
    parameters = Parameters(node_settings() | {"rider": RiderSettings})
    parameters.set_everywhere(paradigm=paradigm, seed=seed)
    parameters.suggest(**paradigms()[paradigm].preset(preset).settings)
    return parameters
