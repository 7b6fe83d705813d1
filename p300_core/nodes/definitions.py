"""A message type's definition, as MCAP stores it."""

import importlib
import re

_SEPARATOR = "=" * 80
_SPELLINGS = {"boolean": "bool", "float": "float32", "double": "float64", "octet": "byte"}


def type_name(kind: type) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def definition(kind: type) -> str:
    """Its fields, and then those of each type that it uses. It is made from the very classes that
    serialise the messages, so it cannot disagree with them."""
    used: dict[str, str] = {}
    own = _fields(kind, used)
    return own + "".join(f"{_SEPARATOR}\nMSG: {name}\n{text}" for name, text in used.items())


def _fields(kind: type, used: dict[str, str]) -> str:
    lines = []
    for field, spelt in kind.get_fields_and_field_types().items():  # type: ignore[attr-defined]
        spelt = re.sub(r"sequence<(.*)>", r"\1[]", spelt)
        base, bracket, size = spelt.partition("[")
        if "/" in base and base not in used:
            package, name = base.split("/")
            used[base] = _fields(getattr(importlib.import_module(f"{package}.msg"), name), used)
        lines.append(f"{_SPELLINGS.get(base, base)}{bracket}{size} {field}\n")
    return "".join(lines)
