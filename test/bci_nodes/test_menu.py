"""Another program's menu: what is refused, how a choice is made, and what flashes."""

import math
from itertools import islice

import numpy as np
import pytest

from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.paradigms.menu.layout import menu_layout
from bci_nodes.paradigms.menu.machine import SHOWN_S, MenuProtocol
from bci_nodes.paradigms.menu.request import Menu
from bci_nodes.paradigms.menu.settings import MenuSettings
from bci_nodes.stimuli.offer import Belief, State
from bci_nodes.stimuli.schedule import RandomSchedule
from p300_core.errors import InputError
from p300_sim.paradigms.menu.referee import MenuReferee
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from support import display_settings

DRINKS = ("Water", "Tea", "Coffee")
SETTINGS = display_settings(paradigm="menu")


def opened(options=DRINKS, **more):
    protocol = MenuProtocol(MenuSettings(), 1)
    protocol.tick(0)
    protocol.open(Menu(tuple(options), **more), 0)
    return protocol


def select(protocol, *names, probability=1.0, now_s=0):
    """Returns what the last of them gave."""
    return [protocol.select(protocol.offer.trial, n, probability, now_s) for n in names][-1]


@pytest.mark.parametrize(
    ("menu", "cause"),
    [
        ((["Tea"],), "needs 2 to 12, and this one has 1"),
        (("abcdefghijklm",), "this one has 13"),
        ((["Tea", ""],), r"options\[1\]: it is empty"),
        (([" \t\u200b\a", "Tea"],), r"options\[0\]: it is empty"),
        ((["Hot tea", "Milk", " Hot\ntea"],), r"options\[2\]: 'Hot tea' repeats options\[0\]"),
        ((["Caf\u00e9", "Cafe\u0301\u200b"],), "repeats"),
        ((["Tea", "x" * 61],), r"options\[1\]: it has 61 characters, and at most 60 fit"),
        ((DRINKS, "?" * 81), "prompt: it has 81 characters"),
        ((DRINKS, "", -1), "timeout_s: it must be 0 or more"),
        ((DRINKS, "", math.nan), "timeout_s: it must be 0 or more"),
    ],
)
def test_a_menu_that_cannot_be_shown_is_refused_with_its_cause(menu, cause):
    with pytest.raises(InputError, match=cause):
        Menu(*menu)


def test_a_choice_needs_a_validation_and_then_nothing_flashes():
    protocol = opened(("validate", " чай\n", "erase"))
    assert select(protocol, "validate", "menu:validate", "menu:erase") is None
    assert select(protocol, "menu:чай", probability=0.996) is None
    command = select(protocol, "nothing_1", "validate", probability=0.9999)
    assert (command.option.name, command.option.magnitude) == (" чай\n", 1)
    assert (command.option.verb, command.sequence, command.confidence) == ("choose", 1, 0.996)
    assert (protocol.offer.state, protocol.offer.flashing) == (State.MOVING, False)
    protocol.tick(SHOWN_S)
    assert (protocol.offer.options, protocol.offer.flashing) == ((), False)


def test_the_next_menu_waits_until_the_rider_has_seen_the_choice():
    protocol = opened()
    select(protocol, "menu:Tea", "validate")
    protocol.open(Menu(("Milk", "Lemon"), "With?"), 0.1)
    protocol.tick(0.2)
    assert (protocol.offer.pending, protocol.offer.flashing) == ("menu:Tea", False)
    protocol.tick(SHOWN_S)
    assert protocol.offer.scene == "With?"
    assert select(protocol, "menu:Lemon", "validate").sequence == 2


@pytest.mark.parametrize(
    "interrupt",
    [
        lambda protocol: select(protocol, "erase"),
        lambda protocol: protocol.halt("the EEG has stopped"),
        lambda protocol: protocol.open(Menu(DRINKS), 0),
        lambda protocol: (protocol.close(), protocol.open(Menu(DRINKS), 0)),
        lambda protocol: (select(protocol, "nothing_1", now_s=60), protocol.tick(91)),
    ],
    ids=["back", "halt", "preemption", "cancel", "too late"],
)
def test_a_selection_is_not_validated_after(interrupt):
    protocol = opened()
    select(protocol, "menu:Tea")
    stale = protocol.offer.trial
    interrupt(protocol)
    protocol.tick(0)
    assert protocol.select(stale, "validate", 1, 0) is select(protocol, "validate") is None
    assert select(protocol, "menu:Water", "validate").option.name == "Water"


def test_a_halt_outlasts_any_change_of_menu_and_its_time_counts():
    protocol = opened()
    protocol.halt("emergency stop")
    for change in (protocol.close, lambda: protocol.open(Menu(DRINKS, timeout_s=5), 10)):
        change()
        assert (protocol.offer.reason, protocol.offer.flashing) == ("emergency stop", False)
    assert [protocol.overdue(now_s) for now_s in (14.9, 15)] == [False, True]


