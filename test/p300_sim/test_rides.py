"""Whole rides with the nodes' cores. test/system runs them through ROS and LSL."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import binom

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.stimuli.schedule import Timing
from p300_sim.paradigms.wheelchair.ride import Ride
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.readers import load_circuit
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from support import ROBOT


@cache
def route(world):
    return Route(load_circuit(world), ROBOT.footprint)


def ride(world, brain, decoder, seed):
    return Ride(ROBOT, route(world), Seat(brain, decoder, Timing(), seed), seed)


@pytest.mark.parametrize(("world", "best_m"), [("s-circuit", 12), ("corridor", 32)])
def test_the_synthetic_rider_finishes(synthetic_model, world, best_m):
    brain = SyntheticBrain(np.random.default_rng(0), 0)
    score = ride(world, brain, OnlineDecoder(synthetic_model, Stopping()), 0).run(900)
    assert (score.success, score.collisions, score.wrong_missions) == (True, 0, 0)
    assert best_m < score.path_length_m < 1.2 * best_m


def test_the_recorded_rider_finishes(real_model, real_test):
    brain = RecordedBrain(real_test, np.random.default_rng(0), 0)
    decoder = OnlineDecoder(real_model, Stopping())
    score = ride("s-circuit", brain, decoder, 0).run(900)
    assert (score.success, score.collisions, score.wrong_missions) == (True, 0, 0)


def test_accuracy_falls_to_chance_when_the_training_labels_are_shuffled(
    real_train, real_model, real_test
):
    def luck(models):
        """How likely guessing is to do at least as well."""
        scores = [
            ride(
                "corridor",
                RecordedBrain(real_test, np.random.default_rng(seed), 0),
                OnlineDecoder(model, Stopping(rule="fixed", sequences=5)),
                seed,
            ).run(900, selections=12)
            for seed, model in enumerate(models)
        ]
        count = sum(score.selections for score in scores)
        chance = sum(score.right_by_chance for score in scores) / count
        return binom.sf(sum(score.right_selections for score in scores) - 1, count, chance)

    shuffled = [calibrate(real_train, "fusion", shuffle_seed=seed).model for seed in range(3)]
    assert not any(model.usable for model in shuffled)
    assert luck(shuffled) > 0.05
    assert luck([real_model] * 2) < 1e-3
