from collections import Counter

import numpy as np
import pytest

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.paradigms.drone.layout import FIRST_STAGE, first_choice
from bci_nodes.paradigms.drone.machine import DroneProtocol
from bci_nodes.paradigms.drone.settings import DroneSettings
from bci_nodes.reading import read_labelled
from p300_sim.paradigms.drone.referee import FlightReferee, random_commands
from p300_sim.riders.recorded import RecordedBrain
from support import data


def started():
    protocol = DroneProtocol(DroneSettings(), 1)
    protocol.tick(0)
    return protocol


@pytest.mark.parametrize("seed", range(5))
def test_a_flight_has_each_first_choice_equally_often_and_begins_with_a_move(seed):
    commands = random_commands(4, np.random.default_rng(seed))
    assert Counter(map(first_choice, commands)) == {o.name: 4 for o in FIRST_STAGE.options}
    assert "_" in commands[0]


def test_an_error_costs_its_command_and_the_flight_goes_on():
    protocol, referee = started(), FlightReferee(["up_2m", "pause", "left_90deg"])
    errors, given = {1: "down"}, []
    for number in range(1, 8):
        offer = protocol.offer
        wanted = referee.wanted(offer, number)
        referee.see_selection(offer.trial, selected := errors.get(number, wanted), 10)
        if command := protocol.select(offer.trial, selected, 1, number):
            given.append(command.option.name)
            referee.see_command(command.option.name, number)
    referee.conclude()
    score = referee.score
    assert given == ["down_0.5m", "pause", "left_90deg"]
    assert (score.missions, score.wrong_missions, score.success, score.time_s) == (3, 1, False, 6)
    assert (score.selections, score.right_selections) == (7, 6)
    assert referee.wanted(protocol.offer, 8) is None


def test_seven_recorded_flashes_serve_eight_regions_and_betray_no_wish():
    recording = read_labelled([data("eeg/seven-commands/A1/run2.mat")], ReadOptions(rate_hz=256))
    block = next(block for block in recording.blocks if block.targets.any())
    offer, paired = started().offer, Counter()
    for seed in range(80):
        brain = RecordedBrain(recording, np.random.default_rng(seed), 0.0, pause_s=3.0)
        brain.attend(offer, "left")
        samples = brain.until(4.0)[1]
        flashes = brain.flashes(100)
        assert ["left" in flash.options for flash in flashes] == block.targets.tolist()
        for first in range(0, 70, 7):
            lit = [name for flash in flashes[first : first + 7] for name in flash.options]
            assert sorted(lit) == sorted(offer.offered)
        paired.update(
            name for flash in flashes if len(flash.options) == 2 for name in flash.options
        )
    assert flashes[0].onset_s == pytest.approx(3.0)
    np.testing.assert_array_equal(samples[768:], block.samples[block.onsets[0] :][:256])
    assert all(160 < paired[name] < 240 for name in offer.offered), paired
