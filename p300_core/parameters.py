"""The settings of all nodes, from a ROS parameter file and the command line."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import yaml

from p300_core.errors import InputError
from p300_core.home import HomeSettings
from p300_core.settings import S, Settings, dotted, leaves, nested, unknown, validate
from p300_core.yaml_files import read_yaml

SIM_TIME = "use_sim_time"
OWNED_BY_ROS = ("start_type_description_service", "qos_overrides.")
"""Every node has these parameters too, so `ros2 param dump` lists them."""
_SHARED = ("robot", "world", "paradigm", *HomeSettings.model_fields)
"""Nodes that disagreed on these would steer one vehicle by the shape of another."""
_ON_SIM_TIME = ("navigator", "safety", "chair")
"""The others keep real time, as the brain and the screen do."""
_ALL = "/**"


class Parameters:
    def __init__(self, nodes: Mapping[str, type[Settings]], path: Path | None = None) -> None:
        self._nodes = nodes
        self._values: dict[str, dict[str, Any]] = {name: {} for name in nodes}
        self.use_sim_time = False
        if path is not None:
            self._read(path)

    def set(self, node: str, **values: object) -> None:
        """None leaves a setting as it is."""
        given = {name: value for name, value in values.items() if value is not None}
        self._values[node] = _merged(self._values[node], given)
        validate(self._nodes[node], self._values[node], node)

    def suggest(self, **nodes: Mapping[str, object]) -> None:
        """Sets what is not set yet, for those of these nodes that it knows."""
        for node in nodes.keys() & self._nodes.keys():
            self._values[node] = _merged(dict(nodes[node]), self._values[node])

    def set_everywhere(self, **values: object) -> None:
        for node, model in self._nodes.items():
            self.set(node, **{name: v for name, v in values.items() if name in model.model_fields})

    def get(self, model: type[S]) -> S:
        node = next(node for node in self._nodes if issubclass(self._nodes[node], model))
        return cast(S, validate(self._nodes[node], self._values[node], node))

    def write(self, folder: Path) -> Path:
        """As one parameter file, which holds in any namespace."""
        sections = {}
        for node, model in self._nodes.items():
            values = _spellable(self.get(model).model_dump(mode="json", exclude_unset=True))
            values[SIM_TIME] = self.use_sim_time and node in _ON_SIM_TIME
            sections[f"{_ALL}/{node}"] = {"ros__parameters": values}
        # JSON is YAML in which every string is quoted, so ROS cannot take one for a number.
        file = folder / "parameters.yaml"
        file.write_text(json.dumps(sections, ensure_ascii=False), encoding="utf-8")
        return file

    def as_yaml(self, every: bool = False) -> str:
        """A parameter file for people: what was set, or with `every` the defaults too."""
        sections: dict[str, Any] = {_ALL: {SIM_TIME: True}} if self.use_sim_time else {}
        for node, model in self._nodes.items():
            sections[node] = _spellable(
                self.get(model).model_dump(mode="json", exclude_unset=not every)
            )
        filled = {node: {"ros__parameters": values} for node, values in sections.items() if values}
        return yaml.safe_dump(filled, sort_keys=False, allow_unicode=True)

    def _read(self, path: Path) -> None:
        sections = _read_sections(path, list(self._nodes))
        self._take_sim_time(sections, path)
        common = sections.pop(_ALL, {})
        known = sorted({name for model in self._nodes.values() for name, _ in leaves(model)})
        for name in common.keys() - known:
            raise InputError(f"{path}: {_ALL}: {unknown('setting', name, known)}")
        for node, model in self._nodes.items():
            inherited = {name: common[name] for name, _ in leaves(model) if name in common}
            self._values[node] = nested(inherited | sections.get(node, {}), f"{path}: {node}")
            validate(model, self._values[node], f"{path}: {node}")
        for name in _SHARED:
            given = {values[name] for values in self._values.values() if name in values}
            if len(given) > 1:
                raise InputError(
                    f"{path}: the nodes disagree on {name}: {', '.join(sorted(given))}"
                )
            self.set_everywhere(**{name: next(iter(given), None)})

    def _take_sim_time(self, sections: dict[str, dict[str, Any]], path: Path) -> None:
        given = set()
        for node, values in sections.items():
            if SIM_TIME not in values:
                continue
            if not isinstance(wanted := values.pop(SIM_TIME), bool):
                raise InputError(f"{path}: {node}: use_sim_time: expected true or false")
            if node in (_ALL, *_ON_SIM_TIME):
                given.add(wanted)
            elif wanted:
                raise InputError(f"{path}: {node}: use_sim_time: the BCI must keep real time")
        if len(given) > 1:
            raise InputError(f"{path}: the nodes disagree on use_sim_time")
        self.use_sim_time = True in given


def _merged(beneath: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    merged = beneath | above
    for name in beneath.keys() & above.keys():
        if isinstance(beneath[name], dict) and isinstance(above[name], dict):
            merged[name] = _merged(beneath[name], above[name])
    return merged


def _spellable(values: dict[str, Any]) -> dict[str, Any]:
    """ROS has no empty list or group. Every list that may be empty is so by default."""
    inner = {name: _spellable(v) if isinstance(v, dict) else v for name, v in values.items()}
    return {name: value for name, value in inner.items() if value not in ([], {})}


def _read_sections(path: Path, nodes: list[str]) -> dict[str, dict[str, Any]]:
    """The values of each node, under their dotted names. A node may be in any namespace."""
    content = read_yaml(path)
    sections: dict[str, dict[str, Any]] = {}
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected node names, each with ros__parameters beneath")
    for key, section in content.items():
        node = _ALL if key in (_ALL, "**") else str(key).rpartition("/")[2]
        if node not in (*nodes, _ALL):
            raise InputError(f"{path}: {unknown('node', key, nodes)}")
        only_parameters = isinstance(section, dict) and list(section) == ["ros__parameters"]
        if not (only_parameters and isinstance(section["ros__parameters"], dict)):
            raise InputError(f"{path}: {node}: its settings belong beneath ros__parameters")
        if sections.get(node):
            raise InputError(f"{path}: {node} is given twice")
        values = dotted(section["ros__parameters"], f"{path}: {node}")
        sections[node] = {n: value for n, value in values.items() if not n.startswith(OWNED_BY_ROS)}
    return sections
