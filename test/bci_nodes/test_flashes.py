"""WCAG 2.3.1 on rendered frames. With `-s`, it prints the figures of docs/flashes.md."""

import math
import time
from functools import partial

import cv2
import numpy as np
import pytest
from PIL import Image

from bci_nodes.display import flash_check
from bci_nodes.display.drawing import bgr, blank
from bci_nodes.display.flash_area import DESK, Viewing, field_share, flashing_pixels
from bci_nodes.display.flash_check import FlashCheck
from bci_nodes.display.screen_delay import INTERVAL_S
from bci_nodes.display.settings import Photodiode
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.drone.layout import FIRST_STAGE, PAUSED, SECOND_STAGES
from bci_nodes.paradigms.maze.course import load_course
from bci_nodes.paradigms.maze.layout import MATRIX, MazeScene, Place
from bci_nodes.paradigms.maze.screen import MazeScreen
from bci_nodes.paradigms.menu.layout import CALIBRATION, menu_layout
from bci_nodes.paradigms.settings import DisplaySettings
from bci_nodes.paradigms.stoplight.machine import StoplightProtocol
from bci_nodes.paradigms.stoplight.screen import RoadScreen
from bci_nodes.paradigms.stoplight.settings import StoplightSettings
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout, paused_layout
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import Belief, Offer, State
from bci_nodes.stimuli.steering import Steering
from p300_core import places as named
from p300_core.geometry import Pose
from p300_sim.riders.cued_runs import parameters_for
from support import ROBOT, display_settings, room, seen_from

LIMIT = 0.25
WINDOW = Viewing(24 * 1280 / 1920, 0.6)
"""The default window, on the same monitor with 1920 x 1080 pixels."""
OPEN_ROOM = seen_from(room(-3, -9, 12, 9))


def offer_of(screen, state=State.WAITING_COMMAND, **more):
    names = tuple(option.name for option in screen.options)
    return Offer(1, state, screen.options, screen.groups, names, True, **more)


def chair_after(*names, places=0):
    protocol = WheelchairProtocol(WheelchairSettings(), ROBOT.footprint, 1)
    protocol.locate(True, tuple(named.Place.at(f"Room {n}", Pose(3, n)) for n in range(places)))
    protocol.observe(OPEN_ROOM, Pose(), 0)
    for name in names:
        protocol.select(protocol.offer.trial, name, 1, 0)
    assert protocol.offer.flashing
    return protocol.offer


SCREENS = {
    "wheelchair choosing": chair_after(),
    "wheelchair validating": chair_after("go_4m_ahead"),
    "wheelchair places": chair_after("place:Room 1", places=9),
    "wheelchair paused": chair_after("pause"),
    "wheelchair moving": chair_after("go_4m_ahead", "validate"),
    "wheelchair calibration": offer_of(layout(PolarGrid()), State.CALIBRATING, cue="stop"),
    "drone first stage": offer_of(FIRST_STAGE),
    "drone angles": offer_of(SECOND_STAGES["left"], State.WAITING_MAGNITUDE, pending="left"),
    "drone distances": offer_of(SECOND_STAGES["up"], State.WAITING_MAGNITUDE, pending="up"),
    "drone paused": offer_of(PAUSED, State.PAUSED),
    "drone calibration": offer_of(FIRST_STAGE, State.CALIBRATING, cue="up"),
    "maze choosing": offer_of(MATRIX),
    "maze calibration": offer_of(MATRIX, State.CALIBRATING, cue="jump"),
    "menu of 2": offer_of(menu_layout("ab")),
    "menu of 8": offer_of(menu_layout("abcdefgh")),
    "menu of 12": offer_of(menu_layout("abcdefghijkl")),
    "menu calibration": offer_of(CALIBRATION, State.CALIBRATING, cue="validate"),
}


def settings_of(name, preset="default"):
    return parameters_for(name.split()[0], preset, 0).get(DisplaySettings)


def worst_share(settings, *more):
    return flash_check.worst_share(settings.chosen.screen(settings), settings, *more)


def warning_of(settings, *offers, flashes_hz=5.0):
    check, said = FlashCheck(settings.chosen.screen, settings, flashes_hz), []
    for offer in offers:
        check.consider(offer)
        while check.busy:
            said.append(check.warning())
            time.sleep(0.01)
    check.close()
    return "".join(said)


