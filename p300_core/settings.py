"""Validated settings."""

import difflib
import json
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from p300_core.errors import InputError

LIVE: dict[str, Any] = {"live": True}
"""As a field's `json_schema_extra`, this marks a setting that may change while its node runs."""


class Settings(BaseModel):
    """An immutable group of settings, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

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


class Versioned(Settings):
    """The content of a file whose format may change."""

    newest: ClassVar[int] = 1
    version: int = Field(1, ge=1, description="The version of the file's format.")

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, values: Any) -> Any:
        """Before the keys, which a later version may well add to."""
        version = values.get("version") if isinstance(values, dict) else None
        if isinstance(version, int) and version > cls.newest:
            raise ValueError(
                f"version {version} needs a newer p300_nav, as this reads {cls.newest}"
            )
        return values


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
    except RecursionError:
        raise InputError(f"{source}: malformed JSON: it is nested too deeply") from None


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
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
