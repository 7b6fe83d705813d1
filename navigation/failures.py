"""The ways in which a mission ends short of its goal."""

from enum import Enum, auto


class Failure(Enum):
    """Named as the error codes of the Navigate action."""

    INVALID_GOAL = auto()
    GOAL_BLOCKED = auto()
    NO_PATH = auto()
    NO_PROGRESS = auto()
    NO_ROOM_TO_TURN = auto()
    SENSOR_FAULT = auto()
    EMERGENCY_STOP = auto()
    CANCELLED = auto()
    PREEMPTED = auto()
    LINK_LOST = auto()
    NOT_LOCALISED = auto()


class NavigationError(Exception):
    """The message is written for the rider's screen."""

    def __init__(self, failure: Failure, message: str) -> None:
        super().__init__(message)
        self.failure = failure