@pytest.mark.parametrize(
    ("dark", "lit", "flashes"),
    [
        ("#000000", "#585858", False),  # Relative luminances of 0 and 0.098,
        ("#000000", "#5a5a5a", True),  # and 0.102.
        ("#e7e7e7", "#ffffff", True),  # The darker is 0.799,
        ("#e8e8e8", "#ffffff", False),  # and 0.807.
        ("#000000", "#0000ff", False),
        ("#000000", "#900000", True),  # Too dim for a general flash, as are those below.
        ("#600000", "#900000", True),
        ("#880000", "#900000", False),
        ("#202020", "#400000", True),
        ("#202020", "#604040", False),
    ],
)
def test_a_pixel_flashes_by_its_luminance_or_by_a_saturated_red(dark, lit, flashes):
    frames = [blank(4, 4, bgr(colour)) for colour in (dark, lit)]
    assert (flashing_pixels(*frames) == flashes).all()
    assert (flashing_pixels(*frames[::-1]) == flashes).all()
    assert not flashing_pixels(frames[1], frames[1]).any()


@pytest.mark.parametrize("size", [(1280, 720), (640, 360), (1024, 768), (3000, 1000)])
def test_a_quarter_of_the_field_is_the_standards_0_006_steradians_wherever_it_lies(size):
    pixel_m = min(0.5313 / size[0], 0.2989 / size[1])
    radius = math.sqrt(0.006 / math.pi) * 0.6 / pixel_m
    rows, columns = np.indices(size[::-1])
    middle, corner = (
        np.hypot(columns - x, rows - y) < radius for x, y in (np.divide(size, 2), (radius, radius))
    )
    for flashing in (middle, corner, middle | corner):
        assert field_share(flashing) == pytest.approx(LIMIT, abs=0.005)
    assert field_share(middle, Viewing(24, 1.2)) == pytest.approx(LIMIT / 4, abs=0.005)
    assert field_share(np.ones_like(middle)) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("name", SCREENS)
def test_every_default_screen_is_within_the_limit(name):
    settings, offer = settings_of(name), SCREENS[name]
    patched = settings.model_copy(update={"photodiode": Photodiode(patch=True)})
    full, window = (worst_share(settings, offer, viewing) for viewing in (DESK, WINDOW))
    with_patch = worst_share(patched, offer)
    print(f"\n{name}: {full:.1%}, in a window {window:.1%}, with the patch {with_patch:.1%}")
    assert min(full, window) > 0.02, "the flash is seen"
    assert max(full, window, with_patch) < LIMIT


@pytest.mark.parametrize(
    "name", ["wheelchair validating", "wheelchair calibration", "drone angles", "maze choosing"]
)
def test_so_it_is_from_further_away_where_a_field_holds_more_options(name):
    settings = settings_of(name).model_copy(update={"photodiode": Photodiode(patch=True)})
    for distance_m in (0.65, 0.7, 0.8, 1.0, 1.3, 2.0):
        assert worst_share(settings, SCREENS[name], Viewing(24, distance_m)) < LIMIT


@pytest.mark.parametrize("name", ["drone first stage", "drone angles", "maze choosing"])
def test_a_papers_screen_is_over_the_limit_and_says_so_once(name):
    settings, offer = settings_of(name, "paper"), SCREENS[name]
    full, window = (worst_share(settings, offer, viewing) for viewing in (DESK, WINDOW))
    print(f"\n{name}, --preset paper: {full:.1%}, in a window {window:.1%}")
    assert min(full, window) > LIMIT
    starting = Offer(1, State.HALTED, offer.options, offer.groups, reason="starting")
    warning = warning_of(settings, starting, offer)
    assert warning.count(f"a 24-inch monitor at 60 cm, they cover up to {full:.0%}") == 1
    assert "large_flashes" in warning
    assert not warning_of(settings_of(name), starting, offer)


def test_a_users_own_radius_patch_or_grid_is_warned_of_unless_the_flashes_are_slow():
    usual, large = SCREENS["wheelchair choosing"], display_settings(flash_radius=0.08)
    assert not warning_of(display_settings(), usual)
    assert not warning_of(display_settings(width_px=3840, height_px=2160), usual)
    assert "WCAG" in warning_of(large, usual)
    assert not warning_of(large, usual, flashes_hz=3.0)
    assert "WCAG" in warning_of(display_settings(photodiode={"patch": True, "size": 0.2}), usual)
    dense = PolarGrid(ranges_m=(2, 3, 4, 6, 8), bearings_deg=range(-60, 61, 15))
    paused = offer_of(paused_layout(dense), State.PAUSED)
    assert not warning_of(display_settings(), paused)
    assert "WCAG" in warning_of(display_settings(), paused, offer_of(layout(dense)))


@pytest.mark.parametrize("size", [(500, 500), (300, 400), (1600, 900)])
def test_any_picture_may_stand_in_for_the_face(tmp_path, size):
    Image.new("RGB", size, "white").save(path := tmp_path / "white.png")
    settings = display_settings(paradigm="drone", drone={"face": str(path)})
    for name in ("drone first stage", "drone angles", "drone distances"):
        assert 0.15 < worst_share(settings, SCREENS[name]) < LIMIT


