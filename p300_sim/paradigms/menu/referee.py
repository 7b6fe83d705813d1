"""What a simulated rider wants of each menu, and how it came out."""

import numpy as np

from bci_nodes.paradigms.menu.layout import caption_of, entries
from bci_nodes.paradigms.menu.request import one_line
from bci_nodes.stimuli.offer import ERASE, VALIDATE, Offer
from p300_sim.errand_referees import ErrandReferee


class MenuReferee(ErrandReferee):
    """The rider draws one option of each menu, and goes back from any other that is selected."""

    def __init__(self, missions: int, seed: int) -> None:
        super().__init__(missions)
        self._random = np.random.default_rng([seed, 5])
        self._menu: object = None
        self._wish = ""

    def see_command(self, option: str, now_s: float) -> None:
        if not self.score.over:
            self.score.wrong_missions += one_line(option) != caption_of(self._wish)
        super().see_command(option, now_s)

    def _choose(self, offer: Offer) -> str:
        if (menu := (offer.command_sequence, offer.scene, offer.options)) != self._menu:
            options = entries(offer.options)
            self._menu, self._wish = menu, options[self._random.integers(len(options))].name
        if not offer.pending:
            return self._wish
        return VALIDATE if offer.pending == self._wish else ERASE
