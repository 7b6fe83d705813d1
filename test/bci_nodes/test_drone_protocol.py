import math
from itertools import islice, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_nodes.paradigms.drone.layout import COMMANDS, MOVES
from bci_nodes.paradigms.drone.machine import DroneProtocol
from bci_nodes.paradigms.drone.settings import DroneSettings
from bci_nodes.stimuli.offer import Belief, State
from bci_nodes.stimuli.schedule import RandomSchedule, Timing
from support import display_settings, timing_of


def started(**settings):
    protocol = DroneProtocol(DroneSettings(**settings), 1)
    protocol.tick(0)
    return protocol


def choose(protocol, *names, now_s=0):
    """The command that the last one gives."""
    return [protocol.select(protocol.offer.trial, name, 0.999, now_s) for name in names][-1]


def test_the_two_stages_give_the_papers_50_commands():
    metres, degrees = np.arange(0.5, 4.1, 0.5), np.arange(22.5, 181, 22.5)
    expected = {(verb, m) for verb in ("up", "down", "forward", "backward") for m in metres}
    expected |= {("turn", round(side * math.radians(d), 9)) for side in (1, -1) for d in degrees}
    protocol, given = started(), set()
    for direction in protocol.offer.offered[1:-1]:
        for region in range(8):
            assert choose(protocol, direction) is None
            move = choose(protocol, protocol.offer.offered[region]).option
            assert (move.magnitude < 0) == (direction == "right")
            assert protocol.offer.state is State.WAITING_COMMAND, "it flashes on during the move"
            given.add((move.verb, round(move.magnitude, 9)))
    assert given == expected
    assert len(set(COMMANDS)) == 50


def test_repeat_gives_the_last_move_again_but_not_across_a_halt():
    protocol = started()
    assert choose(protocol, "repeat") is None
    assert protocol.offer.reason == "there is no move to repeat"
    again = choose(protocol, "down", "down_1.5m", "repeat")
    assert (again.sequence, again.option.verb, again.option.magnitude) == (2, "down", 1.5)
    protocol.halt("the EEG has stopped")
    protocol.tick(1)
    assert choose(protocol, "repeat") is None


def test_a_direction_lapses():
    protocol = started()
    choose(protocol, "left", now_s=10)
    protocol.tick(39)
    assert protocol.offer.state is State.WAITING_MAGNITUDE
    protocol.tick(41)
    assert (protocol.offer.state, choose(protocol, "left_45deg")) == (State.WAITING_COMMAND, None)


def test_a_pause_stops_and_ends_only_by_the_space_bar_or_by_wake_and_validate():
    protocol = started()
    assert choose(protocol, "pause").option.verb == "stop"
    choose(protocol, "validate", "up", "wake", "nothing_1", "validate", "wake")
    protocol.tick(31)
    choose(protocol, "validate")
    protocol.halt("emergency stop")
    protocol.press("space")
    protocol.tick(32)
    assert protocol.offer.state is State.PAUSED
    choose(protocol, "wake", "validate", now_s=32)
    assert protocol.offer.state is State.WAITING_COMMAND

    protocol = started(wake_by_eeg=False)
    choose(protocol, "pause", "wake", "validate")
    assert (protocol.offer.state, protocol.offer.flashing) == (State.PAUSED, False)
    protocol.press("space")
    assert protocol.offer.state is State.WAITING_COMMAND


@given(
    st.lists(st.sampled_from([*range(8), "halt", "tick", "wait", "space", "stale"]), max_size=60)
)
def test_no_order_of_events_gives_a_move_that_was_not_chosen_just_then(events):
    protocol, now_s, chosen, sequences = started(), 0, [], []
    for event in events:
        offer = protocol.offer
        if event == "halt":
            protocol.halt("a fault")
            chosen.append(event)
        elif event in ("tick", "wait"):
            now_s += 40 * (event == "wait")
            protocol.tick(now_s)
            chosen += ["wait"] * (event == "wait")
        elif event == "space":
            protocol.press("space")
        elif event == "stale":
            assert not protocol.select(offer.trial - 1, offer.options[1].name, 1, now_s)
            assert protocol.offer is offer
        else:
            chosen.append(name := offer.options[event].name)
            if command := protocol.select(offer.trial, name, 1, now_s):
                sequences.append(command.sequence)
                assert offer.state not in (State.HALTED, State.PAUSED)
                assert name in ("repeat", "pause") or name.startswith(f"{chosen[-2]}_")
                if name == "repeat":
                    last = next(n for n in chosen[::-1] if n in MOVES or n == "halt")
                    assert command.option.magnitude == MOVES[last].magnitude
    assert sequences == list(range(1, len(sequences) + 1))


@pytest.mark.parametrize(
    ("refresh_hz", "lit", "every", "words"),
    [
        (60, 2, 8, "33.3 ms and begin every 133.3 ms: 2 and 8 frames at 60 Hz"),
        (144, 4, 18, "27.8 ms and begin every 125.0 ms"),
        (160, 5, 20, "31.2 ms and begin every 125.0 ms"),
    ],
)
def test_regions_flash_singly_in_whole_frames_and_never_twice_running(
    refresh_hz, lit, every, words
):
    timing, offer = timing_of("drone"), started().offer
    schedule = RandomSchedule(
        timing.model_copy(update={"steered": True}), refresh_hz, np.random.default_rng(0)
    )
    schedule.hear(Belief(offer.trial, {"up": 0.9}))
    frames = list(islice(schedule.frames(offer), round(1.5 * refresh_hz) + 800 * every))
    onsets = [number for number, (_, begins) in enumerate(frames) if begins]
    flashes = [frames[onset][0] for onset in onsets]
    assert set(np.diff(onsets)) == {every}
    assert sum(bool(names) for names, _ in frames) == 800 * lit
    assert all(first != second for first, second in pairwise(flashes))
    assert all(set(flashes[at : at + 8]) == set(offer.groups) for at in range(0, 800, 8))
    assert words in schedule.describe()


def test_the_paradigm_gives_only_the_timing_that_the_user_leaves_unset():
    timing = display_settings(paradigm="drone", timing={"flash_s": 0.1}).timing
    assert (timing.flash_s, timing.gap_s) == (0.1, 0.09375)
    assert display_settings().timing == Timing()
