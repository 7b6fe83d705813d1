"""Scores a ride, by comparing what happened with what the rider wanted."""

from dataclasses import dataclass, field

from bci_nodes.paradigms.offer import STOP, Offer, State
from bci_nodes.paradigms.wheelchair import STOPPED
from p300_core.geometry import Pose
from p300_sim.world import World


@dataclass
class Score:
    over: bool = False
    success: bool = False
    missions: int = 0
    """Commands that were executed to their end, or until they failed."""
    wrong_missions: int = 0
    failed_missions: int = 0
    selections: int = 0
    right_selections: int = 0
    selected: list[str] = field(default_factory=list)
    """The options that were selected, in order, whether wanted or not."""
    right_by_chance: float = 0.0
    """How many selections a blind guess among the options on offer would get right."""
    flashes: int = 0
    collisions: int = 0
    path_length_m: float = 0.0
    time_s: float = 0.0
    reused_sequences: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    """Those that only some paradigms have."""

    def summary(self, on_floor: bool = True) -> dict[str, object]:
        """Only the wheelchair has a simulated room, and so a path and collisions."""

        def per_selection(total: float) -> float | None:
            return round(total / self.selections, 3) if self.selections else None

        driven = {"collisions": self.collisions, "path_length_m": round(self.path_length_m, 2)}
        return {
            "success": self.success,
            "missions": self.missions,
            "wrong_missions": self.wrong_missions,
            "failed_missions": self.failed_missions,
            "selections": self.selections,
            "accuracy": per_selection(self.right_selections),
            "chance_accuracy": per_selection(self.right_by_chance),
            "mean_flashes": per_selection(self.flashes),
            **(driven if on_floor else {}),
            "time_s": round(self.time_s, 1),
            "reused_sequences": self.reused_sequences,
            **self.counts,
        }


class Scorer:
    """Sets each selection against the wish of its trial."""

    def __init__(self) -> None:
        self._wishes: dict[int, tuple[str | None, int]] = {}
        self._start_s: float | None = None
        self.score = Score()

    def see_selection(self, trial: int, option: str, flashes: int) -> None:
        if trial in self._wishes and not self.score.over:
            wanted, offered = self._wishes.pop(trial)
            self.score.selections += 1
            self.score.selected.append(option)
            self.score.right_selections += option == wanted
            self.score.right_by_chance += 1 / offered
            self.score.flashes += flashes

    def _note_wish(self, offer: Offer, wanted: str | None, now_s: float) -> None:
        self._wishes[offer.trial] = (wanted, len(offer.offered))
        self._start_s = now_s if self._start_s is None else self._start_s


class Referee(Scorer):
    """A ride is over when a mission ends past the finish, or after `missions` of them if not 0."""

    def __init__(self, world: World, missions: int, commands_before: int = 0) -> None:
        super().__init__()
        self._world = world
        self._missions = missions
        self._chair: Pose | None = None
        self._ended_sequence = commands_before
        self.score.counts = {"stops": 0}

    def see_chair(self, chair: Pose, collisions: int, now_s: float) -> None:
        if self.score.over:
            return
        self.score.path_length_m += chair.distance_to(self._chair or chair)
        self._chair, self.score.collisions = chair, collisions
        if self._start_s is not None:
            self.score.time_s = now_s - self._start_s

    def see_offer(self, offer: Offer, wanted: str | None, now_s: float) -> None:
        score = self.score
        if score.over:
            return
        if offer.flashing:
            self._note_wish(offer, wanted, now_s)
        if offer.state is State.MOVING or offer.command_sequence == self._ended_sequence:
            return
        self._ended_sequence = offer.command_sequence
        score.missions += 1
        score.counts["stops"] += offer.reason == STOPPED
        score.failed_missions += offer.mission_failed and offer.reason != STOPPED
        finished = self._chair is not None and bool(self._world.past_finish(self._chair.xy))
        score.over = finished or score.missions == self._missions
        as_meant = finished or not (score.failed_missions or score.wrong_missions)
        score.success = score.over and as_meant and not score.collisions

    def see_command(self, option: str, aim: str | None) -> None:
        self.score.wrong_missions += not self.score.over and option not in (aim, STOP)
