"""The stoplight's simulated rider, and its study."""

from bci_nodes.paradigms.settings import CalibratorSettings
from bci_nodes.paradigms.stoplight import STIMULI
from p300_sim.errand_referees import SingleTrialReferee
from p300_sim.paradigms.contract import Simulation, Study
from p300_sim.paradigms.stoplight.rider import DRIVER, road_run
from p300_sim.riders.settings import RiderSettings

SIMULATION = Simulation(
    lambda _, missions: SingleTrialReferee(STIMULI, missions),
    DRIVER,
    lambda parameters: road_run(
        parameters.get(RiderSettings).seed,
        2 * parameters.get(CalibratorSettings).course.most_targets,
    ),
    demo={"protocol": {"stoplight": {"lights": 10}}},  # The paper's 90 take a quarter of an hour.
    studies={"stoplight": Study(f"{__name__}.study:study")},
)
