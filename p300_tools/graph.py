"""The node graph and its settings, described once for whatever starts it."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_nodes.decoding.live_training import CalibratorSettings
from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.display.settings import DisplaySettings, PanelSettings
from bci_nodes.eeg.inlet import EegSettings
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from navigation.control.safety import SafetySettings
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.settings import S, Settings, from_parameters, read_yaml, unknown, validate
from p300_sim.chair import ChairSettings
from p300_sim.riders.settings import RiderSettings

NODES: dict[str, tuple[str, type[Settings]]] = {
    "eeg": ("bci_nodes.nodes.eeg", EegSettings),
    "display": ("bci_nodes.nodes.display", DisplaySettings),
    "panel": ("bci_nodes.nodes.panel", PanelSettings),
    "decoder": ("bci_nodes.nodes.decoder", DecoderSettings),
    "protocol": ("bci_nodes.nodes.protocol", ProtocolSettings),
    "calibrator": ("bci_nodes.nodes.calibrator", CalibratorSettings),
    "navigator": ("navigation.nodes.navigator", NavigatorSettings),
    "safety": ("navigation.nodes.safety", SafetySettings),
    "chair": ("p300_sim.nodes.chair", ChairSettings),
    "rider": ("p300_sim.nodes.rider", RiderSettings),
}
_STARTER = Path(__file__).with_name("start_node.py")
_SHARED = ("robot", "world")
"""Nodes that disagreed on these would steer one vehicle by the shape of another."""


@dataclass(frozen=True)
class Process:
    name: str
    command: tuple[str, ...]


def wheelchair_graph(*, window: bool, simulated_chair: bool, simulated_rider: bool) -> list[str]:
    optional = {"panel": window, "chair": simulated_chair, "rider": simulated_rider}
    return [name for name in NODES if optional.get(name, name != "calibrator")]


def calibration_graph(*, window: bool, simulated_rider: bool) -> list[str]:
    """It has no node that could move a chair."""
    return ["eeg", "display", "calibrator", *["panel"] * window, *["rider"] * simulated_rider]


class Parameters:
    """The settings of all nodes: a ROS parameter file, overlaid with the command line's."""

    def __init__(self, path: Path | None) -> None:
        self._values: dict[str, dict[str, Any]] = {name: {} for name in NODES}
        if path is not None:
            self._read(path)

    def set(self, node: str, **values: object) -> None:
        """None leaves a setting as it is."""
        self._values[node] |= {name: value for name, value in values.items() if value is not None}
        validate(NODES[node][1], self._values[node], node)

    def set_everywhere(self, **values: object) -> None:
        for node, (_, model) in NODES.items():
            self.set(node, **{name: v for name, v in values.items() if name in model.model_fields})

    def get(self, model: type[S]) -> S:
        node = next(node for node in NODES if NODES[node][1] is model)
        return validate(model, self._values[node], node)

    def processes(self, nodes: Iterable[str], folder: Path) -> list[Process]:
        """Writes the parameter file into `folder`, and gives the command that starts each node."""
        sections = {
            f"/**/{node}": {"ros__parameters": values}
            for node, (_, model) in NODES.items()
            if (values := self.get(model).model_dump(mode="json", exclude_defaults=True))
        }
        # JSON is YAML in which every string is quoted, so ROS cannot take one for a number.
        file = folder / "parameters.yaml"
        file.write_text(json.dumps(sections, ensure_ascii=False), encoding="utf-8")
        arguments = ("--ros-args", "--disable-external-lib-logs", "--params-file", str(file))
        return [
            Process(node, (sys.executable, str(_STARTER), NODES[node][0], *arguments))
            for node in nodes
        ]

    def _read(self, path: Path) -> None:
        sections = read_yaml(path)
        if not isinstance(sections, dict):
            raise InputError(f"{path}: expected node names, each with ros__parameters beneath")
        for key, section in sections.items():
            node = str(key).removeprefix("/**").removeprefix("/")
            if node not in NODES:
                raise InputError(f"{path}: {unknown('node', key, list(NODES))}")
            only_parameters = isinstance(section, dict) and list(section) == ["ros__parameters"]
            if not (only_parameters and isinstance(section["ros__parameters"], dict)):
                raise InputError(f"{path}: {node}: its settings belong beneath ros__parameters")
            if self._values[node]:
                raise InputError(f"{path}: {node} is given twice")
            settings = from_parameters(
                NODES[node][1], section["ros__parameters"], f"{path}: {node}"
            )
            self._values[node] = settings.model_dump(exclude_unset=True)
        for name in _SHARED:
            given = {values[name] for values in self._values.values() if name in values}
            if len(given) > 1:
                raise InputError(
                    f"{path}: the nodes disagree on {name}: {', '.join(sorted(given))}"
                )
            self.set_everywhere(**{name: next(iter(given), None)})
