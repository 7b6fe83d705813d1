"""What declares a paradigm's simulation: its rider, and its studies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import cycle, islice
from pkgutil import resolve_name

from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.contract import Suggestions
from bci_nodes.stimuli.offer import NOTHING, Layout
from p300_core.flags import Flag
from p300_core.parameters import Parameters
from p300_sim.errand_referees import ErrandReferee, ListReferee
from p300_sim.riders.physiology import Physiology


@dataclass(frozen=True)
class Study:
    run: str
    """Names a function from a `Request` to `Findings`."""
    flags: tuple[Flag, ...] = ()
    takes_recordings: bool = True
    runs: int = 10
    """Unless the user says; 0 leaves it to the study."""


def _each_in_turn(layout: Layout, missions: int) -> ErrandReferee:
    names = [option.name for option in layout.options if option.verb != NOTHING]
    return ListReferee(islice(cycle(names), missions or len(names)))


@dataclass(frozen=True)
class Simulation:
    referee: Callable[[Layout, int], ErrandReferee] = _each_in_turn
    """What the rider wants. It is told how many commands to give; 0 leaves that to it."""
    physiology: Physiology = field(default_factory=Physiology)
    calibration: Callable[[Parameters], Recording] | None = None
    """Makes the rider's, if it is no course of cued options."""
    prepare: Callable[[Parameters, Recording | None], None] = lambda parameters, recorded: None
    """Checks its files before any node starts, and fits the settings to a recorded rider."""
    demo: Suggestions = field(default_factory=dict)
    """Keeps short a demo that has no --missions."""
    errand: str = "p300_sim.nodes.errands:Errand"
    """Names the part of the rider's node that follows the offers."""
    studies: Mapping[str, Study] = field(default_factory=dict)


USUAL = Simulation()


def simulation_of(paradigm: str) -> Simulation:
    name = paradigms()[paradigm].simulation
    with paradigms().trying(paradigm):
        if isinstance(simulation := resolve_name(name), Simulation):
            return simulation
        raise TypeError(f"{name} is not a Simulation")
    raise paradigms().error(paradigm)
