import math

import numpy as np
import pytest
from PIL import Image

from bci_nodes.paradigms.drone.camera_image import decode, fitted
from bci_nodes.paradigms.drone.face import load_face
from bci_nodes.paradigms.drone.layout import FIRST_STAGE, PAUSED, SECOND_STAGES
from bci_nodes.paradigms.drone.panel import draw_drone, stance
from bci_nodes.paradigms.drone.screen import T9Screen
from bci_nodes.stimuli.offer import Offer, State
from p300_core.errors import InputError
from support import display_settings

RED = np.full((20, 20, 3), (0, 0, 255), np.uint8)


def offer_of(layout, state, pending=""):
    names = tuple(option.name for option in layout.options)
    return Offer(1, state, layout.options, layout.groups, names, True, pending)


def cell_of(changed):
    rows, columns = np.nonzero(changed.any(axis=2))
    height, width, _ = changed.shape
    return {(3 * r // height, 3 * c // width) for r, c in [(rows.mean(), columns.mean())]}.pop()


@pytest.mark.parametrize("size", [(1280, 720), (640, 360), (700, 2000)])
@pytest.mark.parametrize(
    "offer",
    [
        offer_of(FIRST_STAGE, State.WAITING_COMMAND, "right_157.5deg"),
        offer_of(SECOND_STAGES["left"], State.WAITING_MAGNITUDE, "left"),
        offer_of(PAUSED, State.PAUSED, "wake"),
    ],
)
def test_the_face_covers_only_its_own_region_round_the_centre(size, offer, tmp_path):
    Image.fromarray(RED[..., ::-1]).save(face := tmp_path / "red.png")
    look = {"face": str(face)}
    screen = T9Screen(
        display_settings(paradigm="drone", width_px=size[0], height_px=size[1], drone=look)
    )
    still = screen.picture(offer, (), 0)
    assert screen.picture(offer, (), 0) is still
    cells = []
    for option in offer.options:
        flashed = screen.picture(offer, (option.name,), 0)
        face = (flashed == (0, 0, 255)).all(axis=2, keepdims=True)
        assert cell_of(face) == cell_of(flashed != still)
        cells.append(cell_of(flashed != still))
    assert cells == [
        (row, column) for row in range(3) for column in range(3) if (row, column) != (1, 1)
    ]


def test_the_centre_is_empty_or_shows_feedback_or_the_camera():
    offer = offer_of(FIRST_STAGE, State.WAITING_COMMAND, "up_2m")
    empty, feedback = (
        T9Screen(display_settings(paradigm="drone", drone={"centre": centre}))
        for centre in ("empty", "feedback")
    )
    plain = empty.picture(offer, (), 0)
    assert len(np.unique(plain[300:470, 450:830].reshape(-1, 3), axis=0)) == 1
    assert cell_of(feedback.picture(offer, (), 0) != plain) == (1, 1)
    assert cell_of(empty.picture(offer, (), 0, fitted(RED, empty.region_size)) != plain) == (1, 1)


@pytest.mark.parametrize(
    ("mode", "colour", "suffix", "bgr"),
    [
        ("RGB", (200, 100, 0), "jpg", (0, 100, 200)),
        ("CMYK", (0, 255, 255, 0), "jpg", (0, 0, 255)),
        ("RGBA", (0, 0, 0, 0), "png", (255, 255, 255)),
        ("L", 90, "gif", (90, 90, 90)),
        ("I;16", 0x4000, "png", (64, 64, 64)),
    ],
)
def test_a_users_picture_keeps_its_colours_and_shape(tmp_path, mode, colour, suffix, bgr):
    Image.new(mode, (1000, 2000), colour).save(path := tmp_path / f"Zoë's face.{suffix}")
    face = load_face(str(path))
    assert face.shape == (720, 360, 3)
    np.testing.assert_allclose(face[100, 100], bgr, atol=2)


def test_a_photograph_is_turned_upright_and_a_bad_file_is_named(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.effect_noise((60, 40), 50).save(path := tmp_path / "phone.jpg", exif=exif)
    assert load_face(str(path)).shape == (60, 40, 3)
    whole = path.read_bytes()
    for content, cause in ((whole[:900], "the picture is damaged"), (b"<svg/>", "not a picture")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"phone.jpg: {cause}"):
            load_face(str(path))


def test_a_camera_image_with_padded_rows_is_read_and_a_damaged_one_is_refused():
    assert decode(bytes([1, 2, 3, 0, 4, 5, 6, 0]), "rgb8", (2, 1), 4).tolist() == [
        [[3, 2, 1]],
        [[6, 5, 4]],
    ]
    for data, encoding, shape in (
        (b"abc", "rgb8", (2, 1)),
        (b"", "rgb8", (0, 0)),
        (b"abcd", "16UC1", (1, 2)),
    ):
        with pytest.raises(ValueError, match=r"damaged|Cannot show '16UC1'"):
            decode(data, encoding, shape, 4)


def test_the_model_rises_tilts_and_points():
    (height, level, _), (raised, _, _) = stance([0] * 4), stance([0.5] * 4)
    assert (height, level) == pytest.approx((math.sin(math.pi / 4), 0))
    assert raised == pytest.approx(math.sin(math.pi / 4 + 0.5))
    assert stance([-0.5, -0.5, 0.5, 0.5])[1] > 0.1, "the nose dips"
    images = np.zeros((4, 317, 620, 3), np.uint8)
    for image, joints in zip(images, ([0] * 5, [0, 0, 0, 0, 1], [math.nan] * 5, None), strict=True):
        draw_drone(image, joints, (0, 0, 0))
    assert (images[0] != images[1]).any()
    assert (images[2] == images[3]).all()
