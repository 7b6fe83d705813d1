"""A cap that was put on wrongly, on the real graph."""

from dataclasses import replace

import numpy as np

from bci_nodes.decoding.model_file import save_model
from p300_core.nodes import qos
from p300_nav.msg import Command, ProtocolState


def test_a_model_that_does_not_fit_halts_the_ride_and_is_topped_up_in_place(lab, synthetic_model):
    rotated = tuple(np.roll(synthetic_model.labels, 2).tolist())
    save_model(replace(synthetic_model, labels=rotated), path := lab.folder / "rider.model")
    stored = path.read_bytes()
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS)
    commands = lab.record(Command, "bci/command")
    lab.run_node("rider", "-p", "stream:=cap", "-p", "world:=corridor")
    run = lab.p300_nav(
        "run", "--model", path, "--world", "corridor", "--headless", "--stream", "cap"
    )

    lab.until(lambda: states and states[-1].state == "calibrating")
    (reason,) = {each.reason for each in states if "does not fit" in each.reason}
    assert reason.endswith("seem swapped; a short calibration follows")
    assert not commands
    lab.until(lambda: commands, 300)
    assert commands[0].verb == Command.GO_TO

    run.ctrl_c()
    assert lab.p300_nav("report", run.result()["log"]).result()["closed"]
    assert path.read_bytes() == stored
