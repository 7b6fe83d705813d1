"""Judges whether each further sensor of the robot file is there."""

from collections.abc import Iterator
from dataclasses import dataclass

from navigation.sensing.pulse import pause_s
from p300_core.robot import RangeSensor
from p300_tools.doctor.check import Check
from p300_tools.doctor.topics import Timing, Topic, check_arrival, check_timing


@dataclass(frozen=True)
class SensorHeard:
    sensor: RangeSensor
    topic: Topic
    arrived: bool
    timing: Timing | None


def check_sensor(heard: SensorHeard) -> Iterator[Check]:
    if heard.sensor.optional and not (heard.arrived or heard.topic.publishers):
        found = f"nothing publishes {heard.topic.resolved}, so the chair does not see there"
        yield Check(heard.topic.name, "note", found, "if it has such a sensor, start or remap it")
        return
    yield check_arrival(heard.topic, heard.arrived)
    if heard.timing:
        yield from check_timing(heard.timing, pause_s(heard.sensor.rate_hz))
