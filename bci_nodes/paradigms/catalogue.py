"""The paradigms that can be chosen by name: ours, and those of installed plug-ins."""

from dataclasses import replace
from functools import cache
from importlib.metadata import EntryPoint
from inspect import get_annotations
from typing import Any

from bci_nodes.paradigms.contract import Paradigm
from p300_core.plugins import Plugins, installed

GROUP = "p300_nav.paradigms"
BUILT_IN = {
    "wheelchair": "bci_nodes.paradigms.wheelchair:WHEELCHAIR",
    "drone": "bci_nodes.paradigms.drone:DRONE",
    "maze": "bci_nodes.paradigms.maze:MAZE",
    "stoplight": "bci_nodes.paradigms.stoplight:STOPLIGHT",
    "auditory": "bci_nodes.paradigms.listening:AUDITORY",
    "yes-no": "bci_nodes.paradigms.listening:YES_OR_NO",
    "menu": "bci_nodes.paradigms.menu:MENU",
}
DEFAULT_PARADIGM = next(iter(BUILT_IN))


@cache
def paradigms() -> Plugins[Paradigm]:
    found = Plugins(Paradigm, "paradigm")

    def admit(name: str, paradigm: Paradigm) -> Paradigm:
        """All share the nodes' settings, so one that spoilt those would stop every other."""
        for own in paradigm.settings:
            own()
            node: Any = own.__bases__[-1]
            rivals = {m for p in found.values() for m in p.settings if issubclass(m, node)} - {own}
            taken = {key for model in (node, *rivals) for key in model.model_fields}
            for key in get_annotations(own).keys() & taken:
                raise ValueError(f"the setting {key} is taken")
        return replace(paradigm, name=name)

    found.load([*(EntryPoint(*item, GROUP) for item in BUILT_IN.items()), *installed(GROUP)], admit)
    return found
