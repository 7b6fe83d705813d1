"""Menus of three sizes, with synthetic riders whose models were calibrated for the wheelchair.

python benchmarks/menu.py
"""

from collections import Counter
from functools import partial

import numpy as np

from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.paradigms.menu.machine import MenuProtocol
from bci_nodes.paradigms.menu.request import MOST_OPTIONS, Menu
from bci_nodes.paradigms.menu.settings import MenuSettings
from bci_nodes.paradigms.settings import DisplaySettings, paradigm_of
from bci_nodes.stimuli.offer import State
from bci_nodes.training import train
from p300_sim.paradigms.menu.referee import MenuReferee
from p300_sim.riders.cued_runs import parameters_for, synthetic_calibration
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.studies.parallel import run_all
from tables import header, row

RIDERS, MENUS, PATIENCE_S, REST_S = 4, 15, 120.0, 450.0
SIZES = (2, 5, MOST_OPTIONS)


def ask(seat: Seat, protocol: MenuProtocol, menu: Menu, rider: MenuReferee | None) -> Counter:
    """One menu, until it is answered or overdue. Without a referee, the rider is at rest."""
    counts: Counter = Counter()
    protocol.open(menu, seat.now_s)
    while not (counts["choices"] or protocol.overdue(seat.now_s)):
        protocol.tick(seat.now_s)
        offer, began_s = protocol.offer, seat.now_s
        wish = rider.wanted(offer, seat.now_s) if rider else None
        decision = seat.select(offer, wish, 1.0)
        counts["time_s"] += (seat.now_s - began_s) * (offer.state is not State.MOVING)
        if decision:
            made = protocol.select(offer.trial, decision.option, decision.probability, seat.now_s)
            counts["unwanted"] += decision.option != wish
            counts["choices"] += bool(made)
            if made and rider:
                rider.see_command(made.option.name, seat.now_s)
    return counts


def sit(seed: int) -> dict[int, tuple[list[Counter], int, Counter]]:
    """For each size: every menu's counts, the wrong choices, and the counts at rest."""
    parameters = parameters_for("wheelchair", "default", seed)
    model = train(synthetic_calibration(parameters), paradigm_of(parameters))[0].model
    found = {}
    for size in SIZES:
        brain = SyntheticBrain(np.random.default_rng([seed, 3, size]), 0.0)
        timing = DisplaySettings(paradigm="menu").timing
        seat = Seat(brain, OnlineDecoder(model, Stopping()), timing, seed)
        protocol, rider = MenuProtocol(MenuSettings(), 1), MenuReferee(0, seed)
        captions = tuple(map(str, range(size)))
        menus = [ask(seat, protocol, Menu(captions, "", PATIENCE_S), rider) for _ in range(MENUS)]
        rest, end_s = Counter(), seat.now_s + REST_S
        while seat.now_s < end_s:
            rest += ask(seat, protocol, Menu(captions, "", end_s - seat.now_s), None)
        found[size] = menus, rider.score.wrong_missions, rest
    return found


if __name__ == "__main__":
    done = run_all("Riders", [partial(sit, seed) for seed in range(RIDERS)], None)
    header(
        *("Options", "Right", "Wrong", "Undecided", "Wrong selections", "Median (s)"),
        *("95th percentile", "False selections at rest", "False choices at rest"),
    )
    for size in SIZES:
        menus = [menu for each in done for menu in each[size][0]]
        wrong = sum(each[size][1] for each in done)
        rest, total = sum((each[size][2] for each in done), Counter()), sum(menus, Counter())
        times_s = np.percentile([menu["time_s"] for menu in menus], (50, 95))
        row(
            *(size, total["choices"] - wrong, wrong, len(menus) - total["choices"]),
            *(total["unwanted"], *(f"{time_s:.1f}" for time_s in times_s)),
            *(rest["unwanted"], rest["choices"]),
        )
    print(f"\nEach size had {RIDERS * REST_S / 3600:g} h of rest")
