import numpy as np
import pytest

from p300_core.errors import InputError
from p300_core.geometry import Velocity
from p300_sim.contacts import ContactKind
from p300_sim.readers.tracks import load_crowd
from support import boxes, chair_in, data


@pytest.fixture
def chair_with(tmp_path):
    def chair_with(*samples, from_s=0.0):
        """Each sample is (time, x, y) of person 7."""
        lines = [f"{time_s * 25} 7 {x} 0 {y} 0 0 0\n" for time_s, x, y in samples]
        (tmp_path / "tracks.txt").write_text("".join(lines))
        file = str(tmp_path / "tracks.txt")
        return chair_in(boxes(), pedestrians=file, pedestrians_from_s=from_s, laser_noise_m=0)

    return chair_with


def test_the_laser_sees_a_disc_from_the_first_sample_to_the_last(chair_with):
    chair = chair_with((11, 5, 0), (13, 3, 0), from_s=10)
    for time_s, centre_m in ((0.9, np.inf), (1, 5), (2.5, 3.5), (3, 3), (3.1, np.inf)):
        chair.advance(time_s)
        assert chair.scan().ranges_m[180] == pytest.approx(centre_m - 0.25 - 0.85)


def test_a_person_on_the_laser_covers_it(chair_with):
    assert chair_with((0, 0.7, 0), (1, 0.7, 0)).scan().ranges_m == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("velocity", "samples", "kind", "time_s"),
    [
        (Velocity(0.3, 0), [(0, 2, 0), (9, 2, 0)], "MOVED_INTO", 3.3),
        (Velocity(0.3, 0), [(0, 5.01, 0), (6, -0.99, 0)], "MOVED_INTO", 3.08),
        (Velocity(0, 0.5), [(0, 0, 0.9), (9, 0, 0.9)], "MOVED_INTO", 1.89),
        (Velocity(-0.3, 0), [(0, -1, 0), (9, -1, 0)], "MOVED_INTO", 1.97),
        (Velocity(), [(0, 3, 0), (6, -3, 0)], "WALKED_INTO_STOPPED", 1.9),
        (Velocity(0.3, 0), [(0, -3, 0), (3.6, 0.6, 0)], "WALKED_INTO_MOVING", 3.44),
        (Velocity(0.3, 0), [(0, 1, 3), (2.6, 1, 0.4)], "WALKED_INTO_MOVING", 2.4),
        (Velocity(0, -0.1), [(0, 0.6, 1.5), (1.1, 0.6, 0.4)], "WALKED_INTO_MOVING", 0.95),
        (Velocity(0.3, 0), [(2.01, 1.5, 0), (2.9, 1.5, 0)], "APPEARED", 2.01),
        (Velocity(0.3, 0), [(-1, 3, 0), (0, 1, 0), (0.9, 1, 0)], "APPEARED", 0),
        # Each of these begins as one above, and then the chair drives on into them.
        (Velocity(0.3, 0), [(0, -3, 0), (6, 3, 0)], "MOVED_INTO", 3.44),
        (Velocity(0.3, 0), [(0, 1, 3), (6, 1, -3)], "MOVED_INTO", 2.4),
        (Velocity(0.3, 0), [(2.01, 1.5, 0), (9, 1.5, 0)], "MOVED_INTO", 2.01),
    ],
)
def test_a_contact_is_judged_over_its_whole_length(chair_with, velocity, samples, kind, time_s):
    chair = chair_with(*samples)
    for tick in range(60):
        chair.command(velocity, tick / 10)
        chair.advance(tick / 10 + 0.1)
    (contact,) = chair.contacts
    assert (contact.person, contact.kind) == (7, ContactKind[kind])
    assert contact.time_s == pytest.approx(time_s, abs=0.05)
    assert chair.collisions == (kind == "MOVED_INTO")
    assert chair.velocity == velocity


def test_a_chair_that_starts_while_someone_leans_on_it_is_to_blame(chair_with):
    chair = chair_with((0, 2, 0), (1, 1, 0), (9, 1, 0))
    chair.advance(0.5)
    chair.scan()
    chair.advance(2)
    assert [contact.kind for contact in chair.contacts] == [ContactKind.WALKED_INTO_STOPPED]
    chair.command(Velocity(0.1, 0), 2)
    chair.advance(2.2)
    (contact,) = chair.contacts
    assert (contact.kind, contact.in_view_s) == (ContactKind.MOVED_INTO, pytest.approx(1.7))


def test_one_who_leaves_and_comes_back_touches_twice(chair_with):
    chair = chair_with((0, 0, 1), (1, 0, 0.5), (2, 0, 1), (3, 0, 0.5), (4, 0, 0.61), (5, 0, 0.5))
    chair.advance(6)
    assert [contact.person_xy[1] for contact in chair.contacts] == pytest.approx([0.6] * 2, 0.03)


def test_a_public_recording_is_interpolated_as_numpy_does():
    path = data("nav/pedestrians/hotel.txt")
    rows, crowd = np.loadtxt(path), load_crowd(str(path))
    tracks = [rows[rows[:, 1] == person] for person in np.unique(rows[:, 1])]
    for frame in np.arange(3.3, 18000, 500):
        expected = [
            [track[0, 1], *(np.interp(frame, track[:, 0], track[:, axis]) for axis in (2, 4))]
            for track in tracks
            if track[0, 0] <= frame <= track[-1, 0]
        ]
        np.testing.assert_allclose(crowd.at(frame * 0.04), np.reshape(expected, (-1, 3)))


@pytest.mark.parametrize(
    "text",
    [
        "10 1 2.5 0 4 0 0 0\r\n\r\n0 1 1.5 0 2 0 0 0\r\n0 1 1.5 0 2 0 0 0",
        "\ufeffframe,id,x,z,y,vx,vz,vy\n0,1,1.5,0,2,0,0,0\n10,1,2.5,0,4,0,0,0\n",
        "# metres\n0;1;1,5;0;2;0;0;0\n10;1;2,5;0;4;0;0;0\n",
    ],
)
def test_tracks_as_people_save_them(tmp_path, text):
    (tmp_path / "tracks.txt").write_text(text, "utf-8")
    assert load_crowd(str(tmp_path / "tracks.txt")).at(0.2).tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n", "there are no tracks"),
        ("0 1 2 3", "line 1: expected 8 columns"),
        ("0 1 2,5 3 0 0 0", "line 1: expected 8 columns"),
        ("0 1 2 0 nan 0 0 0", "line 1: y must be a number, not 'nan'"),
        ("0 1.5 2 0 3 0 0 0", "line 1: the id 1.5 is not a whole number"),
        ("0 1 2 0 3 0 0 0\n0 1 5 0 3 0 0 0", "line 2: person 1 is in two places"),
        ("50 1 2 0 3 0 0 0", "the recording ends at 2 s, so a run cannot start at 3 s"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, cause):
    (tmp_path / "tracks.txt").write_text(text)
    with pytest.raises(InputError, match=f"tracks.txt: {cause}"):
        chair_in(boxes(), pedestrians=str(tmp_path / "tracks.txt"), pedestrians_from_s=3)
