"""Bayliss and Ballard: a P3 at a red light works a car's brake."""

from bci_nodes.paradigms.contract import Paradigm, Preset
from bci_nodes.paradigms.stoplight.machine import LIGHTS, RoadCalibration, StoplightProtocol
from bci_nodes.paradigms.stoplight.road import HALT, SLOW
from bci_nodes.paradigms.stoplight.screen import RoadScreen, road_headline
from bci_nodes.paradigms.stoplight.settings import WithRoadLook, WithStoplight
from bci_nodes.stimuli.offer import SingleTrial

STIMULI = SingleTrial(HALT, SLOW, ("stop lights", "slow lights"))
STOPLIGHT = Paradigm(
    layout=lambda _: LIGHTS,
    screen=RoadScreen,
    machine=lambda settings, trial: StoplightProtocol(settings.stoplight, settings.random(), trial),
    headline=road_headline,
    defaults={"timing": {"pause_s": 0.0}, "course": {"most_targets": 45}},
    settings=(WithStoplight, WithRoadLook),
    paper=Preset("kalman", {"calibrator": {"course": {"good_auc": 1.0}}}),
    calibration=RoadCalibration,
    single_trial=STIMULI,
    simulation="p300_sim.paradigms.stoplight:SIMULATION",
)
