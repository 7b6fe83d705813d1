"""A node's settings as ROS parameters, each with its type, description and range."""

import sys
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from p300_core.settings import S, from_parameters, leaves

_OWNED_BY_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def declare(node: Node, model: type[S]) -> S:
    """`node` must have declared its overrides by itself, so that a misspelt one is seen here."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_OWNED_BY_ROS)
    }
    settings = from_parameters(model, given, node.get_name())
    for name in given:
        node.undeclare_parameter(name)
    values = settings.model_dump(mode="json")
    for name, setting in leaves(model):
        value: Any = values
        for part in name.split("."):
            value = value[part]
        value = float(value) if setting.annotation is float else value
        node.declare_parameter(name, value, _descriptor(setting), ignore_override=True)
    return settings


def _descriptor(setting: FieldInfo) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=setting.description, read_only=True)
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
