"""An attendant drives through the safety monitor."""

import pytest

from p300_core.geometry import Velocity
from support import ROBOT, room
from vehicles import PAPER, ROOM, vehicle_in, wait


@pytest.mark.parametrize("robot", [PAPER, ROBOT], ids=["one laser", "all round"])
@pytest.mark.parametrize("ahead_s", [0, 5])
@pytest.mark.parametrize("stick", [(0, 0.7), (0, -0.7), (0.3, 0.3), (0.03, 0.05), (-0.3, 0)])
def test_an_attendant_cannot_hit_the_wall_beside_or_behind(robot, ahead_s, stick):
    vehicle = vehicle_in(room(-0.6, -2.5, 4, 0.41), robot)
    wait(vehicle, ahead_s, Velocity(0.3, 0))
    wait(vehicle, 1)
    wait(vehicle, 8, Velocity(*stick))
    assert vehicle.chair.collisions == 0
    assert vehicle.chair.path_length_m > 0.2 * ahead_s - 1e-9


def test_after_an_attendant_or_a_stop_a_request_that_merely_goes_on_is_not_obeyed():
    vehicle, ahead = vehicle_in(ROOM), Velocity(0.3, 0)
    vehicle.navigator.cycle = lambda _: ahead
    wait(vehicle, 1)
    wait(vehicle, 0.3, Velocity(0.1, 0))
    wait(vehicle, 4)
    assert vehicle.chair.velocity.at_rest
    wait(vehicle, 1, ahead)
    vehicle.safety.estopped = True
    wait(vehicle, 1, ahead)
    vehicle.safety.estopped = False
    wait(vehicle, 1, ahead)
    assert vehicle.chair.velocity.at_rest
    wait(vehicle, 0.1, Velocity())
    wait(vehicle, 1, ahead)
    assert vehicle.chair.velocity == ahead
