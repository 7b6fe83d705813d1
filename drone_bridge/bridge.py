"""Turns moves into the motion of the model, and drops them when its board is in doubt."""

import math

from drone_bridge.imu import Reading
from drone_bridge.link import Link
from drone_bridge.motion import Motion, Move
from drone_bridge.port import Port
from drone_bridge.servos import slewed, widths_us
from drone_bridge.settings import BridgeSettings
from p300_core.errors import InputError

_HELD_S = 3.0
"""A move waits this long for a board that is starting, which takes 2 s."""


class Bridge:
    """Without a `port`, it works out the pulses that a board would give."""

    def __init__(self, settings: BridgeSettings, port: Port | None, now_s: float) -> None:
        self._settings, self._port = settings, port
        self._motion = Motion(settings.move_s)
        self._held: tuple[Move, float] | None = None
        self._started_s = self._stepped_s = now_s
        self.link = Link(settings)
        self.widths_us: tuple[float, ...] | None = None if port else widths_us(Move(), settings)
        """As of the latest step; None if the board did not answer in it."""
        self.reading: Reading | None = None
        """Likewise."""
        self.imu_missing_since_s = math.inf
        self.outwaited = False
        """Whether the latest move was dropped, because the board took too long to start."""

    @property
    def fault(self) -> str:
        """Why the model cannot move; empty if it can."""
        if self._port is None or self.link.ready:
            return ""
        if not self._port.is_open:
            return "the drone's cable is unplugged"
        return "the drone's board does not answer" if self.link.losses else "waiting for the drone"

    def move(self, now_s: float) -> Move:
        return self._motion.move(now_s)

    def begin(self, move: Move, now_s: float) -> None:
        self.outwaited = False
        if not self.fault:
            self._motion.begin(move, now_s)
        elif self._port and self._port.is_open:
            self._held = (move, now_s)

    def stop(self) -> None:
        self._held = None
        self._motion.stop()

    def step(self, now_s: float) -> None:
        if self._port:
            self._talk(self._port, now_s)
        elif self.widths_us:
            most_us = self._settings.slew_us_s * (now_s - self._stepped_s)
            aims = widths_us(self.move(now_s), self._settings)
            self.widths_us = slewed(self.widths_us, aims, most_us)
        self._stepped_s = now_s

    def _talk(self, port: Port, now_s: float) -> None:
        link, losses = self.link, self.link.losses
        answers = link.receive(port.read(now_s), now_s)
        if not port.is_open:
            link.drop()
        if link.losses != losses or not port.is_open:
            self.stop()
        if self._held and link.ready:
            (move, held_s), self._held = self._held, None
            self.outwaited = now_s - held_s > _HELD_S
            if not self.outwaited:
                self._motion.begin(move, now_s)
        port.write(link.send(widths_us(self.move(now_s), self._settings), now_s))

        self.widths_us = answers[-1].widths_us if answers else None
        self.reading = answers[-1].reading if answers else None
        if answers:
            since_s = min(self.imu_missing_since_s, now_s)
            self.imu_missing_since_s = math.inf if self.reading else since_s
        if not (link.ready or link.losses) and now_s - self._started_s > self._settings.wait_s:
            raise InputError(
                f"{self._settings.port}: no greeting within {self._settings.wait_s:g} s;"
                " check the port, and upload the firmware with make upload"
            )
