import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_nodes.paradigms.maze.course import LONG, load_course
from bci_nodes.paradigms.maze.layout import MATRIX, MazeScene, Place, parse_maze
from bci_nodes.paradigms.maze.log import MazeLog, read_steps
from bci_nodes.paradigms.maze.machine import MazeProtocol
from bci_nodes.paradigms.maze.screen import MazeScreen, maze_headline
from bci_nodes.paradigms.maze.settings import MazeSettings
from bci_nodes.paradigms.maze.view import pose_at
from bci_nodes.stimuli.offer import Offer, State
from p300_core.errors import InputError
from support import display_settings

ROOM = parse_maze("E.#\n.=.\n.^.\n...", "room", "room")


def walking(*texts, note=lambda step: None):
    course = [parse_maze(text, "m", f"m{n}") for n, text in enumerate(texts, 1)]
    protocol = MazeProtocol(MazeSettings(), course, 1, note)
    protocol.tick(0)
    protocol.tick(2)
    return protocol


@pytest.mark.parametrize(
    ("action", "end"),
    [
        ("forward", (1, 2, 0)),
        ("back", (1, 3, 0)),
        ("strafe_left", (0, 2, 0)),
        ("strafe_right", (2, 2, 0)),
        ("turn_left", (1, 2, 3)),
        ("turn_right", (1, 2, 1)),
        ("jump", (1, 0, 0)),
        ("look_around", (1, 2, 0)),
        ("nothing", (1, 2, 0)),
    ],
)
def test_each_action_ends_where_it_should_and_is_shown_so(action, end):
    assert ROOM.after(ROOM.start, action) == Place(*end)
    x, y, lift, yaw = pose_at(MazeScene(ROOM, ROOM.start, action, 1.0), 1.0)
    assert (x, -y, lift) == pytest.approx((*end[:2], 0))
    assert math.remainder(yaw - (1 - end[2]) * math.pi / 2, math.tau) == pytest.approx(0)


def test_the_papers_course_has_six_short_mazes_and_two_whose_marks_lead_out():
    course = load_course((), np.random.default_rng(0))
    assert sorted(maze.name for maze in course[:6]) == ["double-t"] * 3 + ["t"] * 3
    assert len({maze.rows for maze in course[:6]}) > 2, "the exit moves"
    assert tuple(maze.name for maze in course[6:]) == LONG
    for maze in course[6:]:
        place, way = maze.start, maze.way_out(maze.start)
        for action in way:
            place = maze.after(place, action)
            assert maze.cell(place.column, place.row) in "*E" or place.step() == maze.start.step()
        assert maze.is_exit(place)
        assert "jump" in way


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_file_may_be_ragged_and_commented(tmp_path, encoding):
    path = tmp_path / "mine.txt"
    path.write_bytes("; my maze\r\n\r\n#####\r\n#> e ; out\r\n##\r\n".encode(encoding))
    (maze,) = load_course([str(path)], np.random.default_rng(0))
    assert (maze.name, maze.rows, maze.start) == (
        "mine",
        ("#####", "#..E#", "#####"),
        Place(1, 1, 1),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("..E", "there is no start"),
        ("^.E\n.<", "line 2: a second start"),
        ("^..", "there is no exit"),
        ("^#E", "no way leads"),
        (">==E", "no way leads"),
        ("^.E\n#\t#", r"line 2, column 2: '\\t' is none of"),
        (">" + "." * 100 + "E", "100 cells a side"),
    ],
)
def test_a_bad_maze_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=f"my.txt: .*{cause}"):
        parse_maze(text, "my.txt", "my")


@given(st.text("#.*=E^>v< \n;x", max_size=40))
def test_any_text_is_refused_or_can_be_walked_out_of(text):
    try:
        maze = parse_maze(text, "m", "m")
    except InputError:
        return
    place = maze.start
    for action in maze.way_out(place):
        place = maze.after(place, action)
    assert maze.is_exit(place)
    assert MazeScene.from_text(MazeScene(maze, place).to_text()).maze == maze


def test_the_prompts_alternate_and_what_is_typed_changes_no_offer(tmp_path):
    protocol = walking(">E", "E<", note=MazeLog(tmp_path / "log.csv").add)
    prompts, commands, now_s = [], [], 2
    for key, name in (("[8]", "nothing"), ("x", "forward"), ("8", "forward")):
        offer = protocol.offer
        protocol.press(key)
        assert protocol.offer is offer
        commands.append(protocol.select(offer.trial, name, 1, now_s := now_s + 5))
        assert not protocol.select(offer.trial, name, 1, now_s)
        prompts += [maze_headline(offer), maze_headline(protocol.offer)]
        while protocol.offer.state is State.MOVING:
            protocol.tick(now_s := now_s + 0.5)
    assert prompts == ["Look at the matrix", "Look at the maze"] * 3
    assert [command and command.sequence for command in commands] == [None, 1, 2]
    assert protocol.offer.state is State.FINISHED
    assert [
        (s.maze, s.intended, s.selected, s.selection_s, s.escaped)
        for s in read_steps(tmp_path / "log.csv")
    ] == [
        ("m1", "forward", "nothing", 5, False),
        ("m1", "", "forward", 5, True),
        ("m2", "forward", "forward", 5, True),
    ]
    with pytest.raises(InputError, match=r"log.csv: cannot be written: File exists"):
        MazeLog(tmp_path / "log.csv")


def test_a_halt_keeps_the_place():
    protocol = walking(">.E")
    protocol.select(protocol.offer.trial, "forward", 1, 3)
    protocol.halt("the EEG has stopped")
    protocol.tick(4)
    assert MazeScene.from_text(protocol.offer.scene).place == Place(1, 0, 1)


@pytest.mark.parametrize("size", [(1280, 720), (640, 360), (700, 2000)])
def test_a_flash_lights_three_cells_and_the_exit_is_seen_ahead(size):
    screen = MazeScreen(display_settings(width_px=size[0], height_px=size[1]))
    offer = walking(">.E").offer
    still = screen.picture(offer, (), 0)
    assert screen.picture(offer, (), 1) is still
    blue, green, _ = still[:, : size[0] // 2].astype(int).transpose(2, 0, 1)
    assert np.sum(green > blue + 30) > 500
    for number, group in enumerate(MATRIX.groups):
        rows, columns = np.nonzero((screen.picture(offer, group, 0) != still).any(axis=2))
        shape = np.ptp(columns) / np.ptp(rows)
        assert (shape if number < 3 else 1 / shape) > 2.9
    cued = Offer(9, State.CALIBRATING, MATRIX.options, MATRIX.groups, cue="jump")
    assert screen.picture(cued, (), 0).shape == still.shape
