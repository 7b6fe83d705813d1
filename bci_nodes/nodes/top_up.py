"""Cues a few targets in the midst of a ride, when the decoder says that it needs them."""

import math
import time
from dataclasses import replace

from bci_nodes.nodes.announcer import Announcer
from bci_nodes.nodes.conversions import from_flash_msg, from_frame_msg
from bci_nodes.paradigms.settings import CalibratorSettings, ProtocolSettings
from bci_nodes.stimuli.guided_calibration import GuidedCalibration
from bci_nodes.stimuli.offer import TOP_UP, Offer, State
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode
from p300_nav.msg import EegFrame, Flash

_NOTICE_S, _AGAIN_S = 8.0, 60.0
_SHORT = {"most_targets": 8, "good_auc": 1.0, "check_s": 3.0, "rests_after": ()}


class TopUpCourse:
    """The ride stays halted meanwhile. Its rider cannot select, so it begins by itself."""

    def __init__(self, node: StackNode[ProtocolSettings], announcer: Announcer) -> None:
        self._node, self._announcer = node, announcer
        self._course: GuidedCalibration | None = None
        self._subscriptions: list[object] = []
        self._due_s = math.inf

    def follow(self, halt: Offer) -> None:
        """Takes the ride's own offer. Any other reason for its halt goes first."""
        now_s, course = self._node.now_s, self._course
        if not (halt.state is State.HALTED and halt.reason.endswith(TOP_UP)):
            self._end(halt, math.inf)
        elif course:
            course.tick(now_s)
            if course.offer.state is State.FINISHED:
                self._end(halt, now_s + _AGAIN_S)
            else:
                shown = replace(course.offer, command_sequence=halt.command_sequence)
                self._announcer.interrupt(replace(shown, mission_failed=halt.mission_failed))
        elif now_s >= self._due_s:
            self._begin()
        elif math.isinf(self._due_s):
            self._due_s = now_s + _NOTICE_S

    def _begin(self) -> None:
        node, paradigm = self._node, self._node.settings.chosen
        short = CalibratorSettings(paradigm=paradigm.name).course.model_copy(update=_SHORT)
        screen, first_trial = paradigm.layout(node.settings), time.time_ns() // 10**6
        course = paradigm.calibration(short, screen, node.settings.random(), first_trial, False)

        def on_flash(message: Flash) -> None:
            course.add_flash(from_flash_msg(message), node.now_s)

        def on_frame(message: EegFrame) -> None:
            course.add_frame(from_frame_msg(message), node.now_s)

        self._course = course
        self._subscriptions = [
            node.create_subscription(Flash, "bci/flash", on_flash, qos.EVENTS),
            node.create_subscription(EegFrame, "eeg/frames", on_frame, qos.EVENTS),
        ]

    def _end(self, halt: Offer, again_s: float) -> None:
        self._course, self._due_s = None, again_s
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self._announcer.resume(halt)
