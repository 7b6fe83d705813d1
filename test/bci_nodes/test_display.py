import math
from dataclasses import replace
from itertools import groupby, islice, pairwise

import numpy as np
import pytest

from bci_nodes.display.drawing import bgr
from bci_nodes.display.settings import Colours
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.wheelchair.eye_view import EyeView
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout, paused_layout
from bci_nodes.paradigms.wheelchair.panel import OperatorPanel
from bci_nodes.paradigms.wheelchair.screen import RiderScreen
from bci_nodes.stimuli.offer import Electrode, Flash, Offer, State
from bci_nodes.stimuli.schedule import FlashScript, RandomSchedule, Timing
from p300_core.geometry import Pose
from support import ROBOT, boxes, display_settings, seen_from

SCREEN = layout(PolarGrid())
NAMES = tuple(option.name for option in SCREEN.options)
OFFER = Offer(1, State.WAITING_COMMAND, SCREEN.options, SCREEN.groups, NAMES, flashing=True)


def frames(offer, refresh_hz=60, **timing):
    schedule = RandomSchedule(Timing(**timing), refresh_hz, np.random.default_rng(0))
    return list(islice(schedule.frames(offer), 4000))


def test_each_sequence_flashes_every_row_and_column_once_in_a_new_order():
    flashes = [lit for lit, begins in frames(OFFER) if begins][:270]
    sequences = [tuple(flashes[first : first + 9]) for first in range(0, 270, 9)]
    assert all(sorted(sequence) == sorted(SCREEN.groups) for sequence in sequences)
    assert len(set(sequences)) == 30
    assert all(one != other for one, other in pairwise(flashes))


@pytest.mark.parametrize(("refresh_hz", "lit", "dark"), [(60, 6, 5), (144, 14, 12)])
def test_flashes_last_whole_frames(refresh_hz, lit, dark):
    runs = groupby(frames(OFFER, refresh_hz), key=lambda frame: bool(frame[0]))
    lengths = [len(list(run)) for _, run in runs]
    assert lengths[:41] == [1.5 * refresh_hz] + [lit, dark] * 20


def test_only_what_is_offered_flashes_and_nothing_in_a_still_trial():
    few = replace(OFFER, offered=("turn_left",))
    assert {lit for lit, _ in frames(few)} == {(), ("turn_left",)}
    assert set(frames(replace(OFFER, flashing=False))) == {((), False)}


def test_a_script_is_shown_at_its_own_times_and_only_in_its_trial():
    script, flash = FlashScript(0.1), Flash(2, 1.0, ("stop",))
    script.add(Flash(1, 0.5, ("erase",)))
    script.add(flash)
    shown = [script.frame(2, now_s) for now_s in (0.55, 1.01, 1.05, 1.12)]
    assert shown == [((), []), (("stop",), [flash]), (("stop",), []), ((), [])]


def colour_at(image, centre):
    return tuple(image[round(centre[1]), round(centre[0])])


@pytest.mark.parametrize("size", [(1280, 720), (640, 360), (1920, 1200)])
def test_a_flash_lights_exactly_its_group_in_the_chosen_colour(size):
    settings = display_settings(
        width_px=size[0], height_px=size[1], colours=Colours(flash="#00ff7f")
    )
    screen = RiderScreen(settings, SCREEN.options)
    still = screen.still(screen.room(seen_from(boxes()), Pose()), OFFER)
    for group in SCREEN.groups:
        image = screen.flashed(still, group)
        lit = {n for n, at in screen.centres.items() if colour_at(image, at) == bgr("#00ff7f")}
        assert lit == set(group)
        across = np.ptp([screen.centres[name] for name in group], axis=0).min()
        assert across < 2, "a group is a straight row or column"
    assert screen.centres["go_2m_left60"][0] < screen.centres["go_2m_right60"][0]


