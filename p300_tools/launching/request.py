"""A launch file's arguments, validated."""

import re
from pathlib import Path
from typing import Literal

from pydantic import field_validator
from rclpy.exceptions import NameValidationException
from rclpy.validate_namespace import validate_namespace
from rclpy.validate_topic_name import validate_topic_name

from bci_nodes.decoding.decoders import DECODERS
from bci_nodes.paradigms.catalogue import ParadigmName
from p300_core.settings import Settings, unknown, validate
from p300_tools.launching.arguments import PARADIGM_FILES, arguments_of


class Request(Settings):
    """None stands for an argument that is empty, or that this launch file lacks."""

    model: Path | None = None
    output: Path = Path("rider.model")
    decoder: str | None = None
    paradigm: ParadigmName | None = None
    preset: Literal["default", "paper"] = "default"
    port: str | None = None
    maze: str | None = None
    stream: str | None = None
    simulated_rider: bool = False
    simulator: str = "none"
    world: str | None = None
    seed: int | None = None
    robot: str | None = None
    stamped_cmd_vel: bool | None = None
    use_sim_time: bool | None = None
    headless: bool = False
    log: str | None = None
    rviz: bool = False
    params: Path | None = None
    namespace: str = ""
    remap: tuple[tuple[str, str], ...] = ()
    allow_network: bool = False

    @field_validator("model", "output", "params", "world", "robot", "maze", "log", mode="before")
    @classmethod
    def _expand_home(cls, path: str) -> str:
        """A shell leaves the tilde in `model:=~/rider.model` alone."""
        return str(Path.home() / path[2:]) if path.startswith("~/") else path

    @field_validator("decoder")
    @classmethod
    def _check_decoder(cls, name: str) -> str:
        if name not in DECODERS:
            raise ValueError(unknown("decoder", name, list(DECODERS)))
        return name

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


def read_request(launch_file: str, given: dict[str, str]) -> Request:
    values = {name: argument.default for name, argument in arguments_of(launch_file).items()}
    filled = {name: value for name, value in (values | given).items() if value}
    if launch_file in PARADIGM_FILES:
        real = filled.keys() & {"model", "stream", "port", "params"}
        filled = {"simulated_rider": str(not real), **filled, "paradigm": launch_file}
    elif launch_file != "calibration":
        filled["paradigm"] = "wheelchair"
    return validate(Request, filled, f"{launch_file}.launch.py")
