"""Judges what a base and a laser have in common: a topic that must arrive, and in time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from navigation.sensing.pulse import DELAY_S, EARLY_S
from p300_tools.doctor.check import Check, check


@dataclass(frozen=True)
class Peer:
    """Another program's publisher or subscription."""

    node: str
    kind: str
    demands: tuple[str, ...] = ()
    """What its QoS asks for beyond a reliable, volatile publisher."""


@dataclass(frozen=True)
class Topic:
    name: str
    """As the stack knows it; `resolved` is after the namespace and remaps."""
    resolved: str
    kind: str
    publishers: tuple[Peer, ...] = ()
    subscribers: tuple[Peer, ...] = ()
    alternatives: tuple[str, ...] = ()
    """Other topics that could be this one, by their type."""

    def advice(self, otherwise: str) -> str:
        if not self.alternatives:
            return otherwise
        remaps = " or ".join(f"--remap {self.name}:={other}" for other in self.alternatives)
        return f"another topic has a type that fits; try {remaps}"


@dataclass(frozen=True)
class Timing:
    """Of a topic's messages, on the ROS clock."""

    arrivals_s: tuple[float, ...]
    stamps_s: tuple[float, ...]
    end_s: float

    @property
    def rate_hz(self) -> float:
        span_s = self.arrivals_s[-1] - self.arrivals_s[0]
        return (len(self.arrivals_s) - 1) / span_s if span_s > 0 else 0.0


def names(peers: tuple[Peer, ...]) -> str:
    return ", ".join(sorted(peer.node for peer in peers))


def check_arrival(topic: Topic, arrived: bool) -> Check:
    senders = tuple(peer for peer in topic.publishers if peer.kind == topic.kind)
    if arrived:
        found = f"{topic.resolved}, {topic.kind}, from {names(senders) or 'a node that has gone'}"
        return check(topic.name, len(senders) < 2, found, "stop or remap all but one publisher")
    if senders:
        found = f"{names(senders)} offers {topic.resolved}, but no message arrived"
        mend = "check the device's power and cable, and its driver's log"
    elif topic.publishers:
        found = f"{topic.resolved} is {topic.publishers[0].kind}, not {topic.kind}"
        mend = topic.advice(f"have the driver publish {topic.kind}")
    else:
        found = f"nothing publishes {topic.resolved}"
        mend = topic.advice(
            "start the driver in this ROS_DOMAIN_ID; if it runs elsewhere, add --allow-network"
        )
    return Check(topic.name, "fault", found, mend)


def check_timing(timing: Timing, max_age_s: float) -> Iterator[Check]:
    silence_s = np.diff([*timing.arrivals_s, timing.end_s]).max()
    yield check(
        "rate",
        silence_s <= max_age_s,
        f"{timing.rate_hz:.1f} Hz; the longest silence was {silence_s:.2f} s",
        f"publish faster and steadily: the chair stops after {max_age_s:.2g} s without a message",
    )
    age_s = float(np.median(np.subtract(timing.arrivals_s, timing.stamps_s)))
    found = f"{abs(age_s):.3f} s {'behind' if age_s >= 0 else 'ahead of'} the clock"
    mend = "synchronise the driver's clock with this machine's (chrony)"
    if not any(timing.stamps_s):
        found, mend = "all zero", "have the driver fill in header.stamp"
    elif abs(age_s) > 1e8:  # Years apart: one of the two clocks counts from its own start.
        mend = "use one clock: --use-sim-time if, and only if, the driver stamps by /clock"
    # A message is at its oldest just before the next one arrives.
    period_s = 1 / timing.rate_hz if timing.rate_hz * max_age_s > 1 else 0
    yield check("stamps", -EARLY_S <= age_s <= max_age_s + DELAY_S - period_s, found, mend)
