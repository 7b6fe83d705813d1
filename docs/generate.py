"""Writes the manual's reference from the code: python docs/generate.py

A page asks for a part by `<!-- generated: NAME -->`, and ends it by `<!-- end -->`.
"""

import json
import re
import runpy
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo
from rosidl_adapter import parser

from p300_core.robot import DepthCamera, Laser, Robot
from p300_core.settings import Settings
from p300_tools.running.parameters import all_nodes

ROOT = Path(__file__).resolve().parents[1]
_PART = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _by_owners(items: Mapping[str, Iterable[str]]) -> dict[tuple[str, ...], list[str]]:
    """Each item once, under all who have it. The most widely shared come first."""
    owners, groups = defaultdict(list), defaultdict(list)
    for owner, own in items.items():
        for item in own:
            owners[item].append(owner)
    for item, names in owners.items():
        groups[tuple(names)].append(item)
    return dict(sorted(groups.items(), key=lambda group: -len(group[0])))


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _setting(name: str, field: FieldInfo) -> str:
    if not field.description:
        raise ValueError(f"the setting {name} has no description")
    extra = field.json_schema_extra
    notes = [] if field.is_required() else [f"`{_shown(field.default)}`"]
    notes += ["**live**"] if isinstance(extra, dict) and extra.get("live") else []
    brackets = f" ({', '.join(notes)})" if notes else ""
    return f"- `{name}`{brackets}: {field.description}"


def _settings(model: type[Settings], prefix: str = "") -> Iterator[str]:
    """Groups of one kind, such as the drone's servos, are listed once."""
    groups: dict[type[Settings], list[str]] = defaultdict(list)
    for name, field in model.model_fields.items():
        kind = field.annotation
        if isinstance(kind, type) and issubclass(kind, Settings) and not field.description:
            groups[kind].append(name)
        elif not (field.description or "").startswith("Internal:"):
            yield _setting(prefix + name, field)
    for kind, names in groups.items():
        group = names[0] if len(names) == 1 else f"{{{','.join(names)}}}"
        yield from _settings(kind, f"{prefix}{group}.")


def _sections(models: Mapping[str, type[Settings]]) -> Iterator[str]:
    lines = {name: _settings(model) for name, model in models.items()}
    for names, settings in _by_owners(lines).items():
        yield from (f"### {', '.join(names)}", "", *settings, "")


def _launch_files() -> dict[str, dict[str, Any]]:
    files = sorted(ROOT.glob("launch/*.launch.py"))
    return {file.name.partition(".")[0]: runpy.run_path(str(file)) for file in files}


def _launch_summaries() -> Iterator[str]:
    return (f"- `{name}`: {file['__doc__']}" for name, file in _launch_files().items())


def _launch_arguments() -> Iterator[str]:
    """Each once. Those that only pass on a setting are left to the settings' page."""
    settings = {
        (name, field.description)
        for model in all_nodes().values()
        for name, field in model.model_fields.items()
    }
    variants = defaultdict(list)
    for file in _launch_files().values():
        for name, argument in file["FILE"].arguments.items():
            variants[name].append(argument)
    passed_on = []
    for name, arguments in sorted(variants.items()):
        first = min(arguments, key=lambda argument: len(argument.description))
        if (name, first.description) in settings:
            passed_on.append(name)
            continue
        defaults = {argument.default for argument in arguments}
        default = f" (`{first.default}`)" if len(defaults) == 1 and first.default else ""
        choices = f" One of {_code(first.choices)}." if first.choices else ""
        yield f"- `{name}`{default}: {first.description}{choices}"
    yield f"- {_code(passed_on)}: As the [settings](settings.md#nodes) of those names."


def _comment(item: Any) -> str:
    return " ".join(" ".join(item.annotations["comment"]).split())


def _fields(message: Any) -> str:
    return _code(field.name for field in message.fields)


def _messages() -> Iterator[str]:
    for file in sorted(ROOT.glob("msg/*.msg")):
        message = parser.parse_message_file("p300_nav", file)
        link = f"[`{file.stem}`](../msg/{file.name})"
        yield f"- {link}: {_comment(message)}"


def _action(name: str) -> Iterator[str]:
    action = parser.parse_action_file("p300_nav", ROOT / f"action/{name}.action")
    yield from (f"[`{name}`](../action/{name}.action): {_comment(action.goal)} The goal has:", "")
    yield from (f"- `{field.name}`: {_comment(field)}" for field in action.goal.fields)
    yield from ("", f"The feedback has {_fields(action.feedback)}.")
    yield from (f"The result has {_fields(action.result)}. The codes are:", "")
    yield from (
        f"- `{code.name}`: {_comment(code) or 'success'}" for code in action.result.constants
    )


PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "node settings": lambda: _sections(all_nodes()),
    "robot file": lambda: _settings(Robot),
    "sensors": lambda: _sections({"laser": Laser, "depth_camera": DepthCamera}),
    "launch files": _launch_summaries,
    "launch arguments": _launch_arguments,
    "messages": _messages,
    "Navigate": lambda: _action("Navigate"),
    "Choose": lambda: _action("Choose"),
}


def _renewed(part: re.Match[str]) -> str:
    text = "\n".join(PARTS[part[2]]()).strip()
    return f"{part[1]}\n{text}\n\n{part[3]}"


def outdated() -> dict[Path, str]:
    """The pages that differ from the code, each with the text that it should have."""
    pages = {page: page.read_text(encoding="utf-8") for page in sorted(ROOT.glob("docs/*.md"))}
    return {page: new for page, old in pages.items() if (new := _PART.sub(_renewed, old)) != old}


if __name__ == "__main__":
    for page, text in outdated().items():
        page.write_text(text, encoding="utf-8")
        print(f"Wrote {page.relative_to(ROOT)}")
