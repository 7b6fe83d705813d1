"""A node's settings as ROS parameters, each with its type, description and range."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from p300_core.errors import InputError
from p300_core.parameters import OWNED_BY_ROS, SIM_TIME
from p300_core.settings import LIVE, S, dotted, from_parameters, leaves


def declare(node: Node, model: type[S]) -> S:
    """`node` must have declared its overrides by itself, so that a misspelt one is seen here."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith((SIM_TIME, *OWNED_BY_ROS))
    }
    # ROS reads the empty list of a dumped file as no value.
    settings = from_parameters(
        model, {name: value for name, value in given.items() if value is not None}, node.get_name()
    )
    for name in given:
        node.undeclare_parameter(name)
    values = _values_of(settings)
    for name, setting in leaves(model):
        value = float(values[name]) if setting.annotation is float else values[name]
        node.declare_parameter(name, value, _descriptor(setting), ignore_override=True)
    return settings


def live_values(node: Node, model: type[S]) -> dict[str, object]:
    return {name: node.get_parameter(name).value for name in _live_names(model)}


@cache
def _live_names(model: type[S]) -> list[str]:
    return [name for name, setting in leaves(model) if setting.json_schema_extra == LIVE]


def _values_of(settings: S) -> dict[str, Any]:
    return dotted(settings.model_dump(mode="json"), "")


def allow_changes(node: Node, settings: S, retune: Callable[[S], None]) -> None:
    """Passes each change of the live settings to `retune`, which may refuse with an InputError.

    ROS itself refuses the other settings, which are read-only.
    """
    values = _values_of(settings) | live_values(node, type(settings))

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        known = (p for p in parameters if node.has_parameter(p.name))
        changes = {p.name: p.value for p in known if p.value != node.get_parameter(p.name).value}
        if SIM_TIME in changes:  # Its timers would stop, and with them cmd_vel.
            reason = f"{SIM_TIME} cannot change while the node runs; give it at the start"
            return SetParametersResult(successful=False, reason=reason)
        if changes := {name: changes[name] for name in changes.keys() & values.keys()}:
            try:
                retune(from_parameters(type(settings), values | changes, ""))
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            values.update(changes)
            for name, value in changes.items():
                node.get_logger().info(f"{name} is now {value}")
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def _descriptor(setting: FieldInfo) -> ParameterDescriptor:
    fixed = setting.json_schema_extra != LIVE
    descriptor = ParameterDescriptor(description=setting.description, read_only=fixed)
    bounds = {
        kind: getattr(rule, kind)
        for rule in setting.metadata
        for kind in ("ge", "gt", "le", "lt")
        if hasattr(rule, kind)
    }
    if get_origin(setting.annotation) is Literal:
        descriptor.additional_constraints = f"one of {', '.join(get_args(setting.annotation))}"
    elif bounds and setting.annotation is int:
        descriptor.integer_range = [
            IntegerRange(
                from_value=bounds.get("ge", bounds.get("gt", -sys.maxsize) + 1),
                to_value=bounds.get("le", bounds.get("lt", sys.maxsize) - 1),
                step=1,
            )
        ]
    elif bounds:
        descriptor.floating_point_range = [
            FloatingPointRange(
                from_value=float(bounds.get("ge", bounds.get("gt", -sys.float_info.max))),
                to_value=float(bounds.get("le", bounds.get("lt", sys.float_info.max))),
            )
        ]
        # A range of ROS's includes its ends.
        excluded = (f"not {bounds[kind]:g}" for kind in ("gt", "lt") if kind in bounds)
        descriptor.additional_constraints = ", ".join(excluded)
    return descriptor
