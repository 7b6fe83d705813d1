"""A plan for `ros2 launch`, as it crosses from the stack's Python to the launcher's."""

import json
from dataclasses import asdict, dataclass, field


@dataclass(frozen=True)
class NodeStep:
    package: str
    executable: str
    parameters: list[str] = field(default_factory=list)
    """Files."""
    arguments: list[str] = field(default_factory=list)
    vital: bool = True
    """Whether its end ends all the others."""
    then: list[str] = field(default_factory=list)
    """A command to run before that, if it ended well."""


@dataclass(frozen=True)
class Plan:
    nodes: list[NodeStep]
    namespace: str
    remappings: list[list[str]]
    environment: dict[str, str | None]
    """None removes a variable."""

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(text: str) -> "Plan":
        values = json.loads(text)
        return Plan(**values | {"nodes": [NodeStep(**node) for node in values["nodes"]]})
