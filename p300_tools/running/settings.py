"""Makes a request's settings final, and refuses bad input before any node starts."""

from pathlib import Path
from pkgutil import resolve_name

from bci_nodes.decoding.model_file import check_destination
from bci_nodes.display.window import has_screen
from bci_nodes.eeg.recording import join
from bci_nodes.paradigms.settings import DecoderSettings, DisplaySettings, paradigm_of
from bci_nodes.reading import read_recording, read_rider
from navigation.home import read_home
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.parameters import Parameters
from p300_core.places import read_places
from p300_core.robot import load_robot
from p300_core.saving import unused_name
from p300_sim.base import require_room
from p300_sim.chair import ChairSettings
from p300_sim.gazebo.install import require_gazebo
from p300_sim.gazebo.scene import sensors_in
from p300_sim.readers import load_world
from p300_sim.simulators import ready
from p300_tools.running.leftovers import drop_leftovers
from p300_tools.running.models import train_simulated_rider, use_model_file
from p300_tools.running.parameters import parameters_of, training_of
from p300_tools.running.request import RunRequest
from p300_tools.running.seating import seat_live_rider, seat_simulated_rider


def settle(request: RunRequest, folder: Path) -> Parameters:
    """A simulated rider's models are written into `folder`."""
    parameters = parameters_of(request)
    drop_leftovers(request, parameters)
    paradigm, riding = paradigm_of(parameters), not request.output
    paradigm.prepare(parameters, riding and not request.simulated_rider)
    if riding and paradigm.navigates:
        _check_base(parameters, request)
        _check_home(parameters.get(NavigatorSettings), request.has_vehicle)
    for node in paradigm.nodes:
        if node.check and request.has_vehicle:
            resolve_name(node.check)(parameters.get(resolve_name(node.settings)))
    if not request.has_bci:
        return parameters

    named = not request.demo and (request.model or parameters.get(DecoderSettings).model)
    trains = riding and request.simulated_rider and not named
    if request.output:
        _ready_calibrator(request, request.output, parameters)
    elif not trains:
        use_model_file(request, parameters)
    train, test = read_rider(request.rider_train, request.rider_test, request.read_options)
    if request.simulated_rider:
        seat_simulated_rider(request, parameters, test)
    else:
        seat_live_rider(request, parameters)
    if trains:
        train_simulated_rider(request, parameters, train, folder)
    return parameters


def _ready_calibrator(request: RunRequest, output: Path, parameters: Parameters) -> None:
    check_destination(output)
    # A bad file should not wait to be noticed until the rider is ready.
    for files in filter(None, (request.earlier, *zip(request.others))):
        join([read_recording(file, request.read_options) for file in files])
    path = unused_name(output.with_name(f"{output.name}.csv")).resolve()
    training = training_of(request, parameters).model_dump_json()
    parameters.set("calibrator", recording=str(path), training=training)


def _check_home(settings: NavigatorSettings, navigates: bool) -> None:
    if file := settings.places_file:
        if not (file.exists() or not settings.places or settings.save_map):
            raise InputError(f"{file}: no such file; to begin one, write 'places:' in it")
        read_places(file)
    if navigates:
        read_home(settings, load_robot(settings.robot))


def _check_base(parameters: Parameters, request: RunRequest) -> None:
    robot = load_robot(parameters.get(NavigatorSettings).robot)
    if not (request.simulator and request.has_vehicle):  # It is real, or on another computer.
        return
    chair = parameters.get(ChairSettings)
    world = load_world(chair.world)
    require_room(robot, world, chair.start_in(world))
    if ready(request.simulator) != "builtin":
        sensors_in(require_gazebo(), robot, chair)
        headless = request.headless or parameters.get(DisplaySettings).headless
        parameters.suggest(chair={"window": not headless and has_screen()})
