"""Readies the stream, the windows and the speaker for a live or a simulated rider."""

import uuid

from bci_nodes.display import dashboard
from bci_nodes.display.settings import LEAST_WIDTH_PX
from bci_nodes.display.speaker import Speaker
from bci_nodes.display.window import has_screen, monitor_widths
from bci_nodes.eeg.boards.session import check_board
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings, paradigm_of
from p300_core.errors import InputError
from p300_core.parameters import Parameters
from p300_sim.paradigms.contract import simulation_of
from p300_sim.riders.settings import RiderSettings
from p300_tools.running.parameters import choose_amplifier
from p300_tools.running.request import RunRequest

SIMULATED_STREAM = "p300_nav rider {}"
_RIDER_START_S = 120.0


def seat_live_rider(request: RunRequest, parameters: Parameters) -> None:
    """A listener needs no screen."""
    if (eeg := choose_amplifier(parameters, request)).board:
        check_board(eeg)
    parameters.set("display", headless=request.headless or None)
    _check_screen(parameters)
    _check_speaker(parameters)
    if parameters.get(DisplaySettings).headless or has_screen():
        return
    if not paradigm_of(parameters).audible:
        raise InputError("there is no screen for the rider; set DISPLAY, or test headless")
    parameters.set("display", headless=True)


def seat_simulated_rider(
    request: RunRequest, parameters: Parameters, recorded: Recording | None
) -> None:
    paradigm, stream = paradigm_of(parameters), SIMULATED_STREAM.format(uuid.uuid4().hex[:8])
    if recorded and (paradigm.audible or paradigm.single_trial):
        raise InputError(f"--rider-train: the {paradigm.name} demo has no recorded rider")
    simulation = simulation_of(paradigm.name)
    simulation.prepare(parameters, recorded)
    choose_amplifier(parameters, request)
    parameters.set("eeg", stream=stream, wait_s=_RIDER_START_S)
    parameters.set("rider", stream=stream, missions=request.missions, posture=request.posture)
    parameters.set("rider", brake_after_s=request.brake_after)
    if request.demo:
        files = [str(path.absolute()) for path in request.rider_test]
        parameters.set(
            "rider", recordings=files, read_options=request.read_options.model_dump_json()
        )
        parameters.set("display", scripted=bool(recorded))
        parameters.suggest(protocol={"seed": parameters.get(RiderSettings).seed})
        parameters.suggest(**({} if request.missions else simulation.demo))
    arrange_windows(parameters, request.headless)
    _check_screen(parameters)
    if request.headless:
        parameters.suggest(display={"sound": {"mute": True}})
    try:
        _check_speaker(parameters)
    except InputError:  # A simulated rider hears the schedule.
        parameters.set("display", sound={"mute": True})


def _check_screen(parameters: Parameters) -> None:
    """It may need files of its own."""
    paradigm_of(parameters).screen(parameters.get(DisplaySettings))


def _check_speaker(parameters: Parameters) -> None:
    sound, protocol = parameters.get(DisplaySettings).sound, parameters.get(ProtocolSettings)
    if (protocol.chosen.audible or protocol.chosen.also_listens(protocol)) and not sound.mute:
        Speaker(sound).close()


def arrange_windows(parameters: Parameters, headless: bool = False) -> None:
    """Shrinks the rider's screen where the panel would cover it, unless the user gave its size."""
    parameters.set("display", headless=headless or not has_screen() or None)
    parameters.set("panel", beside_rider=True)
    display = parameters.get(DisplaySettings)
    sized = display.fullscreen or {"width_px", "height_px"} & display.model_fields_set
    if display.headless or sized or len(widths := monitor_widths()) > 1:
        return
    width = min(max(widths[0] - dashboard.WIDTH, LEAST_WIDTH_PX), display.width_px)
    height = width * display.height_px // display.width_px
    parameters.set("display", width_px=width, height_px=height)
