import numpy as np
import pytest

from bci_nodes.display.drawing import blank
from bci_nodes.display.settings import Colours
from bci_nodes.display.top_bar import BAR_HEIGHT, draw_top_bar
from bci_nodes.stimuli.offer import Offer, State


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080), (1280, 1024)])
@pytest.mark.parametrize(
    ("headline", "reason"),
    [
        ("Halted", "the laser has gone blind: it sees nothing, where something just was"),
        ("Choose a place or a turn", "the odometry is frozen, or the wheels do not turn; " * 2),
        ("Moving: 2 m, 60° right. Look at Stop to brake", "creeping: the chair cannot see there"),
    ],
)
def test_a_long_reason_stays_in_the_bar_and_clear_of_the_headline(size, headline, reason):
    image, colours = blank(*size, (0, 0, 0)), Colours(text="#0000ff", stop_icon="#ff0000")
    draw_top_bar(image, headline, False, Offer(1, State.HALTED, (), (), reason=reason), colours)
    rows, columns = np.nonzero(image[..., 2])
    assert np.nonzero(image[..., 0])[1].max() < columns.min()
    assert 0 < rows.min() < rows.max() < BAR_HEIGHT * size[1]
