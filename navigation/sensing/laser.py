"""One laser: its latest scan that can be believed, or why there is none.

It "gives too few valid readings" if under a tenth of the beams are valid, or under 45% of its usual
share, or if over half of what stood in range gives no return, in many places at once.

These are no faults: one lost or repeated scan; a stamp of the first ray; a range_min or range_max
that is senseless or that most readings contradict (the readings are used); and beams that end
inside the footprint (the floor behind them counts as unseen).
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from navigation.mapping.surfaces import smoothed
from navigation.sensing.agreement import Agreement
from navigation.sensing.beams import Beams, gaps_rad, judge, would_change
from navigation.sensing.deskew import deskewed
from navigation.sensing.feed import Feed, Field
from navigation.sensing.odometry import OdometryLog
from navigation.sensing.relabelling import Relabelling
from navigation.sensing.repeats import Repeats
from navigation.sensing.suspicion import Suspicion
from p300_core.geometry import Floats, Pose, wrap
from p300_core.robot import SCAN, Footprint, Laser
from p300_core.scan import Scan

_WIDEST_SHADOW_RAD = math.radians(60)
"""Wider than a leg or a post: something lies over the laser."""
_LEAST_SHARE, _COLLAPSE, _LEARNING = 0.1, 0.45, 0.2
"""Of the beams that are read: the least, the least beside the usual, and how fast that follows."""
_FEWEST_VANISHED = 3
_STRIKES = 2
_SLIDE_RAD, _RESTART_S = 0.15, 1.5
_AHEAD_RAD = 0.2
_AVOIDED_S = 10.0
"""The place of what may be a person who has left, or a bin that a covered laser has lost."""


class LaserFeed(Feed):
    def __init__(self, laser: Laser, footprint: Footprint, odometry: OdometryLog) -> None:
        reading = "laser scan" if laser.topic == SCAN else f"scan on {laser.topic}"
        super().__init__(laser, odometry, reading)
        self._laser, self._footprint = laser, footprint
        self._beams: Beams | None = None
        self._view: tuple[float, float] | None = None
        """The middle of its angles, and half their span."""
        self._repeats, self._relabelling = Repeats(), Relabelling()
        self._agreement = Agreement(laser.mount)
        self._usual_share, self._blinded = 0.0, False
        self._gone: list[tuple[float, Floats]] = []
        self.suspicion = Suspicion()
        self.scan: Scan | None = None
        """As an upright laser would give it at one moment, and with only the believed beams."""
        self.chair = Pose()
        """Where the odometry had the chair at that moment."""
        self._smoothed: Scan | None = None

    def fault(self, now_s: float) -> str:
        return self.suspicion.cause(now_s) or super().fault(now_s)

    def kept(self, chair: Pose) -> Floats:
        return chair.to_local(np.vstack([np.empty((0, 2)), *(points for _, points in self._gone)]))

    def points(self, chair: Pose) -> Floats:
        """What the latest scan hit, in base_link when the odometry has the chair at `chair`."""
        if self._smoothed is None:
            return np.empty((0, 2))
        return self._smoothed.points(chair.relative(self.chair).compose(self.mount))

    def forget(self) -> None:
        self._agreement.forget()
        self._gone = []
        self.chair = self._chair_at(self.scan.stamp_s) if self.scan else Pose()
        if self._beams:
            self._beams = replace(self._beams, laser=self.chair.compose(self.mount))

    def add(self, scan: Scan, now_s: float) -> None:
        """Takes it as the driver gives it."""
        if why := scan.mislabelled or self._slid(scan, now_s) or self._averted(scan):
            self.pulse.refuse(f"the {self.name} is mislabelled: {why}", now_s)
            return
        stamp_s, raw = scan.stamp_s, self._upright(scan, now_s)
        chair = self._chair_at(raw.stamp_s + abs(raw.sweep_s) / 2)
        if why := self._relabelling.check(raw, chair, now_s):
            self.pulse.refuse(f"the {self.name} is mislabelled: {why}", now_s)
            return
        beams = judge(raw, chair.compose(self.mount), self.mount, self._footprint, self._beams)
        hits = int(np.count_nonzero(np.isfinite(raw.ranges_m) & ~beams.own))
        if hits and self._repeats.stale(
            raw.ranges_m, chair, partial(would_change, raw, self.mount)
        ):
            # A driver may publish faster than its laser turns, so one repeat is only a lost scan.
            self.pulse.refuse(f"the {self.name} is frozen", now_s, urgent=False)
            return
        if refusal := self._blindness(beams, hits):
            self.pulse.refuse(f"the {self.name} {refusal}", now_s)
            return

        believed = deskewed(beams.scan, lambda at_s: self._chair_at(at_s).compose(self.mount))
        smooth = smoothed(believed)
        if self._odometry.latest:
            self._agreement.check(smooth, chair, beams.pierced)
        if self._agreement.strikes:
            cause = f"the {self.name} and the odometry disagree"
            self.pulse.refuse(cause, now_s, urgent=False)
            if self._agreement.strikes >= _STRIKES:
                self.suspicion.arouse(cause, now_s)
            return
        self.pulse.accept(stamp_s, now_s)
        self._beams, self.scan, self._smoothed, self.chair = beams, believed, smooth, chair
        self._gone = [each for each in self._gone if abs(now_s - each[0]) < _AVOIDED_S]
        if len(beams.gone) >= _FEWEST_VANISHED:
            self._gone.append((now_s, beams.laser.to_outer(beams.gone)))
        gaps = gaps_rad(
            beams.scan.ranges_m, beams.own, beams.read, raw.step_rad, _WIDEST_SHADOW_RAD
        )
        self.field = Field(raw.first_angle_rad, raw.step_rad, raw.max_range_m, gaps)

    def _slid(self, scan: Scan, now_s: float) -> str:
        """A view that moves away from the last cannot be checked against it.

        A filter may widen or crop it, and a driver that is started again may put it anywhere.
        """
        middle_rad, half_rad = scan.first_angle_rad + scan.field_rad / 2, scan.field_rad / 2
        if self._view and abs(now_s - (self.pulse.heard_s or 0)) < _RESTART_S:
            beyond_rad = abs(wrap(middle_rad - self._view[0])) - abs(half_rad - self._view[1])
            if beyond_rad > _SLIDE_RAD and half_rad < math.pi - _SLIDE_RAD:
                return "its angles have shifted"
        self._view = (middle_rad, half_rad)
        return ""

    def _averted(self, scan: Scan) -> str:
        """Any view will do, as long as it holds the way ahead that the robot file counts on."""
        ahead_rad = wrap(self.mount.yaw) * (1 if self._laser.upside_down else -1)
        covered = abs(ahead_rad) + _AHEAD_RAD <= math.radians(self._laser.field_deg) / 2
        if not covered or self._laser.topic != SCAN:
            return ""
        half_rad = scan.field_rad / 2
        off_rad = abs(wrap(scan.first_angle_rad + half_rad - ahead_rad))
        blinkered = half_rad < min(off_rad + _AHEAD_RAD, math.pi - _SLIDE_RAD)
        return "its angles leave out the way ahead" if blinkered else ""

    def _upright(self, scan: Scan, now_s: float) -> Scan:
        sweep_s = abs(scan.sweep_s)
        if (stamp_s := self._taken_s(scan.stamp_s + sweep_s, now_s) - sweep_s) < scan.stamp_s:
            scan = replace(scan, stamp_s=stamp_s)
        if self._laser.invalid_is_no_return:
            scan = replace(scan, ranges_m=np.where(np.isnan(scan.ranges_m), np.inf, scan.ranges_m))
        return scan.mirrored() if self._laser.upside_down else scan

    def _blindness(self, beams: Beams, hits: int) -> str:
        """Open ground gives no returns either, so it goes by what was just in range."""
        self._blinded = not hits and (self._blinded or beams.vanished >= _FEWEST_VANISHED)
        if self._blinded:
            return "has gone blind: it sees nothing, where something just was"
        read = int(np.count_nonzero(~np.isnan(beams.scan.ranges_m)))
        share = read / max(len(beams.own), 1)
        if read < 2 or beams.patchy or share < max(_LEAST_SHARE, _COLLAPSE * self._usual_share):
            return "is frozen" if 2 * beams.stuck > hits else "gives too few valid readings"
        self._usual_share += _LEARNING * (share - self._usual_share)
        return ""
