"""Follows moving objects, each with an extended Kalman filter on its range and bearing."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from navigation.mapping.detection import Detection
from p300_core.geometry import Floats

_ACCELERATION_M2_S3 = 0.25
_CENTRE_SIGMA_M = 0.07
_WALKING_M_S = 1.2
_GATE = 11.0
"""Squared standard errors; 99.6% of a two-dimensional normal distribution lie within."""
_FARTHEST_M = 1.0
"""Or a track that has long been out of view would claim every newcomer."""
_STILL_M_S, _STILL_S = 0.2, 1.0
_LEAST_RADIUS_M = 0.25
_DOUBT_M_S, _DOUBT_SHARE = 0.04, 0.07
_GLANCE_S, _TURN_S = 0.02, 0.19
"""Two lasers that see someone at once say nothing of their speed; each has its turn to look."""
_MEMORY_S = 6.0
"""A person who has walked out of the laser's view may still be coming at the chair's side."""


@dataclass(frozen=True, eq=False)
class Mover:
    position: Floats
    velocity_m_s: Floats
    radius_m: float
    """It grows while the laser does not see it."""
    doubt_m_s: float
    """How fast it may stray from the prediction."""


class _Track:
    """The state is (x, y, vx, vy), at constant velocity."""

    def __init__(self, detection: Detection, now_s: float) -> None:
        self.state = np.array([*detection.centre, 0, 0])
        self.covariance = np.diag([_CENTRE_SIGMA_M**2] * 2 + [_WALKING_M_S**2] * 2)
        self.seen_s = self.moved_s = self._counted_s = now_s
        self.sightings = 1
        self.radius_m = detection.radius_m
        self.moves = detection.intruding
        self.mapped: list[Floats] = []
        """Its points that went into the map while it was not known to move."""

    def predict(self, step_s: float) -> None:
        motion = np.eye(4) + step_s * np.eye(4, k=2)
        place, both, speed = step_s**3 / 3, step_s**2 / 2, step_s
        noise = np.diag([place, place, speed, speed]) + both * (np.eye(4, k=2) + np.eye(4, k=-2))
        self.state = motion @ self.state
        self.covariance = motion @ self.covariance @ motion.T + _ACCELERATION_M2_S3 * noise

    def correct(self, detection: Detection, laser: Floats, now_s: float) -> None:
        # Linearised where the object was seen: close by, the prediction's bearing can be far out.
        x, y = detection.centre - laser
        range_m = max(math.hypot(x, y), 0.05)
        jacobian = np.array([[x, y, 0, 0], [-y / range_m, x / range_m, 0, 0]]) / range_m
        innovation = jacobian[:, :2] @ (detection.centre - self.state[:2])
        noise = np.diag([_CENTRE_SIGMA_M**2, (_CENTRE_SIGMA_M / range_m) ** 2])
        shared = jacobian @ self.covariance
        gain = np.linalg.solve(shared @ jacobian.T + noise, shared).T
        self.state = self.state + gain @ innovation
        self.covariance = self.covariance - gain @ shared

        if now_s - self._counted_s > _GLANCE_S:
            self._counted_s, self.sightings = now_s, self.sightings + 1
        self.seen_s = now_s
        self.radius_m += (detection.radius_m - self.radius_m) / 3
        speed_m_s = math.hypot(*self.state[2:])
        self.moves |= detection.intruding or (self.sightings >= 3 and speed_m_s > 2 * _STILL_M_S)
        if speed_m_s > _STILL_M_S:
            self.moved_s = now_s

    def mover(self, now_s: float, ahead_s: float) -> Mover:
        velocity = self.state[2:]
        doubt_m_s = _DOUBT_M_S + _DOUBT_SHARE * math.hypot(*velocity)
        radius_m = max(self.radius_m, _LEAST_RADIUS_M) + doubt_m_s * (now_s - self.seen_s)
        if self.sightings == 1:
            doubt_m_s = _WALKING_M_S / 2
        return Mover(self.state[:2] + velocity * ahead_s, velocity, radius_m, doubt_m_s)

    def lives(self, now_s: float) -> bool:
        """A glimpse is forgotten soon. What has come to rest is left to the map."""
        memory_s = min(0.3 + 0.7 * (self.sightings - 1), _MEMORY_S) if self.moves else _TURN_S
        return now_s - self.seen_s <= memory_s and self.seen_s - self.moved_s < _STILL_S


class Tracker:
    def __init__(self) -> None:
        self._tracks: list[_Track] = []
        self._now_s = -math.inf

    def update(
        self, detections: list[Detection], laser: Floats, now_s: float
    ) -> tuple[list[Detection], list[Floats]]:
        """Returns the detections that move, and the trails that were mapped before that showed."""
        if -2 * _TURN_S <= now_s - self._now_s <= 0:  # Another laser's scan has overtaken it.
            now_s = self._now_s
        elif 0 < now_s - self._now_s <= _MEMORY_S:
            for track in self._tracks:
                track.predict(now_s - self._now_s)
        else:
            self._tracks = []
        self._now_s = now_s

        owners, moving, trails = self._associate(detections), [], []
        for index, detection in enumerate(detections):
            if index in owners:
                track = owners[index]
                track.correct(detection, laser, now_s)
            else:
                self._tracks.append(track := _Track(detection, now_s))
            if not track.moves:
                track.mapped = [*track.mapped[-5:], detection.points]
            elif track.lives(now_s):
                moving.append(detection)
                trails += track.mapped
                track.mapped = []
        self._tracks = [track for track in self._tracks if track.lives(now_s)]
        return moving, trails

    def movers(self, now_s: float) -> tuple[Mover, ...]:
        return tuple(
            track.mover(now_s, now_s - self._now_s) for track in self._tracks if track.moves
        )

    def _associate(self, detections: list[Detection]) -> dict[int, _Track]:
        """The likeliest pairing, by the index of the detection."""
        if not (detections and self._tracks):
            return {}
        places = np.array([track.state[:2] for track in self._tracks])
        variances = np.array([track.covariance[0, 0] for track in self._tracks])[:, None]
        variances += _CENTRE_SIGMA_M**2
        centres = np.array([detection.centre for detection in detections])
        apart_m = np.linalg.norm(places[:, None] - centres, axis=-1)
        errors = np.where(apart_m < _FARTHEST_M, apart_m**2 / variances, np.inf)
        costs = np.where(errors < _GATE, errors + 2 * np.log(variances), 1e3)
        pairs = zip(*linear_sum_assignment(costs), strict=True)
        return {int(d): self._tracks[t] for t, d in pairs if errors[t, d] < _GATE}
