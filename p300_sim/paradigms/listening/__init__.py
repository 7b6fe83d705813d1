"""The simulated listeners, and the oddball's study."""

from itertools import cycle, islice

from bci_nodes.display.sounds import NO, YES
from bci_nodes.paradigms.listening import STIMULI
from p300_sim.errand_referees import ListReferee, SingleTrialReferee
from p300_sim.paradigms.contract import Simulation, Study
from p300_sim.riders.physiology import Physiology

AUDITORY = Simulation(
    lambda _, missions: SingleTrialReferee(STIMULI, missions),
    Physiology(("Cz", "CPz", "Pz")),
    studies={"auditory": Study(f"{__name__}.study:study")},
)
YES_OR_NO = Simulation(lambda _, missions: ListReferee(islice(cycle((YES, NO)), missions or 4)))
