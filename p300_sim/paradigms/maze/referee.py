"""What a simulated rider wants in a maze, and how it came out."""

from bci_nodes.paradigms.maze.layout import MazeScene
from bci_nodes.paradigms.maze.machine import KEYS
from bci_nodes.stimuli.offer import NOTHING, Offer, State
from p300_sim.errand_referees import ErrandReferee


class MazeReferee(ErrandReferee):
    """The rider knows each maze, takes the easiest way out, and types what it intends."""

    def __init__(self, missions: int) -> None:
        super().__init__(missions)
        self._escaped = False

    def wanted(self, offer: Offer, now_s: float) -> str | None:
        self._escaped |= offer.state is State.FINISHED
        wanted = super().wanted(offer, now_s)
        self.key = next((key for key, action in KEYS.items() if action == wanted), "")
        return wanted

    def see_selection(self, trial: int, option: str, flashes: int) -> None:
        if trial in self._wishes:
            self.score.wrong_missions += option not in (self._wishes[trial][0], NOTHING)
        super().see_selection(trial, option, flashes)

    def _choose(self, offer: Offer) -> str | None:
        scene = MazeScene.from_text(offer.scene)
        return next(iter(scene.maze.way_out(scene.place) or ()), None)

    def _succeeded(self) -> bool:
        return self._escaped or super()._succeeded()
