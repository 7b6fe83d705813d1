import math
import os
import struct

import pytest

from drone_bridge.bridge import Bridge
from drone_bridge.frames import Frame, FrameParser
from drone_bridge.link import ACKNOWLEDGEMENT, AIM, CONFIGURE, GREETING, Link
from drone_bridge.motion import Motion, Move, move_for
from drone_bridge.port import Port
from drone_bridge.servos import angles_rad, widths_us
from drone_bridge.settings import BridgeSettings
from p300_core.errors import InputError
from p300_core.settings import validate

UP, LEFT, REST = Move(up_m=2), Move(turn_rad=1), (1500,) * 5
HELLO = Frame(GREETING, 0, b"\x01").encode()


def acknowledgement(sequence):
    return Frame(ACKNOWLEDGEMENT, sequence, struct.pack("<5H?6h", *REST, 0, *[0] * 6)).encode()


def sent(link, now_s):
    return [(frame.kind, frame.sequence) for frame in FrameParser().feed(link.send(REST, now_s))]


def test_a_move_ends_in_time_and_the_same_again_follows_it_but_cannot_pile_up():
    motion = Motion(5)
    motion.begin(UP, 0)
    assert [motion.move(4.9), motion.move(5)] == [UP, Move()]
    motion.begin(UP, 3)
    assert [motion.move(9.9), motion.move(10)] == [UP, Move()]
    for _ in range(9):
        motion.begin(UP, 4)
    assert [motion.move(13.9), motion.move(14)] == [UP, Move()]
    motion.begin(LEFT, 5)
    assert [motion.move(5), motion.move(10)] == [LEFT, Move()]


@pytest.mark.parametrize(
    ("verb", "magnitude", "cause"),
    [
        ("go_to", 2, "not a verb of the drone"),
        ("up", -1, "more than 0"),
        ("down", 4.5, "at most 4 m"),
        ("forward", math.inf, "not inf"),
        ("turn", 90, "pi radians"),
        ("turn", math.nan, "not nan"),
    ],
)
def test_what_the_screen_could_not_command_is_refused(verb, magnitude, cause):
    with pytest.raises(ValueError, match=cause):
        move_for(verb, magnitude)


def test_trims_limits_and_reversal_shape_the_pulses_and_the_joints_undo_them():
    settings = BridgeSettings(
        front_left={"trim_us": -40}, front_right={"reversed": True}, rear_left={"max_us": 1600}
    )
    assert widths_us(Move(), settings) == (1460, 1500, 1500, 1500, 1500)
    assert widths_us(UP, settings) == (1660, 1300, 1600, 1700, 1500)
    degrees = map(math.degrees, angles_rad(widths_us(UP, settings), settings))
    assert list(degrees) == pytest.approx([20, 20, 10, 20, 0])
    with pytest.raises(InputError, match=r"pointer: its rest, 1800 µs, is outside its limits"):
        validate(BridgeSettings, {"pointer": {"trim_us": 300, "max_us": 1700}}, "bridge")


def test_without_a_board_the_joints_keep_the_slew_rate():
    bridge = Bridge(BridgeSettings(), None, 0)
    bridge.begin(UP, 0)
    legs = []
    for now_s in (0.1, 0.2, 4.9, 5.0, 5.1):
        bridge.step(now_s)
        legs.append(bridge.widths_us[0])
    assert legs == pytest.approx([1650, 1700, 1700, 1550, 1500])


def test_the_link_waits_for_a_greeting_and_trusts_only_fresh_acknowledgements():
    link = Link(BridgeSettings())
    assert not sent(link, 0)
    link.receive(HELLO, 1)
    assert sent(link, 1) == [(CONFIGURE, 1)]
    assert not link.receive(acknowledgement(2), 1), "never sent"
    assert len(link.receive(acknowledgement(1) * 2, 1)) == 1
    assert sent(link, 1.1) == [(AIM, 2)]
    assert not link.receive(acknowledgement(2), 1.5), "too late"
    assert (link.ready, link.losses, sent(link, 1.5)) == (False, 1, [])


def test_other_firmware_is_named():
    with pytest.raises(InputError, match=r"ttyX: the firmware is of another release.*make upload"):
        Link(BridgeSettings(port="ttyX")).receive(Frame(GREETING, 0, b"\x02").encode(), 0)


def test_a_port_that_is_absent_no_terminal_in_use_or_mute_is_named(tmp_path):
    (tmp_path / "file").touch()
    for name, cause in (("ttyACM9", "no such serial port"), ("file", "not a serial port")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            Port(str(tmp_path / name))
    ends = os.openpty()
    port = Port(name := os.ttyname(ends[1]))
    with pytest.raises(InputError, match="another program is using"):
        Port(name)
    bridge = Bridge(BridgeSettings(port=name), port, 0)
    bridge.step(9)
    with pytest.raises(InputError, match=r"no greeting within 10 s.*make upload"):
        bridge.step(11)
    port.close()
    for end in ends:
        os.close(end)
