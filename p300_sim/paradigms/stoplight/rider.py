"""The synthetic driver, and its calibration."""

import numpy as np

from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.paradigms.stoplight.road import HALT, SLOW, Road
from bci_nodes.stimuli.offer import Flash
from p300_sim.riders.physiology import PARIETAL, SEEN, VERTEX, Physiology, Response, Wave
from p300_sim.riders.synthetic import RATE_HZ, SOURCE, SyntheticBrain

_TAIL_S, _TICK_S = 1.1, 0.05
_LIGHT = Response(
    SEEN.sensory, (), Wave(0.4, 0.07, 24.0, PARIETAL), {SLOW: Wave(1.2, 0.6, -12.0, VERTEX)}
)
"""A P3 after seconds of waiting is large. A slow light evokes the negative wave of expectancy."""
DRIVER = Physiology(("Fz", "Cz", "CPz", "Pz", "P3", "P4", "EOG1", "EOG2"), _LIGHT)


def road_run(seed: int, lights: int = 90, another_day: bool = False) -> Recording:
    """A drive on which the car brakes at every stop light by itself."""
    random = np.random.default_rng([seed, 2])
    brain, road = SyntheticBrain(random, 0.0, DRIVER), Road(random)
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
