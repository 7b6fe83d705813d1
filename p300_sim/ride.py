"""A whole ride with the nodes' own cores, but no middleware, as fast as it computes."""

import numpy as np

from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.offer import GO_TO, Flash
from bci_nodes.paradigms.schedule import RandomSchedule, Timing
from bci_nodes.paradigms.wheelchair import ProtocolSettings, WheelchairProtocol
from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal, NavigatorSettings
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.referee import Referee, Score
from p300_sim.riders.intention import Intention, Route
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.vehicle import Vehicle
from p300_sim.world import World

_REFRESH_HZ = 60
_FRAMES_A_STEP = 6
_LONGEST_TRIAL_S = 60.0
_LONGEST_MISSION_S = 200.0


class Ride:
    """The rider's clock starts at 0, and stands still while the chair moves."""

    def __init__(
        self, world: World, brain: SyntheticBrain | RecordedBrain, decoder: OnlineDecoder, seed: int
    ) -> None:
        robot = load_robot("wheelchair")
        chair = Chair(robot, world, world.frames["start"], ChairSettings(seed=seed), 0.0)
        self._vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
        self._protocol = WheelchairProtocol(ProtocolSettings(), robot.footprint, 0)
        self._schedule = RandomSchedule(Timing(), _REFRESH_HZ, np.random.default_rng([seed, 4]))
        self._intention = Intention(Route(world, robot.footprint))
        self._referee = Referee(world, 0)
        self._brain, self._decoder = brain, decoder
        self._brain_s = 0.0

    @property
    def _now_s(self) -> float:
        return self._brain_s + self._vehicle.now_s

    def run(self, timeout_s: float, selections: int | None = None) -> Score:
        """Rides to the finish, until the time is up, or for so many selections."""
        score, chair = self._referee.score, self._vehicle.chair
        self._observe()
        while self._now_s < timeout_s and score.selections != selections:
            offer = self._protocol.offer
            wanted = self._intention.wanted(offer, chair.pose)
            self._referee.see_chair(chair.pose, chair.collisions, self._now_s)
            self._referee.see_offer(offer, wanted, self._now_s)
            if score.over:
                break
            self._trial(wanted)
        score.path_length_m = chair.path_length_m
        if isinstance(self._brain, RecordedBrain):
            score.reused_sequences = self._brain.reused_sequences
        return score

    def _observe(self) -> None:
        navigator = self._vehicle.navigator
        assert navigator.grid is not None
        self._protocol.observe(navigator.grid, navigator.pose, self._now_s)

    def _trial(self, wanted: str | None) -> None:
        offer, brain = self._protocol.offer, self._brain
        self._decoder.offer(offer)
        if isinstance(brain, RecordedBrain):
            brain.attend(offer, wanted)
        frames = self._schedule.frames(offer)
        decision, deadline_s = None, self._brain_s + _LONGEST_TRIAL_S
        while decision is None:
            if self._brain_s > deadline_s:
                return
            for _ in range(_FRAMES_A_STEP):
                self._brain_s += 1 / _REFRESH_HZ
                lit, begins = next(frames)
                if begins and isinstance(brain, SyntheticBrain):
                    brain.see(flash := Flash(offer.trial, self._brain_s, lit), wanted)
                    self._decoder.add_flash(flash)
            if isinstance(brain, RecordedBrain):
                for flash in brain.flashes(self._brain_s):
                    self._decoder.add_flash(flash)
            start_s, samples = brain.until(self._brain_s)
            frame = Frame(start_s, brain.rate_hz, brain.labels, samples)
            decision = self._decoder.add_frame(frame, self._brain_s)

        self._referee.see_selection(offer.trial, decision.option, decision.flashes)
        command = self._protocol.select(
            offer.trial, decision.option, decision.probability, self._now_s
        )
        if command and command.goal:
            self._referee.see_command(command.option.name, self._intention.aim)
            failure = self._drive(Goal(command.goal, any_heading=command.option.verb == GO_TO))
            self._observe()
            self._protocol.mission_ended(failure)

    def _drive(self, goal: Goal) -> str:
        try:
            return "" if self._vehicle.drive(goal, _LONGEST_MISSION_S) else "out of time"
        except NavigationError as error:
            return str(error)
