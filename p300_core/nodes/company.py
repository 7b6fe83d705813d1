"""Keeps a simulation off the topics of a real chair, and one ride off those of another."""

from collections.abc import Iterable

from rclpy.node import Node

from p300_core.errors import InputError


def refuse_company(node: Node, topics: Iterable[str], beyond: int) -> None:
    """Raises if any of `topics` has more publishers than `beyond`."""
    for topic in topics:
        if node.count_publishers(node.resolve_topic_name(topic)) > beyond:
            raise InputError(
                f"another program already publishes {topic} in this ROS domain;"
                " stop it, or set another ROS_DOMAIN_ID"
            )
