"""The drone's interface with recorded riders, and with riders who rest.

python benchmarks/drone.py --recorded EEG/seven-commands
python benchmarks/drone.py --rest

A recorded rider trains on run 1 and flies on run 2, at the recorded 219 ms a flash, with two
regions paired in each sequence. PO8 and Pz stand in for the paper's POz and CPz. Rates are means
over the riders, pauses included. A control with shuffled labels follows; chance is one in eight.
"""

import argparse
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.drone.machine import DroneProtocol
from bci_nodes.paradigms.drone.settings import DroneSettings
from bci_nodes.paradigms.settings import DisplaySettings
from bci_nodes.reading import read_labelled
from p300_sim.paradigms.contract import simulation_of
from p300_sim.paradigms.drone.referee import random_commands
from p300_sim.paradigms.drone.runs import fly
from p300_sim.paradigms.drone.study import study
from p300_sim.referee import Score
from p300_sim.riders.cued_runs import cued_run
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Request
from tables import header, row

OPTIONS = ReadOptions(rate_hz=256, labels=("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"))
STAND_INS = {"POz": "PO8", "CPz": "Pz"}
FIGURES = ("selections", "accuracy", "selection_s", "missions", "wrong_missions", "bits_per_minute")
RIDERS, REST_S = 10, 1800.0


def recorded(folder: Path) -> None:
    sittings = {
        sitting.name: [read_labelled([sitting / f"run{n}.mat"], OPTIONS) for n in (1, 2)]
        for sitting in sorted(folder.iterdir())
    }
    for preset, stand_ins in (("default", {}), ("paper", STAND_INS)):
        header(preset, *FIGURES)
        figures = []
        for name, (train, test) in sittings.items():
            found = study(Request("drone", preset, 1, 0, 1, train, test, stand_ins)).figures
            figures.append([found[key] for key in FIGURES])
            row(name, *figures[-1])
        row("mean", *np.nanmean(np.array(figures, float), axis=0).round(3))

    scores = [shuffled(*runs, seed) for seed, runs in enumerate([*sittings.values()] * 4)]
    header("Selections with shuffled labels", "Right")
    row(sum(s.selections for s in scores), sum(s.right_selections for s in scores))


def shuffled(train: Recording, test: Recording, seed: int) -> Score:
    """The control: a choice is forced after two sequences."""
    model, random = (
        calibrate(train, DEFAULT_DECODER, shuffle_seed=seed).model,
        np.random.default_rng(seed),
    )
    decoder = OnlineDecoder(model, Stopping(rule="fixed", sequences=2))
    seat = Seat(
        RecordedBrain(test, random, 0.0), decoder, DisplaySettings(paradigm="drone").timing, seed
    )
    return fly(seat, DroneProtocol(DroneSettings(), 1), random_commands(4, random), model).score


def rest(seed: int, paused: bool) -> Counter:
    """What a rider who attends to nothing selects. A false pause or wake is undone at once."""
    timing = DisplaySettings(paradigm="drone").timing
    model = calibrate(cued_run("drone", seed, timing), DEFAULT_DECODER).model
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0, simulation_of("drone").physiology)
    seat = Seat(brain, OnlineDecoder(model, Stopping()), timing, seed)
    protocol, counts = DroneProtocol(DroneSettings(), 1), Counter()
    protocol.tick(0)
    for name in ("up", "up_1m"):  # So that there is a move to repeat.
        protocol.select(protocol.offer.trial, name, 1, 0)
    while seat.now_s < REST_S:
        protocol.tick(seat.now_s)
        if not paused:
            protocol.press("space")
        elif protocol.select(protocol.offer.trial, "pause", 1, seat.now_s):
            counts["wakes"] += seat.now_s > 0
        if decision := seat.select(protocol.offer, None, 1.0):
            command = protocol.select(protocol.offer.trial, decision.option, 1, seat.now_s)
            counts["selections"] += 1
            counts["moves"] += bool(command and command.option.magnitude)
    return counts


def resting() -> None:
    header("Screen", "Hours", "False selections", "False moves", "False wakes")
    for paused in (False, True):
        jobs = [partial(rest, seed, paused) for seed in range(RIDERS)]
        total = sum(run_all("Rests", jobs, None), Counter())
        counts = (total[name] for name in ("selections", "moves", "wakes"))
        row("paused" if paused else "first stage", RIDERS * REST_S / 3600, *counts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("--recorded", type=Path, metavar="FOLDER")
    job.add_argument("--rest", action="store_true")
    arguments = parser.parse_args()
    resting() if arguments.rest else recorded(arguments.recorded)
