"""The wheelchair's simulated rider, on the paper's circuits and on errands in homes."""

from pathlib import Path

from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.settings import DisplaySettings
from bci_nodes.paradigms.wheelchair.home_options import home_layout
from bci_nodes.paradigms.wheelchair.layout import layout
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from p300_core.flags import Flag, number
from p300_core.parameters import Parameters
from p300_core.terminal import log
from p300_sim import SIMULATORS
from p300_sim.paradigms.contract import Simulation, Study
from p300_sim.readers import load_circuit
from p300_sim.riders.recorded import blocks_for
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import calibration_run


def _prepare(parameters: Parameters, recorded: Recording | None) -> None:
    rider, grid = parameters.get(RiderSettings), parameters.get(WheelchairSettings).grid
    load_circuit(rider.world, rider.start, rider.goal)
    if recorded:
        codes = max(len(set(block.codes)) for block in blocks_for(recorded, layout(grid).groups))
        if codes < (needed := len(home_layout(grid).groups)):
            log(f"The recording has under {needed} flash codes, so the screen is the paper's.")
            parameters.set("protocol", grid_only=True)


def _calibration(parameters: Parameters) -> Recording:
    return calibration_run(
        parameters.get(RiderSettings).seed, parameters.get(DisplaySettings).timing
    )


_RIDES = (
    Flag("--simulator", {"choices": SIMULATORS, "help": "for errands too; default: builtin"}),
    Flag("--junit", {"type": Path, "metavar": "FILE", "help": "write each run as JUnit XML"}),
)
_CIRCUIT = Study(f"{__name__}.circuit:study", _RIDES, takes_recordings=False)
_COLUMNS = "map, start_x, start_y, start_yaw, goal_x, goal_y; by default each row is run once"
_MAP = "give the chair this map, and named places; without MAP, each home's own plan"
_FLAGS = (
    *_RIDES,
    Flag("--errands", {"type": Path, "metavar": "CSV", "help": _COLUMNS}),
    Flag("--world", {"metavar": "MAP", "help": "only its errands; default: all, beside the CSV"}),
    Flag("--map", {"nargs": "?", "const": "", "metavar": "MAP", "help": _MAP}),
    Flag("--day", {"type": number(1, 1000, int), "metavar": "N", "help": "errands in each run"}),
    Flag("--robot", {"metavar": "R", "help": "a built-in robot, or a YAML file"}),
)
_ERRANDS = Study(f"{__name__}.errands:study", _FLAGS, takes_recordings=False, runs=0)

SIMULATION = Simulation(
    calibration=_calibration,
    prepare=_prepare,
    errand=f"{__name__}.nodes:Circuit",
    studies={"s-circuit": _CIRCUIT, "corridor": _CIRCUIT, "errands": _ERRANDS},
)
