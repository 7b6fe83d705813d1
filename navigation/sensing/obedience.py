"""Whether the odometry's pose agrees with its own twist, and with what the wheels were told."""

import math
from collections import deque

from navigation.sensing.odometry import Odometry
from p300_core.geometry import Velocity
from p300_core.robot import Limits

FROZEN = "the odometry is frozen, or the wheels do not turn"
RUNAWAY = "the odometry shows motion that was not commanded"
AT_ODDS = "the odometry's twist contradicts its pose"

_LAG_S = 0.5
"""A base may follow its commands so late."""
_LEAST_SHARE, _MOST_SHARE = 0.35, 1.4
"""Of the commanded motion. A chair's own speed dial may well halve it."""
_COMMAND_LASTS_S, _WATCH_S, _LONGEST_STEP_S = 0.3, 1.0, 0.7
_FROZEN_SHARE, _TWIST_SHARE = 0.15, 0.3
"""Of the motion that the twist claims."""


class _Axis:
    """Sums what is missing from the motion, and what is too much, for as long as that goes on."""

    def __init__(self, acceleration: float, missing: float, excess: float) -> None:
        self._acceleration, self._most_missing, self._most_excess = acceleration, missing, excess
        self._told: deque[tuple[float, float, float]] = deque()
        """Times, commands, and the rates of a base that only just meets its limits."""
        self._missing = self._excess = self._unmoved = self._reached = 0.0
        self._still = (0.0, 0.0)
        """How long the pose has not changed at all, and how far it should have."""

    def acquit(self) -> None:
        self._missing = self._excess = self._reached = 0.0
        self._still = (0.0, 0.0)

    def tell(self, rate: float, now_s: float) -> None:
        then_s, command, model = self._told[-1] if self._told else (now_s, 0.0, 0.0)
        if not 0 <= now_s - then_s <= _COMMAND_LASTS_S:
            self._told.clear()
            command = model = 0.0
        most = self._acceleration * abs(now_s - then_s)
        self._told.append((now_s, rate, model + min(max(command - model, -most), most)))
        while now_s - self._told[0][0] > _LAG_S + 2 * _LONGEST_STEP_S:
            self._told.popleft()

    def judge_twist(self, moved: float, twists: tuple[float, float], step_s: float) -> str:
        claimed = min(map(abs, twists)) * step_s * (twists[0] * twists[1] > 0)
        short = moved * math.copysign(1, twists[0]) < _TWIST_SHARE * claimed
        short = short and claimed > self._most_missing * step_s
        self._unmoved = self._unmoved + min(claimed, self._most_missing) if short else 0.0
        if self._unmoved <= 2.5 * self._most_missing:
            return ""
        return FROZEN if abs(moved) < _FROZEN_SHARE * claimed else AT_ODDS

    def judge(self, moved: float, stamp_s: float, step_s: float, slack: float) -> str:
        """`slack` is the rate that the motion on the other axis may cause on this one."""
        told = [each for each in self._told if -_LAG_S - step_s <= each[0] - stamp_s <= 0] or [
            (stamp_s, 0.0, 0.0)
        ]
        rates = [rate for _, command, model in told for rate in (command, model)]
        low, high = min(rates), max(rates)
        beyond = max(
            moved - _MOST_SHARE * max(high, 0) * step_s, _MOST_SHARE * min(low, 0) * step_s - moved
        )
        self._excess = max(self._excess + beyond - (slack + self._most_excess / 4) * step_s, 0)

        # A base that has shown a rate has no lag to excuse losing it.
        _, command, model = told[-1]
        sign = math.copysign(1, command)
        due = max(min(sign * command, sign * model), 0)
        self._reached = min(due, max(self._reached, sign * moved / step_s))
        sure = _LEAST_SHARE * max(min(sign * low, sign * high), self._reached) - slack
        self._missing = max(self._missing + sure * step_s - sign * moved, 0) if sure > 0 else 0.0
        # Or a navigator that eases off, as the chair seems not to follow, would hide that it does.
        still_s, owed = self._still
        rate = told[0][2]
        if still_s <= _LAG_S:  # A prompt base has already carried out what it was told before.
            rate = min(rate, model, key=abs) * (rate * model > 0)
        self._still = (0.0, 0.0) if moved else (still_s + step_s, owed + rate * step_s)
        stands = still_s >= _LAG_S and abs(owed) > 2 * self._most_missing + slack * still_s
        if stands or self._missing > self._most_missing:
            return FROZEN
        return RUNAWAY if self._excess > self._most_excess else ""


class Obedience:
    """While nothing is commanded the chair may move as it likes, since someone can push it."""

    def __init__(self, limits: Limits) -> None:
        self._speed = _Axis(limits.acceleration_m_s2, 0.04, 0.12)
        self._turn = _Axis(limits.turn_acceleration_rad_s2, 0.06, 0.2)
        self._aside = _Axis(0.0, math.inf, 0.12)
        self._driven_s = -math.inf

    def tell(self, velocity: Velocity, now_s: float) -> None:
        """Of each command that goes to the wheels."""
        self._speed.tell(velocity.speed_m_s, now_s)
        self._turn.tell(velocity.turn_rad_s, now_s)
        if not velocity.at_rest:
            self._driven_s = now_s

    def judge(self, before: Odometry, after: Odometry) -> str:
        """What is wrong, by now; empty if nothing."""
        step_s, step = after.stamp_s - before.stamp_s, before.pose.relative(after.pose)
        if not 0 < step_s <= _LONGEST_STEP_S:
            return ""
        one, two = before.velocity, after.velocity
        verdicts = [
            self._speed.judge_twist(step.x, (one.speed_m_s, two.speed_m_s), step_s),
            self._turn.judge_twist(step.yaw, (one.turn_rad_s, two.turn_rad_s), step_s),
        ]
        if abs(after.stamp_s - self._driven_s) <= _WATCH_S:
            speed, turn = abs(step.x) / step_s, abs(step.yaw) / step_s
            verdicts += [
                self._speed.judge(step.x, after.stamp_s, step_s, 0.01 + 0.1 * turn),
                self._turn.judge(step.yaw, after.stamp_s, step_s, 0.01 + 0.25 * speed),
                self._aside.judge(step.y, after.stamp_s, step_s, 0.3 * (speed + turn)),
            ]
        else:
            for axis in (self._speed, self._turn, self._aside):
                axis.acquit()
        return next(filter(None, verdicts), "")
