import math

import numpy as np
import pytest

from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.display import lettering
from bci_nodes.display.drawing import blank, text, text_width
from bci_nodes.paradigms.wheelchair.destinations import place_name
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.panel import OperatorPanel
from bci_nodes.paradigms.wheelchair.place_book import PlaceBook
from bci_nodes.paradigms.wheelchair.place_editor import PlaceEditor
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import State
from p300_core.geometry import Pose
from p300_core.places import Place
from support import ROBOT, missing, room, seen_from

ROOM = seen_from(room(-3, -5, 6, 5))
PLACES = tuple(Place.at(f"Room {n}", Pose(n, 0, 0.1)) for n in range(11))


def protocol_with(places=PLACES, sure=True, **settings):
    protocol = WheelchairProtocol(WheelchairSettings(**settings), ROBOT.footprint, 1)
    see(protocol, places, sure)
    return protocol


def see(protocol, places=PLACES, sure=True):
    protocol.locate(sure, places)
    protocol.observe(ROOM, Pose(), 0)


def select(protocol, *names):
    for name in names:
        assert name in protocol.offer.offered
        command = protocol.select(protocol.offer.trial, name, 1, 0)
    return command


def named(protocol):
    offer = protocol.offer
    return [place_name(o) for o in offer.options if place_name(o) and o.name in offer.offered]


@pytest.mark.parametrize("settings", [{}, {"brake": False}, {"validate_by": "sound"}])
def test_a_place_takes_two_selections_and_its_command_has_its_name_and_heading(settings):
    protocol = protocol_with(**settings)
    assert named(protocol) == [f"Room {n}" for n in range(1, 8)], "the chair is at the first"
    assert select(protocol, "place:Room 3") is None
    command = select(protocol, "validate")
    assert (command.place, command.option.verb, command.goal) == ("Room 3", "go_to", PLACES[3].pose)
    assert protocol.offer.state is State.MOVING
    protocol.mission_ended("")
    assert len(named(protocol)) == 7


def test_pages_go_round_and_the_grid_and_the_places_are_one_selection_apart():
    protocol = protocol_with()
    select(protocol, "more_places")
    assert named(protocol) == ["Room 8", "Room 9", "Room 10"]
    select(protocol, "place:Room 9", "more_places")
    assert (named(protocol)[0], protocol.offer.pending) == ("Room 1", "")
    assert select(protocol, "nearby", "go_2m_ahead", "validate").place == ""
    protocol.mission_ended("")
    assert not named(protocol)
    assert select(protocol, "places", "help", "validate").option.verb == "help"
    assert named(protocol)


def test_while_it_is_unsure_or_has_no_places_the_screen_is_as_without_a_map():
    plain = WheelchairProtocol(WheelchairSettings(), ROBOT.footprint, 1)
    plain.observe(ROOM, Pose(), 0)
    assert protocol_with(sure=False).offer == protocol_with(()).offer == plain.offer
    assert not named(protocol_with(grid_only=True))

    protocol = protocol_with()
    select(protocol, "place:Room 3")
    protocol.locate(False, PLACES)
    assert select(protocol, "validate") is None
    assert protocol.offer.offered == plain.offer.offered
    select(protocol, "go_2m_ahead")
    see(protocol)
    assert select(protocol, "validate").option.name == "go_2m_ahead"


def test_a_call_for_help_outlasts_the_loss_of_the_pose_and_the_places_do_not():
    protocol = protocol_with()
    select(protocol, "help")
    see(protocol, sure=False)
    assert not named(protocol)
    assert select(protocol, "validate").option.verb == "help"


def test_a_place_that_is_moved_while_it_awaits_validation_is_dropped():
    protocol = protocol_with()
    select(protocol, "place:Room 3")
    see(protocol, (Place.at("Room 3", Pose(1, 1)),))
    assert (protocol.offer.pending, named(protocol)) == ("", ["Room 3"])


def test_use_raises_a_places_prior_at_the_cost_of_the_other_places_alone(synthetic_model):
    protocol, decoder = protocol_with(), OnlineDecoder(synthetic_model, Stopping())
    for _ in range(30):
        select(protocol, "place:Room 3", "validate")
        protocol.mission_ended("")
    decoder.offer(protocol.offer)
    chances, flat = decoder.belief.probabilities, 0.5 / len(protocol.offer.offered)
    assert 3 * flat < chances["place:Room 3"] < 4 * flat
    assert flat / 2 < chances["place:Room 1"] < flat
    assert (chances["help"], sum(chances.values())) == pytest.approx((flat, 0.5))

    select(protocol, "place:Room 3")
    decoder.offer(protocol.offer)
    assert np.ptp(list(decoder.belief.probabilities.values())) == 0
    assert Evidence("ab", [1e9, math.nan]).posterior()[0] < 0.7, "no prior decides by itself"


@pytest.mark.parametrize("words", ["Κουζίνα", "台所", "المطبخ 2", "Phòng ngủ", "台所_ and מטבח?"])
def test_a_name_in_any_letters_is_drawn_with_them(words, caplog):
    if not lettering._font_for("台"):
        missing("a font with Chinese letters")
    pictures = [blank(400, 60, (0, 0, 0)) for _ in range(3)]
    stand_ins = ("".join(c if ord(c) < 384 else lacking for c in words) for lacking in "?\u0378")
    text(pictures[0], words, (10, 30), 30, (255, 255, 255))
    assert not caplog.text
    for picture, each in zip(pictures[1:], stand_ins, strict=True):
        text(picture, each, (10, 30), 30, (255, 255, 255))
        assert (picture != pictures[0]).any()
    assert np.ptp(np.nonzero(pictures[0])[1]) == pytest.approx(text_width(words, 30), abs=8)
    for at in ((-20, -5), (390, 58), (900, 900)):
        text(pictures[0], words, at, 30, (255, 255, 255))


def test_the_operator_names_where_the_chair_is_or_a_spot_on_the_map(tmp_path, caplog):
    book = PlaceBook(path := tmp_path / "flat.places.yaml")
    panel, chair = OperatorPanel(ROBOT.footprint, editor := PlaceEditor(book)), Pose(1, 2, 0.5)
    panel.draw(ROOM, chair, 0)
    editor.type(["return"], "", None)
    assert (editor.pose, "not sure" in editor.outcome) == (None, True)

    panel.drag((60, 70), (60, 70), ROOM, chair)
    for pressed, typed in ((["r"], "Küchx"), (["backspace"], "e"), (["return"], "")):
        editor.type(pressed, typed, Pose())
    panel.drag((378, 250), (378, 290), ROOM, chair)
    editor.type(["enter"], "寝室", chair)
    panel.drag((378, 250), (378, 250), ROOM, chair)
    editor.type(["escape"], "Dropped", chair)
    first, second = book.places
    assert (first.name, second.name) == ("Küche", "寝室")
    assert first.pose.near(chair, 0.001, 0.001)
    assert second.pose.near(Pose(3, 1, -math.pi / 2), 0.05, 0.01)

    path.write_text("places: [")
    assert book.places == (first, second)
    assert "the earlier places stay" in caplog.text
