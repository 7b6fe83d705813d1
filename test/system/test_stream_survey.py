"""The eeg node opens a stream during its survey, but commits to none until that is over."""

import math
import time
import uuid

import numpy as np
import pylsl
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from bci_nodes.nodes import eeg
from p300_nav.msg import EegFrame

pytestmark = pytest.mark.light


class Survey:
    """It lasts until the test ends it."""

    def __init__(self, lab, name, node, executor):
        self.lab, self.name, self._node, self._executor = lab, name, node, executor
        self.frames, self.outlets = lab.record(EegFrame, "eeg/frames"), []

    def offer(self, *labels):
        info = pylsl.StreamInfo(self.name, "EEG", len(labels), 100, pylsl.cf_float32, labels[0])
        info.set_channel_labels(labels)
        self.outlets.append(pylsl.StreamOutlet(info))

    def until(self, condition):
        def turn():
            for outlet in self.outlets:
                outlet.push_chunk(np.random.default_rng(0).normal(0, 9, (5, outlet.channel_count)))
            self._node.turn(self._executor)
            return condition()

        self.lab.until(turn)


@pytest.fixture
def survey(lab, monkeypatch):
    monkeypatch.setattr(eeg, "_SURVEY_S", math.inf)
    name = f"cap{uuid.uuid4().hex}"
    words = ["--ros-args", "-p", f"stream:={name}", "-p", "wait_s:=200.0"]
    rclpy.init(args=words, signal_handler_options=SignalHandlerOptions.NO)
    node = eeg.EegNode()
    with SingleThreadedExecutor() as executor:
        survey = Survey(lab, name, node, executor)
        survey.offer("Cz", "Pz")
        survey.until(lambda: node.count_subscribers("eeg/frames"))
        survey.until(survey.outlets[0].have_consumers)
        yield survey
    node.destroy_node()
    rclpy.shutdown()


def listen(survey, duration_s):
    end_s = time.monotonic() + duration_s
    survey.until(lambda: time.monotonic() > end_s)


def test_nothing_is_published_until_the_survey_is_over(survey, monkeypatch):
    listen(survey, 1.5)
    assert not survey.frames
    monkeypatch.setattr(eeg, "_SURVEY_S", 0.0)
    survey.until(lambda: survey.frames)
    assert survey.frames[0].labels == ["Cz", "Pz"]


def test_a_second_amplifier_is_noticed_although_the_first_is_open(survey, monkeypatch):
    survey.offer("Fz", "Oz")
    survey.until(lambda: len(survey._node._resolver.results()) == 2)
    monkeypatch.setattr(eeg, "_SURVEY_S", 0.0)
    with pytest.raises(eeg.InputError, match="several EEG streams"):
        survey.until(lambda: survey.frames)
