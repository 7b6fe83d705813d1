import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from p300_core.mount import mounted
from support import ROBOT


def quaternion(roll_deg, pitch_deg, yaw_deg):
    return Rotation.from_euler("xyz", [roll_deg, pitch_deg, yaw_deg], degrees=True).as_quat()


@given(st.floats(-179, 179), st.floats(-4, 4), st.booleans())
def test_a_level_mount_reads_as_scipy_built_it(yaw_deg, pitch_deg, flipped):
    laser = mounted(ROBOT.laser, (0.4, -0.1, 0.3), quaternion(180 * flipped, pitch_deg, yaw_deg))
    assert (laser.x_m, laser.y_m, laser.upside_down) == (0.4, -0.1, flipped)
    assert laser.yaw_deg == pytest.approx(yaw_deg, abs=1e-6)


@pytest.mark.parametrize(
    ("position", "rotation", "cause"),
    [
        ((0, 0, 0), quaternion(0, 20, 50), "tilted by 20 degrees"),
        ((0, 0, 0), quaternion(170, 0, 0), "tilted by 10 degrees"),
        ((0, 0, 0), (0, 0, 0, 0), "not a pose"),
        ((math.nan, 0, 0), (0, 0, 0, 1), "not a pose"),
        ((750, 0, 0), (0, 0, 0, 1), "more than 2 m"),
    ],
)
def test_a_mount_that_gives_no_plan_of_the_floor_is_refused(position, rotation, cause):
    with pytest.raises(ValueError, match=cause):
        mounted(ROBOT.laser, position, rotation)