def test_the_screen_shows_the_offer_the_choice_and_the_reason():
    screen = RiderScreen(display_settings(), SCREEN.options)
    room = screen.room(seen_from(boxes()), Pose())
    plain, centre = screen.still(room, OFFER), screen.centres["go_4m_ahead"]
    without = screen.still(room, replace(OFFER, offered=()))
    assert colour_at(plain, centre) == bgr(Colours().option) != colour_at(without, centre)
    chosen = screen.still(
        room, replace(OFFER, state=State.WAITING_VALIDATION, pending="go_4m_ahead")
    )
    assert colour_at(chosen, np.add(centre, (42, 0))) == bgr(Colours().pending)
    failed = screen.still(room, replace(OFFER, reason="the way is blocked"))
    assert (failed != plain).any(axis=2).sum() > 500


def test_a_calibration_shows_its_electrodes_its_cue_and_its_progress():
    screen, colours = RiderScreen(display_settings(), SCREEN.options), Colours()

    def painted(colour, **changes):
        image = screen.still(screen.room(None, Pose()), replace(OFFER, **changes))
        return np.all(image == bgr(colour), axis=2)

    for fault in ("", "flat"):
        electrodes = (Electrode("Cz", ""), Electrode("Pz", fault))
        red = painted(colours.stop_icon, state=State.CHECKING, electrodes=electrodes)
        assert (red[:, :640].any(), red[:, 640:].any()) == (False, bool(fault))
    cued = {"state": State.CALIBRATING, "cue": "go_4m_ahead"}
    ring = np.argwhere(painted(colours.pending, flashing=False, **cued)[100:]) + np.array([100, 0])
    np.testing.assert_allclose(ring.mean(axis=0)[::-1], screen.centres["go_4m_ahead"], atol=1)
    assert not painted(colours.pending, **cued)[100:].any()
    quarter, whole = (painted(colours.validate_icon, progress=p, **cued)[:60] for p in (0.25, 1))
    assert quarter.sum() / whole.sum() == pytest.approx(0.25, abs=0.03)


def test_a_paused_screen_flashes_only_its_icons():
    paused = paused_layout(PolarGrid())
    screen = RiderScreen(display_settings(), paused.options)
    offer = Offer(1, State.PAUSED, paused.options, paused.groups, tuple(screen.centres), True)
    still = screen.still(screen.room(seen_from(boxes()), Pose()), offer)
    changed = (screen.flashed(still, offer.offered) != still).any(axis=(1, 2))
    assert np.flatnonzero(changed).min() > 0.8 * len(still)
    assert len(paused.groups) == len(SCREEN.groups)


def test_a_wall_stands_where_the_map_has_it_and_hides_what_is_behind():
    view = EyeView(display_settings(), 500, np.array([2.0, 8.0]), math.radians(60))
    grid = seen_from(boxes((3, 0.5, 3.2, 3)))
    floor = view.floor(grid, Pose())
    walled = (view.with_walls(floor, grid, Pose()) != floor).any(axis=2)

    def covered(range_m, bearing_deg):
        column, row = view.project(range_m, math.radians(bearing_deg))
        return walled[round(row), round(column)]

    assert [covered(range_m, 30) for range_m in (3.2, 3.6, 8)] == [False, True, True]
    assert not covered(8, -30)


def test_the_panel_shows_plan_eeg_and_evidence_and_survives_bad_samples():
    panel, grid = OperatorPanel(ROBOT.footprint), seen_from(boxes((3, -2, 3.2, 2)))
    panel.offer = OFFER
    samples = np.random.default_rng(0).normal(size=(500, 2))
    samples[7] = np.nan, np.inf
    images = [panel.draw(grid, Pose(), 2)]
    panel.plan = np.array([[0, 0], [2, 3.0]])
    images.append(panel.draw(grid, Pose(), 2))
    panel.add_frame(Frame(0, 250, ("Cz", "Pz"), samples))
    images.append(panel.draw(grid, Pose(), 2))
    panel.probabilities = {"stop": 0.9, "": 0.1}
    images.append(panel.draw(grid, Pose(), 2))
    rows = [np.flatnonzero((a != b).any(axis=(1, 2))) for a, b in pairwise(images)]
    assert all(upper.max() < lower.min() for upper, lower in pairwise(rows))
