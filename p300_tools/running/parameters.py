"""A request's settings: its flags over its parameter file, and that over the preset."""

from pathlib import Path
from pkgutil import resolve_name

from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.paradigms.settings import ProtocolSettings, node_settings, paradigm_of
from bci_nodes.training import Training
from navigation.control.safety import SafetySettings
from navigation.nav2.settings import Nav2Settings
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.home import HomeSettings
from p300_core.logs.settings import RecorderSettings
from p300_core.nav2 import require_nav2
from p300_core.parameters import Parameters
from p300_core.robot import load_robot
from p300_core.settings import Settings, nested
from p300_sim.chair import ChairSettings
from p300_sim.riders.settings import RiderSettings
from p300_tools.running.executables import MODULES
from p300_tools.running.request import RunRequest

_ON_FLOOR = ("world", "robot", "start", "goal", *HomeSettings.model_fields)
_EVERYWHERE = {"paradigm", "seed", *_ON_FLOOR}


def all_nodes() -> dict[str, type[Settings]]:
    nodes: dict[str, type[Settings]] = {"eeg": EegSettings, **node_settings()}
    nodes |= {
        "recorder": RecorderSettings,
        "navigator": NavigatorSettings,
        "safety": SafetySettings,
        "nav2_adapter": Nav2Settings,
    }
    for name, paradigm in list(paradigms().items()):
        with paradigms().trying(name):
            for taken in MODULES.keys() & {node.name for node in paradigm.nodes}:
                raise ValueError(f"the node name {taken} is taken")
            nodes |= {node.name: resolve_name(node.settings) for node in paradigm.nodes}
    return nodes | {"chair": ChairSettings, "rider": RiderSettings}


def read_parameters(path: Path | None) -> Parameters:
    return Parameters(all_nodes(), path)


def choose_amplifier(parameters: Parameters, request: RunRequest) -> EegSettings:
    """A stream or a board that is asked for replaces the parameter file's."""
    if request.stream and request.board:
        raise InputError("--stream and --board: give only one")
    written = parameters.get(EegSettings).board
    if written and (request.stream or request.simulated_rider):
        parameters.set("eeg", board="", board_port="", board_address="", labels=())
    if not request.simulated_rider:
        given = request.model_dump(include={"stream", "board", "board_port", "board_address"})
        parameters.set("eeg", **given, labels=request.labels or None)
        parameters.set("eeg", allow_network=request.allow_network or None)
    return parameters.get(EegSettings)


def parameters_of(request: RunRequest) -> Parameters:
    parameters = read_parameters(request.params)
    parameters.set_everywhere(**request.model_dump(include=_EVERYWHERE))
    paradigm = paradigm_of(parameters)
    _refuse_misfits(request, paradigm)
    if request.part == "nav2":
        _check_nav2(request, parameters)
    for flag in paradigm.flags:
        if flag.name in request.flags:
            node, _, name = flag.setting.partition(".")
            if node in (extra.name for extra in paradigm.nodes) and not request.has_vehicle:
                raise InputError(f"{flag.name}: --part bci starts no {node}")
            parameters.set(node, **nested({name: request.flags[flag.name]}, flag.name))
    parameters.suggest(**paradigm.preset(request.preset).settings)
    logged = False if request.no_log else bool(request.log) or None
    parameters.set("recorder", log=request.log, enabled=logged)
    parameters.set("decoder", sound_model=request.sound_model)
    if request.sound_model and not paradigm.also_listens(parameters.get(ProtocolSettings)):
        raise InputError("--sound-model: give --validate-by sound too")
    parameters.set("safety", stamped_cmd_vel=request.stamped_cmd_vel)
    if request.simulator and request.has_vehicle and paradigm.navigates:
        parameters.use_sim_time = request.simulator != "builtin"
    elif request.use_sim_time is not None:
        parameters.use_sim_time = request.use_sim_time
    return parameters


def _refuse_misfits(request: RunRequest, paradigm: Paradigm) -> None:
    on_floor = {
        **{f"--{name.replace('_', '-')}": getattr(request, name) for name in _ON_FLOOR},
        "--simulator": request.simulator not in (None, "builtin"),
        "--part navigation": not request.has_bci,
        "--part nav2": request.part == "nav2",
    }
    misfits = [flag for flag, given in on_floor.items() if given and not paradigm.navigates]
    for flag in (*misfits, *sorted(request.flags.keys() - {flag.name for flag in paradigm.flags})):
        raise InputError(f"{flag}: it is not for the {paradigm.name} paradigm")
    if request.log and request.no_log:
        raise InputError("--log and --no-log: give only one")
    if request.board and (request.simulated_rider or not request.has_bci):
        raise InputError("--board: it is for a live rider, in the half that has the BCI")
    if request.log and not request.has_bci:
        raise InputError("--log: the log is kept by the half that has the BCI")
    if (request.earlier or request.others) and paradigm.preset(request.preset).by_repetitions:
        flag = "--earlier" if request.earlier else "--others"
        raise InputError(f"{flag}: --preset paper trains on the first two trials alone")


def _check_nav2(request: RunRequest, parameters: Parameters) -> None:
    """A keep-out that was quietly ignored could be a flight of stairs."""
    instead = {"keep_out": "keep-out filter", "slow_zones": "speed filter", "save_map": "map_saver"}
    home, safety = parameters.get(NavigatorSettings), parameters.get(SafetySettings)
    unmet = {name: tool for name, tool in instead.items() if getattr(home, name)}
    if safety.speed_limit_m_s < load_robot(safety.robot).limits.speed_m_s:
        unmet["speed_limit_m_s"] = "velocity smoother"
    for name, tool in unmet.items():
        raise InputError(f"{name}: it has no effect beside Nav2; use Nav2's {tool}")
    if request.world and not request.simulated_rider:
        raise InputError("--world: beside Nav2, no chair is simulated")
    require_nav2()


def training_of(request: RunRequest, parameters: Parameters) -> Training:
    protocol = parameters.get(ProtocolSettings)
    return Training(
        decoder=request.decoder
        or protocol.chosen.preset(request.preset).decoder
        or DEFAULT_DECODER,
        stand_ins=request.stand_ins,
        earlier=request.earlier,
        others=request.others,
        read_options=request.read_options,
        protocol=protocol.model_dump(mode="json", exclude_unset=True),
    )