@pytest.mark.parametrize("count", range(2, 13))
def test_rows_and_columns_tell_every_option_from_every_other(count):
    screen = menu_layout("abcdefghijkl"[:count])
    codes = {tuple(o.name in group for group in screen.groups) for o in screen.options}
    assert (len(codes), {sum(code) for code in codes}) == (len(screen.options), {2})


@pytest.mark.parametrize("validating", [False, True])
@pytest.mark.parametrize("options", ["ab", "abcdefghijkl"])
def test_even_the_likeliest_option_is_a_rare_target_and_rests_for_half_a_second(
    options, validating
):
    protocol = opened(options)
    if validating:
        select(protocol, "menu:b")
    offer, wanted = protocol.offer, "validate" if validating else "menu:a"
    schedule = RandomSchedule(SETTINGS.timing, 60, np.random.default_rng(0))
    schedule.hear(Belief(offer.trial, dict.fromkeys(offer.offered, 0.001) | {wanted: 0.9}))
    frames = enumerate(islice(schedule.frames(offer), 3600))
    flashes = [(frame / 60, lit) for frame, (lit, begins) in frames if begins and lit]
    for name in offer.offered:
        onsets_s = [onset_s for onset_s, lit in flashes if name in lit]
        assert 0.05 < len(onsets_s) / len(flashes) < 1 / 3
        assert np.diff(onsets_s).min() >= 0.5


@pytest.mark.parametrize("size", [(640, 360), (1024, 768)])
def test_long_captions_in_any_script_are_drawn_and_stay_on_their_cards(size):
    settings = display_settings(paradigm="menu", width_px=size[0], height_px=size[1])
    screen, others = settings.chosen.screen(settings), "abcdefghijk"

    def ink(caption):
        plain, long = (screen.picture(opened((c, *others)).offer, (), 0) for c in (".", caption))
        return np.argwhere((plain != long).any(axis=2))

    for caption in ("W" * 60, "Please open the window a little" * 2, "Позвонить дочери " * 4):
        found = ink(caption[:60])
        assert len(found) > 500
        assert (found.max(axis=0) < (0.09 + 0.74 / 3, 0.25) * np.array(size[::-1])).all()


def test_the_operator_sees_a_line_for_each_option_and_the_selected_one_in_colour():
    protocol, image = opened(("W" * 60, *"ABCDEFHIKLM")), np.zeros((320, 620, 3), np.uint8)
    select(protocol, "menu:M")
    SETTINGS.chosen.panel(image, protocol.offer)
    inked = image.any(axis=(1, 2))
    tops = np.flatnonzero(inked[1:] & ~inked[:-1])
    coloured = np.flatnonzero((np.ptp(image, axis=2) > 100).any(axis=1))
    assert (len(tops), image[:, -5:].any()) == (12, False)
    assert coloured.min() > tops[-1]


def test_a_wheelchair_model_gives_the_riders_wishes_and_nothing_at_rest(synthetic_model):
    brain = SyntheticBrain(np.random.default_rng(1), 0.0)
    seat = Seat(brain, OnlineDecoder(synthetic_model, Stopping()), SETTINGS.timing, 0)
    protocol, rider = MenuProtocol(MenuSettings(), 1), MenuReferee(0, 0)

    def ask(options, attending):
        protocol.open(Menu(tuple(options), timeout_s=60), seat.now_s)
        while not protocol.overdue(seat.now_s):
            protocol.tick(seat.now_s)
            wish = rider.wanted(protocol.offer, seat.now_s) if attending else None
            found = seat.select(protocol.offer, wish, 1.0)
            if found and (command := select(protocol, found.option, now_s=seat.now_s)):
                rider.see_command(command.option.name, seat.now_s)
                return command
        return None

    assert all(ask(options, True) for options in ("ab", "abcde", "abcdefghijkl"))
    assert (rider.score.missions, rider.score.wrong_missions) == (3, 0)
    assert ask("ab", False) is None


def test_the_simulated_rider_goes_back_from_a_wrong_selection_and_scores_a_wrong_choice():
    protocol, rider = opened(), MenuReferee(0, 0)
    wish = rider.wanted(protocol.offer, 0)
    other = next(drink for drink in DRINKS if f"menu:{drink}" != wish)
    select(protocol, f"menu:{other}")
    assert rider.wanted(protocol.offer, 0) == "erase"
    select(protocol, "erase")
    assert rider.wanted(protocol.offer, 0) == wish
    rider.see_command(other, 0)
    assert rider.score.wrong_missions == 1
    assert len({MenuReferee(0, seed).wanted(protocol.offer, 0) for seed in range(20)}) == 3
