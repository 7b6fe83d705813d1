"""How a model would do on a screen, simulated by drawing from its out-of-fold scores.

The draws are independent, and the rider stays as in calibration, so a ride may be slower.
"""

from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.calibration import Calibration
from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.model import MOST_EVIDENCE
from bci_nodes.decoding.selector import most_evidence
from bci_nodes.decoding.stages import SHARES
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.stimuli.offer import Layout
from bci_nodes.stimuli.schedule import Timing, group_order
from p300_core.geometry import Floats

PATIENCE_S = 60.0
_SELECTIONS, _FIXED_SELECTIONS, _MOST_SEQUENCES = 300, 2000, 15


@dataclass(frozen=True, eq=False)
class Forecast:
    options: int
    accuracy_by_sequences: Floats
    """Of fixed stopping after 1, 2 and more sequences."""
    sequence_s: float
    times_s: Floats
    """Of dynamic stopping, from the offer to the decision; infinite if beyond PATIENCE_S."""
    right: int
    wrong: int

    @property
    def expected_s(self) -> float | None:
        """The mean, counting an undecided one as PATIENCE_S; None if over a tenth are."""
        if np.isinf(self.times_s).mean() > 0.1:
            return None
        return float(np.minimum(self.times_s, PATIENCE_S).mean())


def forecast(
    calibration: Calibration, screen: Layout, timing: Timing, stopping: Stopping
) -> Forecast:
    model, epochs = calibration.model, calibration.epochs
    random = np.random.default_rng(0)
    lit = np.array([[option.name in group for option in screen.options] for group in screen.groups])
    groups, options = lit.shape
    trusts = map(model.gate.trust, epochs.sizes)
    ratios = (model.evidence_slope * calibration.scores + model.evidence_offset) * list(trusts)
    clip = most_evidence(stopping, options) if model.stages else MOST_EVIDENCE
    ratios = ratios.clip(-clip, clip)
    spoilt = calibration.artefacts / (calibration.artefacts + len(ratios))

    def draw(values: Floats, target: np.ndarray) -> Floats:
        hits, misses = values[epochs.targets], values[epochs.attending & ~epochs.targets]
        drawn = np.where(target, *(random.choice(kind, target.shape) for kind in (hits, misses)))
        return drawn * (random.random(target.shape) >= spoilt)

    wanted = random.integers(options, size=_FIXED_SELECTIONS)
    attended = np.broadcast_to(lit.T[wanted], (_MOST_SEQUENCES, len(wanted), groups))
    centred = calibration.scores - calibration.scores.mean()
    choices = (draw(centred, attended).cumsum(axis=0) @ lit).argmax(axis=2)

    sequence_s = groups * (timing.flash_s + timing.gap_s) + timing.sequence_gap_s
    delay_s = timing.pause_s + model.preprocessing.epoch_s * (SHARES[1] if model.stages else 1)
    most = max(round((PATIENCE_S - delay_s) / sequence_s * groups), 1)
    times_s, right = np.full(_SELECTIONS, np.inf), []
    for number, option in enumerate(wanted[:_SELECTIONS]):
        flashes = lit[np.fromiter(group_order(groups, random), int, most)]
        evidence = Evidence([option.name for option in screen.options])
        for count, (flash, ratio) in enumerate(
            zip(flashes, draw(ratios, flashes[:, option]), strict=True)
        ):
            evidence.add(flash, ratio)
            if ratio > 0 and (belief := evidence.posterior()[:-1]).max() >= stopping.confidence:
                times_s[number] = delay_s + count * sequence_s / groups
                right.append(belief.argmax() == option)
                break
    accuracy = (choices == wanted).mean(axis=1)
    return Forecast(options, accuracy, sequence_s, times_s, right.count(True), right.count(False))
