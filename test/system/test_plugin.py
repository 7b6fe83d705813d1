"""The example plug-in, installed by pip, through the real graph."""

import os
from pathlib import Path

import pytest

from p300_nav.msg import Command


@pytest.fixture(autouse=True)
def installed(plug_in, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(plug_in), prepend=os.pathsep)


def test_its_ride_is_drawn_logged_and_reported(lab):
    pixels, commands = lab.screen(1920, 1080), lab.record(Command, "bci/command")
    (lab.folder / "on.yaml").write_text("protocol: {ros__parameters: {lights_on: [desk]}}")
    words = ("--paradigm", "lights", "--decoder", "logistic", "--params", "on.yaml")
    demo = lab.p300_nav("demo", *words, "--missions", 2)
    lab.until(lambda: demo.ended or (pixels() == 0xFFFFFF).sum() > 2000)
    assert not demo.ended, demo.err
    lab.until(lambda: demo.ended)
    ride = demo.result()
    assert (ride["success"], ride["missions"]) == (True, 2)
    given = [(command.paradigm, command.option, command.verb) for command in commands]
    assert given == [("lights", "ceiling", "switch_on"), ("lights", "desk", "switch_off")]

    report = lab.p300_nav("report", ride["log"]).result()
    assert (report["paradigm"], report["commands"], report["accuracy"]) == ("lights", 2, 1)
    assert "Lights ride" in Path(report["report"]).read_text()
