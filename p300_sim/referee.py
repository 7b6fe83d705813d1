"""Scores a ride, by comparing what happened with what the rider wanted."""

from dataclasses import dataclass, field

from bci_nodes.stimuli.offer import Offer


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
        """Only a ride on a floor has a simulated room, and so a path and collisions."""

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
