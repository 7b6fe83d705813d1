"""Scores a ride of the wheelchair."""

from bci_nodes.paradigms.wheelchair.machine import STOPPED
from bci_nodes.stimuli.offer import STOP, Offer, State
from p300_core.geometry import Pose
from p300_sim.referee import Scorer
from p300_sim.world import World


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
