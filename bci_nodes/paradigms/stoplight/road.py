"""A straight road with stoplights, and a car that drives itself but for its brake."""

import json
import math
from dataclasses import astuple, dataclass

import numpy as np

SLOW, HALT, GO = "slow", "stop", "go"
"""What a light means, whatever its colour."""
SPACING_M, CHANGE_M = 100.0, 30.0
_SEEN_M, _PAST_M, _SHORT_OF_LINE_M = 70.0, 2.0, 2.0
_CRUISE_M_S, _PULL_M_S2, _BRAKE_M_S2, _HARDEST_M_S2 = 12.0, 3.0, 4.0, 9.0
_RED_S, _STANDING_S = 3.0, 1.0


@dataclass(frozen=True)
class Car:
    position_m: float
    speed_m_s: float
    acceleration_m_s2: float
    """Until it cruises, or stands."""

    def after(self, duration_s: float) -> "Car":
        rate = self.acceleration_m_s2
        final_m_s = _CRUISE_M_S if rate > 0 else 0.0
        changing_s = min(duration_s, (final_m_s - self.speed_m_s) / rate)
        speed_m_s = final_m_s if changing_s < duration_s else self.speed_m_s + rate * changing_s
        covered_m = (self.speed_m_s + speed_m_s) / 2 * changing_s
        covered_m += speed_m_s * (duration_s - changing_s)
        return Car(self.position_m + covered_m, speed_m_s, rate)


@dataclass(frozen=True)
class RoadScene:
    car: Car
    line_m: float
    """Where the next light stands."""
    light: str
    """Empty while it is too far to be lit."""

    def to_text(self) -> str:
        return json.dumps(astuple(self))

    @staticmethod
    def from_text(text: str) -> "RoadScene":
        car, line_m, light = json.loads(text)
        return RoadScene(Car(*car), line_m, light)


class Road:
    """Each light says slow, and at 30 m stop or go with equal chance (Bayliss and Ballard, 2.2)."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self.passed = 0
        self.restart(0.0)

    def restart(self, now_s: float) -> None:
        """From a standstill, well before the next light."""
        start_m = self.passed * SPACING_M
        self.scene = RoadScene(Car(start_m, 0.0, _PULL_M_S2), start_m + SPACING_M, "")
        self._since_s = self._lit_s = now_s
        self._stood_s = math.inf

    def tick(self, now_s: float) -> bool:
        """Whether `scene` has changed. It is then that of `now_s`."""
        car, light = self._car(now_s), self.scene.light
        gap_m, braking = self.scene.line_m - car.position_m, car.acceleration_m_s2 < 0
        if braking and not car.speed_m_s:
            self._stood_s = min(self._stood_s, now_s)
        rested = now_s - self._stood_s >= _STANDING_S
        red_is_over = light == HALT and now_s - self._lit_s >= _RED_S
        if gap_m < -_PAST_M:
            self.passed += 1
            self._set(now_s, "")
        elif not light and gap_m <= _SEEN_M:
            self._set(now_s, SLOW)
        elif light == SLOW and gap_m <= CHANGE_M:
            self._set(now_s, HALT if self._random.random() < 0.5 else GO)
        elif (rested and light != HALT) or (red_is_over and (rested or not braking)):
            self._stood_s = math.inf
            self._set(now_s, GO if red_is_over else light, _PULL_M_S2)
        else:
            return False
        return True

    def brake(self, now_s: float) -> None:
        """At a stop light, it brakes so as to end just short of the line."""
        car, rate = self._car(now_s), _BRAKE_M_S2
        if self.scene.light == HALT:
            room_m = max(self.scene.line_m - _SHORT_OF_LINE_M - car.position_m, 0.1)
            rate = min(max(car.speed_m_s**2 / (2 * room_m), 1.0), _HARDEST_M_S2)
        self._set(now_s, self.scene.light, -rate)

    def _car(self, now_s: float) -> Car:
        return self.scene.car.after(now_s - self._since_s)

    def _set(self, now_s: float, light: str, acceleration_m_s2: float | None = None) -> None:
        now = self._car(now_s)
        car = Car(now.position_m, now.speed_m_s, acceleration_m_s2 or now.acceleration_m_s2)
        if light != self.scene.light:
            self._lit_s = now_s
        self.scene, self._since_s = RoadScene(car, (self.passed + 1) * SPACING_M, light), now_s
