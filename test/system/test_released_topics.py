"""The topics of the release e0ce868, on running graphs. ../test_released.py checks the rest."""

import json
import time

import pytest

from support import PREFIX, ROOT

RELEASED = json.loads((ROOT / "test/samples/released-e0ce868.json").read_text())["topics"]


def endpoints(node):
    found = set()
    for topic, _ in node.get_topic_names_and_types():
        for role, infos in (
            ("publishes", node.get_publishers_info_by_topic(topic)),
            ("takes", node.get_subscriptions_info_by_topic(topic)),
        ):
            found |= {f"{info.node_name} {role} {topic} {info.topic_type}" for info in infos}
    return found


@pytest.mark.parametrize("words", RELEASED)
def test_no_topic_that_was_released_is_gone(lab, words):
    released, deadline_s = set(RELEASED[words]), time.monotonic() + 140
    demo = lab.start(PREFIX / "bin/p300-nav", *words.split())

    def seen_all_or_gave_up():  # Rather than fail in `until`, which could not name what is gone.
        released.difference_update(endpoints(lab.node))
        return not released or demo.ended or time.monotonic() > deadline_s

    lab.until(seen_all_or_gave_up)
    assert sorted(released) == [], demo.err
