"""Which nodes run together, described once for `p300-nav` and for the launch files."""

from dataclasses import dataclass
from pathlib import Path

from bci_nodes.paradigms.settings import (
    DecoderSettings,
    DisplaySettings,
    ProtocolSettings,
    paradigm_of,
)
from navigation.control.safety import SafetySettings
from p300_core.files import built_in_or_path
from p300_core.logs import MODEL, ROBOT, SOUND_MODEL
from p300_core.logs.settings import Contents, RecorderSettings, new_log
from p300_core.nav2 import RENAMED
from p300_core.parameters import Parameters
from p300_sim.riders.settings import RiderSettings
from p300_tools.running.request import RunRequest

_CHAIRS = {"builtin": ["chair"], "gazebo": ["gazebo"], "harmonic": ["gazebo"], None: []}
_SOLE_PUBLISHER = {
    "protocol": ("bci/state",),
    "calibrator": ("bci/state",),
    "navigator": ("cmd_vel_nav",),
    "nav2_adapter": ("reach",),
    "chair": ("odom", "scan"),
    "gazebo": ("odom", "scan", "/clock"),
}


@dataclass(frozen=True)
class Graph:
    executables: tuple[str, ...]
    parameters: Parameters
    own_topics: tuple[str, ...]
    """Nobody else may publish these: two rides would mix, or a simulated one move a real base."""
    log: Path | None = None
    remappings: tuple[tuple[str, str], ...] = ()
    """For every node."""


def graph_of(request: RunRequest, parameters: Parameters) -> Graph:
    """A calibration has no node that could move anything."""
    paradigm, names = paradigm_of(parameters), []
    if request.has_bci:
        names += ["calibrator"] if request.output else ["decoder", "protocol"]
        names += ["recorder"] * parameters.get(RecorderSettings).enabled + ["eeg", "display"]
        names += ["panel"] * (not parameters.get(DisplaySettings).headless)
        names += ["rider"] * request.simulated_rider
    if request.has_vehicle and paradigm.navigates:
        names += ["navigator", "safety", *_CHAIRS[request.simulator]]
    names += ["nav2_adapter"] * (beside_nav2 := request.part == "nav2")
    topics = [topic for name in names for topic in _SOLE_PUBLISHER.get(name, ())]
    for node in paradigm.nodes if request.has_vehicle else ():
        names.append(node.name)
        topics += node.sole_topics
    log, remappings = _prepare_log(parameters, names), tuple(RENAMED.items()) * beside_nav2
    return Graph(tuple(names), parameters, tuple(topics), log, remappings)


def _prepare_log(parameters: Parameters, nodes: list[str]) -> Path | None:
    """Where it goes, and what it holds beside the messages. None if these nodes keep none."""
    if "recorder" not in nodes:
        return None
    paradigm = paradigm_of(parameters).name
    kind = "calibration" if "calibrator" in nodes else "ride"
    path = new_log(parameters.get(RecorderSettings).log, f"{paradigm}-{kind}")
    simulated = "recorded" if parameters.get(RiderSettings).recordings else "synthetic"
    contents = Contents(
        about={
            "kind": kind,
            "paradigm": paradigm,
            "rider": simulated if "rider" in nodes else "live",
            "screen_delay_s": str(parameters.get(DisplaySettings).screen_delay_s),
            "nodes": " ".join(nodes),
        },
        settings=parameters.as_yaml(every=True),
        files=_files(parameters) if kind == "ride" else {},
        stamped_cmd_vel=parameters.get(SafetySettings).stamped_cmd_vel,
    )
    parameters.set("recorder", log=str(path), contents=contents.model_dump_json())
    return path


def _files(parameters: Parameters) -> dict[str, Path]:
    decoder, protocol = parameters.get(DecoderSettings), parameters.get(ProtocolSettings)
    names = {MODEL: decoder.model, SOUND_MODEL: decoder.sound_model}
    files = {role: Path(name).absolute() for role, name in names.items() if name}
    if protocol.chosen.navigates:
        files[ROBOT] = built_in_or_path(protocol.robot, "config/robots", ".yaml").absolute()
    return files
