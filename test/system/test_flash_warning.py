"""The display node itself warns of large flashes, so it does whatever started it."""

import pytest

from p300_nav.msg import Flash

pytestmark = pytest.mark.light


def test_large_flashes_are_warned_of_while_the_protocol_still_waits(lab):
    flashes, maze = lab.record(Flash, "bci/flash"), ("-p", "paradigm:=maze")
    display = lab.run_node("display", *maze, "-p", "headless:=true", "-p", "large_flashes:=true")
    lab.run_node("protocol", *maze)
    lab.until(lambda: "WCAG" in display.err or display.ended)
    lab.listen(1)

    assert display.err.count("exceed the WCAG 2.3.1 limit") == 1
    assert not flashes
    assert not display.ended
