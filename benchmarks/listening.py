"""Yes or no by sound alone, with synthetic riders.

python benchmarks/listening.py

The manual's AUC of single sounds in `muse/auditory` comes from the study instead. It trains on the
first three files and tests on the last three:

p300-nav study auditory --rider-train FIRST_THREE --rider-test LAST_THREE
    --electrode Cz=TP9 --electrode CPz=TP10 --electrode Pz=AF7
"""

from functools import partial

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.display.sounds import NO, YES
from bci_nodes.paradigms.settings import DisplaySettings
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, listening_layout
from bci_nodes.stimuli.offer import ERASE, VALIDATE, Offer, State
from p300_sim.riders.cued_runs import parameters_for, synthetic_calibration
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.studies.parallel import run_all
from tables import header, row

RIDERS, ANSWERS, PATIENCE_S, REST_S = 6, 10, 90.0, 1200.0
SCREEN = listening_layout(PolarGrid())


def answer(seed: int) -> tuple[list[tuple[str, str | None, float]], int]:
    """What was wanted, what was decided and when; and the validations at rest."""
    parameters = parameters_for("yes-no", "default", seed)
    model = calibrate(synthetic_calibration(parameters), DEFAULT_DECODER).model
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0)
    seat = Seat(
        brain, OnlineDecoder(model, Stopping()), DisplaySettings(paradigm="yes-no").timing, seed
    )
    trials = iter(range(10**6))

    def ask(wanted: str | None) -> tuple[str | None, float]:
        offered, began_s = sum(SCREEN.groups, ()), seat.now_s
        offer = Offer(
            next(trials),
            State.WAITING_VALIDATION,
            SCREEN.options,
            SCREEN.groups,
            offered,
            True,
            audible=True,
        )
        decision = seat.select(offer, wanted, PATIENCE_S)
        return decision and decision.option, seat.now_s - began_s

    answers = [(wanted, *ask(wanted)) for wanted in (VALIDATE, ERASE) * (ANSWERS // 2)]
    false, end_s = 0, seat.now_s + REST_S
    while seat.now_s < end_s:
        false += ask(None)[0] == VALIDATE
    return answers, false


if __name__ == "__main__":
    done = run_all("Riders", [partial(answer, seed) for seed in range(RIDERS)], None)
    header("Wanted", "Right", "Wrong", "Undecided", "Median (s)")
    for wanted, name in ((VALIDATE, YES), (ERASE, NO)):
        made = [(got, time_s) for each, _ in done for asked, got, time_s in each if asked == wanted]
        right, undecided = (sum(got == kind for got, _ in made) for kind in (wanted, None))
        median_s = np.median([time_s for _, time_s in made])
        row(name, right, len(made) - right - undecided, undecided, f"{median_s:.0f}")
    print(
        f"\n{sum(false for _, false in done)} validations in {RIDERS * REST_S / 3600:g} h of rest"
    )
