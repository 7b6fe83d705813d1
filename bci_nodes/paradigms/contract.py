"""What declares a paradigm. Ours and those of other packages follow the same contract.

Declaring one must need no ROS, so a part that does is named, as `module:attribute`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bci_nodes.display import captions
from bci_nodes.display.drawing import Image
from bci_nodes.display.screen import Screen
from bci_nodes.logged.metrics import Metrics, selections
from bci_nodes.logged.ride import Ride
from bci_nodes.paradigms.machine import Machine
from bci_nodes.stimuli.guided_calibration import GuidedCalibration
from bci_nodes.stimuli.offer import Layout, Offer, Option, SingleTrial
from p300_core.errors import InputError
from p300_core.flags import Flag
from p300_core.parameters import Parameters
from p300_core.settings import Settings

Suggestions = Mapping[str, Mapping[str, Any]]
"""Settings by node. They lie beneath the user's own."""


@dataclass(frozen=True)
class Preset:
    decoder: str = ""
    settings: Suggestions = field(default_factory=dict)
    by_repetitions: Callable[[int], Suggestions] | None = None
    """If given, calibration searches for the fewest sequences that do, and these follow."""


@dataclass(frozen=True)
class ExtraNode:
    """One that moves a device. It is started with a ride, and is the first to be ended."""

    name: str
    module: str
    settings: str
    """Names its class of settings."""
    check: str = ""
    """Names a function of those settings, which raises InputError before any node starts."""
    sole_topics: tuple[str, ...] = ()
    """Nobody else may publish these."""


@dataclass(frozen=True)
class Paradigm:
    """`screen` is given the display's settings, and the other functions the protocol's."""

    layout: Callable[[Any], Layout]
    """That of a calibration."""
    screen: Callable[[Any], Screen]
    machine: Callable[[Any, int], Machine] | None = None
    """It is also given its first trial's number. Without one, `adapters` must have a task."""
    headline: Callable[[Offer], str] = captions.headline
    caption: Callable[[Option], str] = captions.caption
    panel: Callable[[Image, Offer], None] | None = None
    """Fills the paradigm's part of the operator's window."""
    defaults: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For the groups `timing`, `course` and `stopping`."""
    settings: tuple[type[Settings], ...] = ()
    """Subclasses of ProtocolSettings or DisplaySettings, whose fields those nodes gain."""
    flags: tuple[Flag, ...] = ()
    paper: Preset | None = None
    keys: Mapping[str, str] = field(default_factory=dict)
    """Those that its windows report, each with the option that it says was intended, if any."""
    calibration: type[GuidedCalibration] = GuidedCalibration
    ride_layout: Callable[[Any], Layout] | None = None
    """If it is not the calibration's."""
    single_trial: SingleTrial | None = None
    audible: bool = False
    by_ear: str = ""
    """The paradigm whose calibration and timing its choices among sounds need."""
    also_listens: Callable[[Any], bool] = lambda settings: False
    """Whether it has such choices beside its flashes, and so needs a second model."""
    alarms: tuple[str, ...] = ()
    """An offer with one of these reasons sounds the alarm."""
    navigates: bool = False
    """Whether its rides have a navigator, a safety node and a base."""
    nodes: tuple[ExtraNode, ...] = ()
    logged: Mapping[str, str] = field(default_factory=dict)
    """Further topics for the log. Each names its message type."""
    prepare: Callable[[Parameters, bool], None] = lambda parameters, live_ride: None
    """Checks its files before any node starts, and may complete the settings."""
    figures: Callable[[Ride], Metrics] = selections
    outcome: Callable[[Any], dict[str, object]] = lambda settings: {}
    """What `run` adds to its result."""
    adapters: str = "bci_nodes.nodes.adapters:USUAL"
    """Names its `Adapters`, if it has topics of its own."""
    simulation: str = "p300_sim.paradigms.contract:USUAL"
    """Names its `Simulation`: the simulated rider and the studies. A ride never loads it."""
    name: str = ""
    """Its entry point gives it this."""

    def preset(self, name: str) -> Preset:
        if name == "default":
            return Preset()
        if not self.paper:
            hint = "; p300-nav study has one" * self.navigates
            raise InputError(f"preset: paper is not for the {self.name} paradigm{hint}")
        return self.paper
