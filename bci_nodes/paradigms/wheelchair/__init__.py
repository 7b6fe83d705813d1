"""Iturrate et al.: the rider chooses a place, validates it, and the chair drives there."""

from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.paradigms.wheelchair.figures import ride_figures
from bci_nodes.paradigms.wheelchair.home_options import home_layout
from bci_nodes.paradigms.wheelchair.layout import layout as grid_layout
from bci_nodes.paradigms.wheelchair.machine import NO_MOVE
from bci_nodes.paradigms.wheelchair.screen import without_map
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook, WheelchairSettings
from p300_core.flags import Flag

_VALIDATE_BY = {"choices": ["screen", "sound"], "help": "default: screen"}
_NO_BRAKE = {"action": "store_const", "const": False, "help": "flash nothing while it moves"}

WHEELCHAIR = Paradigm(
    layout=lambda settings: grid_layout(settings.grid),
    ride_layout=lambda settings: (grid_layout if settings.grid_only else home_layout)(
        settings.grid
    ),
    screen=without_map,
    settings=(WheelchairSettings, WheelchairLook),
    flags=(
        Flag("--validate-by", _VALIDATE_BY, "protocol.validate_by"),
        Flag("--no-brake", _NO_BRAKE, "protocol.brake"),
    ),
    by_ear="yes-no",
    also_listens=lambda settings: settings.validate_by == "sound",
    alarms=(NO_MOVE,),
    navigates=True,
    figures=ride_figures,
    adapters=f"{__name__}.nodes:ADAPTERS",
    simulation="p300_sim.paradigms.wheelchair:SIMULATION",
)
