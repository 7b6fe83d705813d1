"""The drone as its paper flew it.

Calibration trains on two trials of Up, then records 32 trials of 20 sequences, with a minute's rest
after every eight. Each R is judged by the first R sequences of those trials. The search starts at R
= 10, and goes down while 90% of the trials stay right, or else up until they are.
"""

from bci_nodes.decoding.papers import MOST_REPETITIONS, TRAINING_TRIALS
from bci_nodes.paradigms.contract import Preset
from bci_nodes.paradigms.drone.layout import FIRST_STAGE, REGIONS
from p300_core.drone import UP

BETWEEN_SELECTIONS_S = 4.1
"""1.1 s for the last response, and 3 s to read the screen."""
_CUES = [UP] * TRAINING_TRIALS + [option.name for option in FIRST_STAGE.options] * 4
_COURSE = {
    "cues": _CUES,
    "most_targets": len(_CUES),
    "sequences": MOST_REPETITIONS,
    "good_auc": 1.0,
    "rests_after": list(range(TRAINING_TRIALS + REGIONS, len(_CUES), REGIONS)),
}

PAPER = Preset(
    "nearest",
    {
        "display": {"timing": {"pause_s": 3.0}, "large_flashes": True},
        "decoder": {"stopping": {"rule": "fixed"}},
        # Fixed stopping chooses even when nobody attends, so it would end a pause by itself.
        "protocol": {"drone": {"wake_by_eeg": False, "second_stage_s": 120.0}},
        "calibrator": {"course": _COURSE},
    },
    lambda repetitions: {
        "decoder": {"stopping": {"sequences": repetitions}},
        "bridge": {"move_s": 2 * (repetitions + BETWEEN_SELECTIONS_S)},  # Two selections.
    },
)
