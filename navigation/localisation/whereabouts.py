"""Where the chair is on a map that is not the navigator's own: by our localiser, or by TF."""

import math

from navigation.localisation.chart import Chart
from navigation.localisation.fitting import View
from navigation.localisation.localiser import Localiser
from navigation.sensors import Sensors
from p300_core.geometry import Pose
from p300_core.scan import Scan

_STALE_S = 5.0
"""AMCL repeats its transform with every scan, and slam_toolbox more often."""
_TOGETHER_S = 0.5


class Whereabouts:
    def __init__(self, chart: Chart | None, rate_hz: float, needed: bool) -> None:
        self._localiser = Localiser(chart, rate_hz) if chart else None
        self._anchored = needed or chart is not None
        self.disputed = False
        """Set it while another node claims the map's frame too."""
        self.frame: Pose | None = None
        """The odometry's frame on it, if only as a guess."""
        self._sure = False
        self._chair: Pose | None = None
        self._expected: tuple[Pose, bool] | None = None
        self._fresh_until_s = -math.inf
        self._scan: Scan | None = None

    @property
    def anchored(self) -> bool:
        """Whether there is such a map. If not, `map` is the navigator's own frame."""
        return self._anchored or self.disputed

    @property
    def sure(self) -> bool:
        return self._sure and not self.disputed

    def expect(self, chair: Pose, told: bool) -> None:
        """`told` is whether a person says so, and not a memory of the last ride."""
        if self._localiser:
            self._expected, self._sure = (chair, told), False

    def follow(self, frame: Pose, now_s: float) -> None:
        """Takes another node's word, from now on."""
        self._localiser, self._anchored, self.frame, self._sure = None, True, frame, True
        self._fresh_until_s = now_s + _STALE_S

    def lose_track(self) -> None:
        """A sensor has failed, so the chair may have moved unseen."""
        if self._localiser:
            self._localiser.doubt()
            self._sure = False
            if self._chair and not self._expected:
                self._expected = (self._chair, False)

    def update(self, sensors: Sensors, now_s: float) -> None:
        localiser, odometry, main = self._localiser, sensors.odometry.pose, sensors.laser
        if localiser is None:
            self._sure = now_s <= self._fresh_until_s
            return
        if self._expected:
            (chair, told), self._expected = self._expected, None
            localiser.expect(chair.compose(odometry.relative(Pose())), told)
        if main.scan and main.scan is not self._scan:
            self._scan = main.scan
            scans = [
                (laser.scan, main.chair.relative(laser.chair).compose(laser.mount))
                for laser in sensors.lasers
                if laser.scan and abs(laser.scan.stamp_s - main.scan.stamp_s) < _TOGETHER_S
            ]
            localiser.add(View.of(main.chair, scans))
        localiser.think()
        self._sure = localiser.sure
        if localiser.placed:
            self.frame, self._chair = localiser.frame, localiser.frame.compose(odometry)
