"""Validated settings, and the YAML that holds them."""

import difflib
import json
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from p300_core.errors import InputError
from p300_core.files import read_text

_DEEPEST = 8  # A YAML anchor can make a mapping contain itself.


class Settings(BaseModel):
    """An immutable group of settings, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_key(cls, values: Any) -> Any:
        for key in values if isinstance(values, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("setting", key, list(cls.model_fields)))
        return values

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_yes_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        """YAML reads `on` and `no` as booleans, which would pass for 1 and 0."""
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation in (
            int,
            float,
        ):
            raise ValueError("expected a number, not true or false")
        return value


S = TypeVar("S", bound=Settings)


def unknown(kind: str, name: object, known: list[str]) -> str:
    """Words the complaint about a name that is not among `known`."""
    close = difflib.get_close_matches(str(name), known, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
    return f"unknown {kind} '{name}' ({hint})"


def validate(model: type[S], values: object, source: str) -> S:
    """Builds `model`, or raises an InputError that names `source` and the first fault."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(str(part) for part in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "model_type":
            cause = "expected keys with values"
        if fault["type"] not in ("missing", "value_error"):
            cause = f"{cause[0].lower()}{cause[1:]} (got {fault['input']!r:.60})"
        raise InputError(": ".join(part for part in (source, where, cause) if part)) from None


def from_json(model: type[S], text: str, source: str) -> S:
    """For settings that ROS parameters cannot spell, such as maps and empty lists."""
    try:
        return validate(model, json.loads(text), source)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}: malformed JSON: {error.msg}") from None


def leaves(model: type[Settings], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Yields every setting under its dotted name, as ROS parameters spell it."""
    for name, field in model.model_fields.items():
        if isinstance(field.default, Settings):
            yield from leaves(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, field


def from_parameters(model: type[S], values: Mapping[Any, Any], source: str) -> S:
    """As `validate`, but names may also be dotted, as ROS spells them."""
    return validate(model, nested(values, source), source)


def nested(values: Mapping[Any, Any], source: str) -> dict[str, Any]:
    outer: dict[str, Any] = {}
    for name, value in _flatten(values):
        *groups, last = name.split(".")
        inner = outer
        for group in groups:
            inner = inner.setdefault(group, {}) if isinstance(inner, dict) else inner
        if not isinstance(inner, dict) or last in inner:
            raise InputError(f"{source}: '{name}' is given twice")
        inner[last] = value
    return outer


def dotted(values: Mapping[Any, Any], source: str) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in _flatten(values):
        if name in flat:
            raise InputError(f"{source}: '{name}' is given twice")
        flat[name] = value
    return flat


def _flatten(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, dict) and value and prefix.count(".") < _DEEPEST:
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


class _StrictLoader(yaml.SafeLoader):
    """Refuses a repeated key, where PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> object:
    text = read_text(path)
    try:
        return yaml.load(text, _StrictLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        pasted = " (the file holds a no-break space)" if "\N{NO-BREAK SPACE}" in text else ""
        raise InputError(f"{path}: {line}malformed YAML: {error.problem}{pasted}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: malformed YAML: {str(error).splitlines()[0]}") from None
