"""Reads YAML strictly, and within limits."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_text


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


def _check_extent(path: Path, text: str) -> None:
    """Before anything is built: a few lines of aliases can stand for billions of values."""
    values, sizes, begun = 0, dict[str | None, int](), list[tuple[str | None, int]]()
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in begun):
                raise InputError(f"{path}: '{event.anchor}' contains itself")
            values += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            begun.append((event.anchor, values))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = begun.pop()
            sizes[anchor] = values - before
        values += 1
        if len(begun) > limits.NESTING:
            raise InputError(f"{path}: it is nested more than {limits.NESTING} levels deep")
        if values > limits.YAML_VALUES:
            raise InputError(f"{path}: it holds more than {limits.YAML_VALUES:,} values")


def read_yaml(path: Path) -> object:
    text = read_text(path)
    try:
        _check_extent(path, text)
        return yaml.load(text, _StrictLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        pasted = " (the file holds a no-break space)" if "\N{NO-BREAK SPACE}" in text else ""
        raise InputError(f"{path}: {line}malformed YAML: {error.problem}{pasted}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: malformed YAML: {str(error).splitlines()[0]}") from None
