"""The drone's simulated rider, and its study."""

from dataclasses import replace
from itertools import cycle, islice

from p300_sim.paradigms.contract import Simulation, Study
from p300_sim.paradigms.drone.referee import TOUR, FlightReferee
from p300_sim.riders.physiology import LABELS, OCCIPITAL, SEEN, Physiology, Wave

_FACE = replace(SEEN, early=(Wave(0.25, 0.03, 14.5, OCCIPITAL),))
"""Sized so that the T9 paper's method gives about as many bits a minute as it did with people."""

SIMULATION = Simulation(
    lambda _, missions: FlightReferee(islice(cycle(TOUR), missions or len(TOUR))),
    Physiology((*LABELS, "CPz", "POz"), _FACE),
    studies={"drone": Study(f"{__name__}.study:study")},
)