def test_no_steered_flash_is_larger_than_is_reckoned_with():
    settings, offer = display_settings(), SCREENS["wheelchair validating"]
    paint = partial(settings.chosen.screen(settings).picture, offer, elapsed_s=0)
    random = np.random.default_rng(0)
    steering, dark, shares = Steering(offer, 0.18, random), paint(()), []
    for _ in range(40):
        chances = dict(zip(offer.offered, random.random(len(offer.offered)), strict=True))
        steering.shown(lit := steering.choose(Belief(offer.trial, chances)))
        shares.append(field_share(flashing_pixels(dark, paint(lit)), WINDOW))
    assert 0.05 < max(shares) <= worst_share(settings, offer, WINDOW) + 1e-6


@pytest.mark.parametrize("colours", ["usual", "swapped"])
def test_a_stoplight_changes_rarely_and_is_small(colours):
    screen = RoadScreen(display_settings(paradigm="stoplight", stoplight={"colours": colours}))
    protocol = StoplightProtocol(StoplightSettings(), np.random.default_rng(0), 1)
    protocol.tick(0)
    since_s, changes_s, masks = 0.0, [], []
    for now_s in np.arange(0, 60, 0.05):
        before = protocol.offer
        protocol.tick(now_s)
        if (offer := protocol.offer) is before:
            continue
        if offer.pending != before.pending:
            changes_s.append(now_s)
            frames = screen.picture(before, (), now_s - since_s), screen.picture(offer, (), 0)
            masks.append(flashing_pixels(*frames))
        if offer.flashing and offer.pending == "stop":  # The lamps are largest from the line.
            protocol.select(offer.trial, "stop", 1, now_s)
        since_s = now_s
    full, window = (max(field_share(mask, viewing) for mask in masks) for viewing in (DESK, WINDOW))
    print(f"\nstoplight, {colours}: {full:.1%}, in a window {window:.1%}")
    assert 0.05 < full < LIMIT
    assert min(np.subtract(changes_s[6:], changes_s[:-6])) > 1, "six changes are three flashes"


def flicker_share(frames):
    """Of the pixels whose luminance swings over six times within a second, at 60 frames a second.

    They need not swing in step, which errs on the safe side.
    """
    levels = np.arange(256, dtype=np.float32) / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    weights = np.array([[0.0722, 0.7152, 0.2126]])
    luminances = (cv2.transform(cv2.LUT(frame, linear), weights) for frame in frames)
    low = high = next(luminances)
    way, count, swings = np.zeros(low.shape, np.int8), np.zeros(low.shape, np.int8), []
    flickers = np.zeros(low.shape, bool)
    for now in luminances:
        rises, falls = (way <= 0) & (now - low >= 0.1), (way >= 0) & (high - now >= 0.1)
        way[rises], way[falls] = 1, -1
        swings.append(swung := rises | falls)
        low, high = (np.where(swung, now, end) for end in (cv2.min(low, now), cv2.max(high, now)))
        count += swung
        if len(swings) > 60:
            count -= swings.pop(0)
        flickers |= count > 6
    return field_share(flickers)


def walk_share(preset, maze, place, action):
    small = {"width_px": 640, "height_px": 360}
    screen = MazeScreen(settings_of("maze", preset).model_copy(update=small))
    scene = MazeScene(maze, place, action, 1.5).to_text()
    offer = Offer(1, State.MOVING, MATRIX.options, MATRIX.groups, scene=scene)
    return flicker_share(screen.picture(offer, (), frame / 60) for frame in range(91))


def test_the_walls_do_not_flicker_as_the_rider_moves_at_a_junction():
    maze, junction = load_course(["double-t"], np.random.default_rng(0))[0], Place(2, 1, 0)
    actions = ("look_around", "turn_left", "forward", "strafe_left")
    default = max(walk_share("default", maze, junction, action) for action in actions)
    paper = walk_share("paper", maze, junction, "look_around")
    print(f"\nmaze moving: {default:.1%}, with --preset paper {paper:.1%}")
    assert default < LIMIT < paper


def test_the_patch_of_latency_flashes_rarely_and_is_small():
    dark = blank(1280, 720, bgr("#000000"))
    lit = cv2.rectangle(dark.copy(), Photodiode().square(1280, 720), bgr("#ffffff"), cv2.FILLED)
    full, window = (field_share(flashing_pixels(dark, lit), viewing) for viewing in (DESK, WINDOW))
    print(f"\nlatency: {full:.1%}, in a window {window:.1%}")
    assert full < LIMIT
    assert 1 / INTERVAL_S < 3


def test_every_paradigm_that_flashes_in_sequences_is_measured():
    flashing = {name for name, p in paradigms().items() if not (p.audible or p.single_trial)}
    assert flashing == {name.split()[0] for name in SCREENS}
