"""The menu's part in the rider's node."""

from p300_core.nodes.runtime import StackNode
from p300_sim.nodes.errands import Errand
from p300_sim.paradigms.menu.referee import MenuReferee
from p300_sim.riders.settings import RiderSettings


class MenuErrand(Errand):
    """Its referee needs the rider's seed, as no list of wishes could suit every menu."""

    def __init__(self, node: StackNode[RiderSettings]) -> None:
        super().__init__(node)
        self.referee = MenuReferee(node.settings.missions, node.settings.seed)
