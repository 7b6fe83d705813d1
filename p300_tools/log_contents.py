"""Readies the recorder: where the log goes, and what it holds beside the messages."""

from pathlib import Path

from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from navigation.control.safety import SafetySettings
from p300_core.files import built_in_or_path
from p300_core.logs import MODEL, ROBOT, SOUND_MODEL
from p300_core.logs.settings import Contents, RecorderSettings, new_log
from p300_sim.riders.settings import RiderSettings
from p300_tools.graph import Graph
from p300_tools.parameters import Parameters


def prepare_log(graph: Graph) -> Path | None:
    """Call it once every setting is final. None if this graph keeps no log."""
    if "recorder" not in graph.executables:
        return None
    parameters, nodes = graph.parameters, graph.executables
    kind = "calibration" if "calibrator" in nodes else "ride"
    path = new_log(parameters.get(RecorderSettings).log, f"{parameters.paradigm}-{kind}")
    simulated = "recorded" if parameters.get(RiderSettings).recordings else "synthetic"
    contents = Contents(
        about={
            "kind": kind,
            "paradigm": parameters.paradigm,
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
    decoder, protocol = parameters.get(DecoderSettings), parameters.get(ProtocolNodeSettings)
    names = {MODEL: decoder.model, SOUND_MODEL: decoder.sound_model}
    files = {role: Path(name).absolute() for role, name in names.items() if name}
    if protocol.paradigm == "wheelchair":
        files[ROBOT] = built_in_or_path(protocol.robot, "config/robots", ".yaml").absolute()
    return files
