"""What a simulated rider wants next."""

from collections.abc import Sequence

from bci_nodes.paradigms.wheelchair.destinations import MORE, NEARBY, place_name
from bci_nodes.paradigms.wheelchair.home_options import PLACES
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.paradigms.wheelchair.machine import STOPPED
from bci_nodes.stimuli.offer import ERASE, TURN, VALIDATE, WAKE, Offer, Option, State
from p300_core.geometry import Pose
from p300_core.places import Place
from p300_core.robot import Footprint
from p300_sim.paradigms.wheelchair.home import Home, Trip
from p300_sim.paradigms.wheelchair.lookahead import best_move
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.world import World

_SAME_PLACE_M, _AGAIN_M = 0.3, 2.0
_MOST_TURNS = 3
"""A rider who keeps hoping for a move that the screen never offers would turn for ever."""


def way_through(world: World, footprint: Footprint, places: Sequence[Place] = ()) -> Route | Trip:
    if "goal" not in world.frames:
        return Route(world, footprint)
    start, goal = world.frames["start"], world.frames["goal"]
    there = sorted(places, key=lambda place: place.pose.distance_to(goal))
    name = next((place.name for place in there if world.past_finish(place.pose.xy)), "")
    return Trip(Home(world, footprint, start), start, goal, name)


class Intention:
    """Picks the best move on offer, validates it, and replaces a wrongly decoded one."""

    def __init__(self, route: Route | Trip) -> None:
        self._route = route
        self._failed: list[tuple[str, Pose]] = []
        self._seen_sequence = self._missions_here = 0
        self._planned_among: list[Option] = []
        self._planned_at = Pose()
        self.aim: str | None = None
        """The move that the rider means the chair to make."""

    def wanted(self, offer: Offer, chair: Pose) -> str | None:
        """The option to attend to in this trial."""
        if not offer.flashing or offer.state in (State.MOVING, State.HALTED):
            return None
        if offer.cue:
            return offer.cue
        if offer.state is State.PAUSED:
            return VALIDATE if offer.pending else WAKE
        if offer.command_sequence != self._seen_sequence:
            moved = chair.distance_to(self._planned_at) > _SAME_PLACE_M
            self._missions_here = 0 if moved else self._missions_here + 1
            if offer.mission_failed and offer.reason != STOPPED and self.aim:
                self._failed.append((self.aim, chair))
        self._seen_sequence = offer.command_sequence

        if offer.audible:
            return VALIDATE if offer.pending == self.aim else ERASE
        if not self._ask_by_name(offer, chair):
            self._plan(offer, chair)
        if not offer.pending:
            return self.aim
        return VALIDATE if offer.pending == self.aim else self.aim or ERASE

    def _ask_by_name(self, offer: Offer, chair: Pose) -> bool:
        """Whether the aim is now the goal's own tile, or a way to or from the pages of places."""
        name = self._route.place if isinstance(self._route, Trip) else ""
        tile = next((o.name for o in offer.options if name and place_name(o) == name), "")
        # Where asking for it has failed, the rider first gets nearer by the grid.
        failed = [pose for aim, pose in self._failed if aim.endswith(f":{name}")]
        hopeful = name and not any(pose.distance_to(chair) < _AGAIN_M for pose in failed)
        if NEARBY in offer.options:
            onwards = (tile or MORE.name) if hopeful else ""
            self.aim = onwards if onwards in offer.offered else NEARBY.name
        elif hopeful and PLACES.name in offer.offered:
            self.aim = PLACES.name
        else:
            return False
        self._planned_among = []
        return True

    def _plan(self, offer: Offer, chair: Pose) -> None:
        """While the chair stands and the same moves are on offer, the rider keeps to one aim."""
        tried = {name for name, pose in self._failed if pose.near(chair, _SAME_PLACE_M, 0.3)}
        screen = [option for option in offer.options if option.verb == TURN or on_grid(option)]
        moves = [o for o in offer.options if o.magnitude and o.name in set(offer.offered) - tried]
        if self._missions_here >= _MOST_TURNS:
            moves = [move for move in moves if move.verb != TURN] or moves
        if moves == self._planned_among and chair.near(self._planned_at, 0.05, 0.05):
            return
        self._planned_among, self._planned_at = moves, chair
        if not moves:
            self.aim = None
        elif isinstance(self._route, Trip):
            self.aim = self._route.best_move(chair, screen, moves).name
        else:
            self.aim = best_move(self._route, chair, screen, moves, not offer.command_sequence).name
