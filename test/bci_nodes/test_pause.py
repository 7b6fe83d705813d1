"""The synthetic rider rests, pauses and wakes, heard only through the EEG."""

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.forecast import forecast
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.wheelchair.home_options import home_layout
from bci_nodes.paradigms.wheelchair.layout import PolarGrid
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import Flash, State
from bci_nodes.stimuli.schedule import RandomSchedule, Timing
from p300_core.geometry import Pose
from p300_sim.riders.synthetic import SyntheticBrain, calibration_run
from support import ROBOT, boxes, seen_from

GRID = seen_from(boxes())


class Seat:
    def __init__(self, model):
        self.protocol = WheelchairProtocol(WheelchairSettings(), ROBOT.footprint, 0)
        self.protocol.observe(GRID, Pose(), 0)
        self._decoder = OnlineDecoder(model, Stopping())
        self._brain = SyntheticBrain(np.random.default_rng(0), 0)
        self._schedule = RandomSchedule(Timing(), 60, np.random.default_rng(1))
        self.now_s = 0.0
        self.commands = []

    @property
    def state(self):
        return self.protocol.offer.state

    def attend(self, wanted, longest_s=60):
        """Until the next selection, which it returns."""
        offer, brain, decoder = self.protocol.offer, self._brain, self._decoder
        if offer.trial != decoder.trial:
            decoder.offer(offer)
            self._frames = self._schedule.frames(offer)
        for _ in range(round(longest_s * 5)):
            for _ in range(12):
                self.now_s += 1 / 60
                lit, begins = next(self._frames)
                if begins:
                    brain.see(flash := Flash(offer.trial, self.now_s, lit), wanted)
                    decoder.add_flash(flash)
            start_s, samples = brain.until(self.now_s)
            frame = Frame(start_s, brain.rate_hz, brain.labels, samples)
            if decision := decoder.add_frame(frame, self.now_s):
                command = self.protocol.select(offer.trial, decision.option, 1, self.now_s)
                self.commands += filter(None, [command])
                return decision.option
        return None


def test_the_rider_pauses_looks_about_and_wakes_by_eeg_alone(synthetic_model):
    seat = Seat(synthetic_model)
    assert (seat.attend("pause"), seat.state) == ("pause", State.PAUSED)
    for glance in (None, "nothing_3", "validate", "wake", "nothing_1", "validate"):
        assert (seat.attend(glance), seat.state) == (glance, State.PAUSED)
    assert (seat.attend("wake"), seat.attend("validate")) == ("wake", "validate")
    assert (seat.state, seat.commands) == (State.WAITING_COMMAND, [])
    assert (seat.attend("turn_left"), seat.attend("validate")) == ("turn_left", "validate")
    assert [command.option.name for command in seat.commands] == ["turn_left"]


def test_the_reports_expected_time_is_that_of_the_online_decoder():
    calibration = calibrate(calibration_run(0, Timing(), blocks=10), "fusion")
    seat = Seat(calibration.model)
    assert [seat.attend("go_4m_ahead") for _ in range(30)].count("go_4m_ahead") >= 29
    expected_s = forecast(calibration, home_layout(PolarGrid()), Timing(), Stopping()).expected_s
    assert abs(seat.now_s / 30 / expected_s - 1) < 0.2
