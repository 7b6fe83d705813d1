"""A Cyton on a pseudo-terminal, through BrainFlow's own driver, LSL and ROS."""

import json
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from bci_nodes.decoding.model_file import load_model
from bci_nodes.reading import read_recording
from p300_core.nodes import qos
from p300_nav.msg import Command, ProtocolState

LABELS = "Fp1,Fz,T7,T8,CP3,CP4,Pz,Oz"
SETTINGS = """
calibrator: {ros__parameters: {course: {most_targets: 1, sequences: 28, good_auc: 1.0}}}
display: {ros__parameters: {timing: {flash_s: 0.067, gap_s: 0.067}}}
protocol: {ros__parameters: {grid_only: true, grid: {ranges_m: [1.0, 1.5, 2.0]}}}
"""


def test_a_cyton_that_loses_packets_calibrates_and_rides_and_is_taken_back_when_unplugged(lab):
    port, script = lab.folder / "ttyUSB0", Path(__file__).with_name("cyton_rider.py")
    rider = lab.start(sys.executable, script, port, LABELS, "--ros-args", "-p", "world:=corridor")
    (lab.folder / "short.yaml").write_text(SETTINGS)
    words = ("--board", "cyton", "--board-port", port, "--labels", LABELS)
    words += ("--headless", "--params", "short.yaml")
    lab.until(port.exists)

    calibration = lab.p300_nav("calibrate", "-o", "rider.model", *words)
    lab.until(lambda: calibration.ended)
    result = calibration.result()
    run = lab.p300_nav("run", "--model", "rider.model", "--world", "corridor", "--no-brake", *words)
    assert result["usable"], calibration.err
    assert load_model(lab.folder / "rider.model").labels == tuple(LABELS.split(","))
    for kept in (result["recording"], result["log"]):
        missing = np.isnan(read_recording(lab.folder / kept).blocks[0].samples[:, 0])
        assert missing.mean() == pytest.approx(0.02, abs=0.008), "the gaps are kept"

    states = lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS)
    commands, odometry = lab.record(Command, "bci/command"), lab.record(Odometry, "odom", 1)
    scores = lab.record(String, "sim/score", qos.LATCHED)
    health = lab.record(DiagnosticArray, "/diagnostics")
    lab.until(lambda: commands and odometry and odometry[-1].twist.twist != Twist())
    rider.process.send_signal(signal.SIGUSR1)
    lab.until(lambda: states[-1].state == "halted")
    assert "the EEG has stopped" in states[-1].reason
    lab.until(lambda: odometry[-1].twist.twist == Twist() and f"board cyton: {port}: " in run.err)
    stopped = odometry[-1].pose.pose

    rider.process.send_signal(signal.SIGUSR1)
    lab.until(lambda: states[-1].state == "waiting_command")
    assert (odometry[-1].pose.pose, len(commands)) == (stopped, 1), "nothing resumes by itself"
    lab.until(lambda: json.loads(scores[-1].data)["missions"] == 2)
    score = json.loads(scores[-1].data)
    run.ctrl_c()
    assert run.result()["commands"] == 2
    assert (score["wrong_missions"], score["failed_missions"], score["collisions"]) == (0, 1, 0)
    assert odometry[-1].pose.pose != stopped

    eeg = [report.status[0] for report in health if report.status[0].name == "/eeg"]
    counts = {pair.key: pair.value for pair in eeg[-1].values}
    assert int(counts["lost_samples"]) / int(counts["samples"]) == pytest.approx(0.02, abs=0.015)
    assert "a few samples are lost, and bridged" in run.err
    for stray in ("Traceback", "board_logger", "BrainFlowError"):
        assert stray not in calibration.err + run.err


@pytest.mark.light
def test_doctor_opens_a_board_and_says_what_ails_one(lab):
    words = [("synthetic", "--labels", "Pz,Cz" + ",-" * 14), ("cyton", "--board-port", "absent")]
    doctors = [lab.p300_nav("doctor", "--board", *each) for each in words]
    sound, unplugged = (
        {c["name"]: c for c in doctor.result()["checks"] if c["part"] == "amplifier"}
        for doctor in doctors
    )
    assert sound["stream"]["found"].endswith("with Pz, Cz")
    assert (sound["stamps"]["status"], sound["units"]["status"]) == ("ok", "ok")
    assert unplugged["board"]["status"] == "fault"
    assert unplugged["board"]["found"].startswith("board cyton: absent: no such serial port")
