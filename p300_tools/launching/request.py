"""A launch file's arguments, validated."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import field_validator
from rclpy.exceptions import NameValidationException
from rclpy.validate_namespace import validate_namespace
from rclpy.validate_topic_name import validate_topic_name

from bci_nodes.decoding.decoders import recipe
from bci_nodes.paradigms.catalogue import DEFAULT_PARADIGM, paradigms
from p300_core.errors import InputError
from p300_core.flags import Flag
from p300_core.settings import validate
from p300_tools.launching.arguments import AMPLIFIER, AS_NEEDED
from p300_tools.running.request import RunRequest


class LaunchRequest(RunRequest):
    rviz: bool = False
    namespace: str = ""
    remap: tuple[tuple[str, str], ...] = ()

    @field_validator("decoder")
    @classmethod
    def _check_decoder(cls, name: str) -> str:
        recipe(name)
        return name

    @field_validator("labels", mode="before")
    @classmethod
    def _split_labels(cls, text: str) -> list[str]:
        if not all(labels := [label.strip() for label in text.split(",")]):
            raise ValueError(f"'{text}' has an empty name")
        return labels

    @field_validator("namespace")
    @classmethod
    def _check_namespace(cls, name: str) -> str:
        try:
            validate_namespace("/" + name.strip("/"))
        except NameValidationException:
            raise ValueError(f"'{name}' is not a ROS name") from None
        return name.rstrip("/")

    @field_validator("remap", mode="before")
    @classmethod
    def _split_rules(cls, text: str) -> list[tuple[str, str]]:
        rules = []
        for rule in re.findall(r"[^\s,]+", text):
            old, _, new = rule.partition(":=")
            try:
                validate_topic_name(old)
                validate_topic_name(new)
            except NameValidationException:
                raise ValueError(f"'{rule}' is not of the form scan:=/front/scan") from None
            rules.append((old, new))
        return rules


def read_request(values: Mapping[str, str], others: Mapping[str, str]) -> LaunchRequest:
    """`values` are the launch file's own. A paradigm's flags may be among the `others` too."""
    paradigm = paradigms()[values.get("paradigm", DEFAULT_PARADIGM)]
    given: dict[str, Any] = {name: _at_home(text) for name, text in values.items()}
    simulator = given.pop("simulator", "none")
    real, flags = given.keys() & {"model", "stream", "board", "params"}, dict[str, object]()
    for flag in paradigm.flags if simulator == AS_NEEDED else ():
        name = flag.name.lstrip("-").replace("-", "_")
        given.pop(name, None)
        if text := values.get(name) or others.get(name):
            flags |= _given(flag, _at_home(text))
            real |= {flag.setting.partition(".")[0]} & {node.name for node in paradigm.nodes}
    given.setdefault("simulated_rider", simulator == AS_NEEDED and not real)
    request = validate(LaunchRequest, given | {"flags": flags}, "")
    for name in filter(given.get, AMPLIFIER) if request.simulated_rider else ():
        raise InputError(f"{name}: it is for a live rider; give simulated_rider:=false too")
    if request.world and simulator == "none" and request.part == "navigation":
        raise InputError("world: a real base has none; give simulator:=builtin or gazebo too")
    if simulator == AS_NEEDED:
        simulator = "builtin" if request.simulated_rider or request.world else "none"
    return request.model_copy(update={"simulator": None if simulator == "none" else simulator})


def _at_home(text: str) -> str:
    """A shell leaves the tilde in `model:=~/rider.model` alone."""
    return str(Path.home() / text[2:]) if text.startswith("~/") else text


def _given(flag: Flag, text: str) -> dict[str, object]:
    if flag.options.get("action") not in ("store_const", "store_true"):
        return {flag.name: [text] if "nargs" in flag.options else text}
    if text.lower() not in ("true", "false"):
        raise InputError(f"{flag.name}: expected true or false (got '{text}')")
    return {flag.name: flag.options.get("const", True)} if text.lower() == "true" else {}
