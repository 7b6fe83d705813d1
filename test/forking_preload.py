"""Runs once, in the process that `forking` forks."""

import navigation.nodes.map_frame
import navigation.nodes.sensor_topics  # noqa: F401
from navigation.warm_up import warm_up

warm_up()
