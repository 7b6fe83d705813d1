"""What the main laser saw of the places beside the chair, before they left its view."""

import numpy as np

from navigation.mapping.blind_spots import running_out
from navigation.sensing.sight import SEEN, sights
from navigation.sensors import Sensors
from p300_core.geometry import Floats, Pose
from p300_core.robot import Footprint
from p300_core.scan import Scan

_KEPT_M, _CELL_M = 1.5, 0.02


class Flanks:
    """For a driver who has no map. With lasers all round, it stays empty."""

    def __init__(self, footprint: Footprint, sensors: Sensors) -> None:
        self._footprint, self._sensors = footprint, sensors
        self._scan: Scan | None = None
        self._jumps = -1
        self._hidden = self._in_view = np.empty((0, 2))

    def points(self, chair: Pose) -> Floats:
        return chair.to_local(self._hidden)

    def update(self, now_s: float) -> None:
        sensors, footprint, laser = self._sensors, self._footprint, self._sensors.laser
        if laser.scan is None or laser.scan is self._scan:
            return
        self._scan, chair = laser.scan, laser.chair
        known = chair.to_local(np.vstack([self._hidden, self._in_view]))
        if sensors.jumps != self._jumps:  # Just switched on, or as good as.
            ends = laser.scan.ends(laser.mount)
            known = np.vstack([running_out(footprint, beams) for beams in (ends, ends[::-1])])
            self._jumps = sensors.jumps
        known = self._near(known)
        known = known[np.all(sights(sensors.lasers, footprint, known, now_s) != SEEN, axis=0)]
        _, first = np.unique(np.floor(known / _CELL_M) @ [1e4, 1], return_index=True)
        self._hidden = chair.to_outer(known[first])
        self._in_view = chair.to_outer(self._near(laser.points(chair)))

    def _near(self, points: Floats) -> Floats:
        distance_m = self._footprint.distance_m(points)
        return points[(distance_m > 0) & (distance_m < _KEPT_M)]
