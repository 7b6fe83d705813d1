"""The graph that each launch file starts. It needs no `launch`."""

import json
from pathlib import Path

import pytest
import yaml

from bci_nodes.decoding.model_file import save_model
from p300_core.errors import InputError
from p300_tools.launching.plan import make_plan
from p300_tools.launching.request import read_request
from p300_tools.launching.steps import Plan
from support import ROOT, launch_files, needs_gazebo

SEAT = {"eeg", "display", "recorder"}
BCI, NAVIGATION = SEAT | {"decoder", "protocol"}, {"navigator", "safety"}
FILES = launch_files()


@pytest.fixture
def plan(tmp_path, monkeypatch, synthetic_model):
    monkeypatch.chdir(tmp_path)
    save_model(synthetic_model, tmp_path / "ann.model")

    def plan(name, **given):
        usual = {"headless": "true", "model": "ann.model", "log": str(tmp_path)}
        given = {key: usual[key] for key in usual.keys() & FILES[name].arguments} | given
        made = make_plan(read_request(FILES[name].values(given), given), tmp_path)[0]
        return Plan.from_json(made.to_json())

    return plan


def settings(plan):
    sections = json.loads(Path(plan.nodes[0].parameters[0]).read_text())
    return {
        name.removeprefix("/**/"): values["ros__parameters"] for name, values in sections.items()
    }


@pytest.mark.parametrize(
    ("name", "given", "nodes", "on_sim_time"),
    [
        ("simulation", {}, BCI | NAVIGATION | {"chair", "rider"}, False),
        ("simulation", {"simulated_rider": "false"}, BCI | NAVIGATION | {"chair"}, False),
        ("gazebo", {}, BCI | NAVIGATION | {"gazebo", "rider"}, True),
        ("gazebo_harmonic", {}, BCI | NAVIGATION | {"gazebo", "rider"}, True),
        ("hardware", {"rviz": "true"}, BCI | NAVIGATION | {"rviz2"}, False),
        ("calibration", {}, SEAT | {"calibrator"}, False),
        ("bci", {}, BCI, False),
        ("maze", {"maze": "t"}, BCI, False),
        ("stoplight", {"preset": "paper"}, BCI, False),
        ("menu", {}, BCI, False),
        ("drone", {}, BCI | {"bridge"}, False),
        ("drone", {"model": ""}, BCI | {"bridge", "rider"}, False),
        ("calibration", {"paradigm": "drone"}, SEAT | {"calibrator"}, False),
        ("paradigm", {"paradigm": "drone", "model": ""}, BCI | {"bridge", "rider"}, False),
        ("paradigm", {"paradigm": "maze"}, BCI, False),
        ("paradigm", {}, BCI | NAVIGATION, False),
        ("paradigm", {"world": "corridor"}, BCI | NAVIGATION | {"chair"}, False),
        ("paradigm", {"model": ""}, BCI | NAVIGATION | {"chair", "rider"}, False),
        ("navigation", {}, NAVIGATION, False),
        ("navigation", {"use_sim_time": "True"}, NAVIGATION, True),
        ("navigation", {"simulator": "builtin"}, NAVIGATION | {"chair"}, False),
    ],
)
def test_each_starts_its_nodes_and_only_navigation_follows_the_clock(
    plan, name, given, nodes, on_sim_time
):
    if name.startswith("gazebo"):
        needs_gazebo()
    made = plan(name, **given)
    assert sorted(step.executable for step in made.nodes) == sorted(nodes)
    assert all(step.vital == (step.package != "rviz2") for step in made.nodes)
    following = {node for node, values in settings(made).items() if values["use_sim_time"]}
    assert following == ({*NAVIGATION, "chair"} if on_sim_time else set())
    assert made.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert made.environment["ROS_STATIC_PEERS"] is None


def test_arguments_override_the_file_and_reach_every_node(plan):
    Path("my.yaml").write_text("/**: {ros__parameters: {robot: wheelchair, margin_m: 0.1}}")
    made = plan(
        "hardware", params="my.yaml", robot="jackal", stream="007", stamped_cmd_vel="true",
        namespace="/ward/chair", remap="scan:=/front/scan", allow_network="true",
    )  # fmt: skip
    values = settings(made)
    assert {values[node]["robot"] for node in ("protocol", *NAVIGATION)} == {"jackal"}
    assert (values["safety"]["margin_m"], values["safety"]["stamped_cmd_vel"]) == (0.1, True)
    assert (values["eeg"]["stream"], values["eeg"]["allow_network"]) == ("007", True)
    assert made.namespace == "/ward/chair"
    assert made.remappings == [["scan", "/front/scan"], ["/tf", "tf"], ["/tf_static", "tf_static"]]
    assert made.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "SUBNET"


def test_a_board_is_the_eeg_nodes_and_makes_the_rider_a_live_one(plan):
    labels = "Pz, Cz" + ",-" * 14
    for name in ("hardware", "calibration", "drone"):
        made = plan(name, board="synthetic", board_address="007", labels=labels)
        eeg = settings(made)["eeg"]
        assert (eeg["board"], eeg["board_address"]) == ("synthetic", "007")
        assert eeg["labels"][:3] == ["Pz", "Cz", "-"]
        assert "rider" not in [step.executable for step in made.nodes]
    for name, given, cause in (
        ("simulation", {"board": "synthetic"}, "board: it is for a live rider"),
        ("bci", {"board": "cyton", "board_port": "absent"}, "absent: no such serial port"),
        ("bci", {"board": "synthetic", "stream": "cap"}, "give only one"),
        ("bci", {"board_port": "absent"}, "but no board"),
    ):
        with pytest.raises(InputError, match=cause):
            plan(name, **given)


def test_a_stream_that_is_named_replaces_the_files_board(plan):
    Path("my.yaml").write_text("eeg: {ros__parameters: {board: cyton, board_port: absent}}")
    eeg = settings(plan("bci", params="my.yaml", stream="cap"))["eeg"]
    assert (eeg["stream"], eeg["board"]) == ("cap", "")


def test_the_one_file_for_all_passes_on_the_chosen_paradigms_own_flags(plan):
    walk = settings(plan("paradigm", paradigm="maze", maze="long-1", no_brake="true"))["protocol"]
    assert (walk["maze"]["mazes"], "brake" in walk) == (["long-1"], False)
    assert settings(plan("paradigm", no_brake="true"))["protocol"]["brake"] is False
    assert "brake" not in settings(plan("paradigm", no_brake="false"))["protocol"]


def test_a_calibration_trains_on_its_recording_and_overwrites_none(plan, tmp_path):
    Path("bob.model.csv").write_text("earlier")
    made = plan("calibration", output="bob.model", decoder="lda")
    (then,) = (step.then for step in made.nodes if step.then)
    recording, model = (str(tmp_path / name) for name in ("bob.model.1.csv", "bob.model"))
    usual = ["--paradigm", "wheelchair", "--preset", "default"]
    assert then == ["calibrate", recording, "--output", model, "--decoder", "lda", *usual]
    assert settings(made)["calibrator"]["recording"] == recording


@pytest.mark.parametrize(
    ("headless", "screen"), [("true", True), ("false", True), ("false", False)]
)
def test_gazebo_opens_its_window_where_it_can_unless_headless(plan, monkeypatch, headless, screen):
    needs_gazebo()
    monkeypatch.setattr("p300_tools.running.settings.has_screen", lambda: screen)
    chair = settings(plan("navigation", simulator="gazebo", headless=headless))["chair"]
    assert chair["window"] == (screen and headless == "false")


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("hardware", {"model": ""}, "model: none is given"),
        ("hardware", {"model": "bob.model"}, "bob.model: no such file"),
        ("hardware", {"headless": "maybe"}, "headless: .*'maybe'"),
        ("simulation", {"stream": "cap"}, "stream: it is for a live rider"),
        ("simulation", {"world": "corridr"}, "corridr"),
        ("simulation", {"seed": "1.5"}, "seed: "),
        ("paradigm", {"paradigm": "mase"}, "did you mean 'maze'"),
        ("paradigm", {"paradigm": "maze", "world": "home"}, "not for the maze"),
        ("paradigm", {"no_brake": "maybe"}, "expected true or false"),
        ("drone", {"model": "", "port": "absent"}, "absent: no such serial port"),
        ("navigation", {"world": "corridor"}, "a real base has none"),
        ("navigation", {"namespace": "my chair"}, "'my chair' is not a ROS name"),
        ("navigation", {"remap": "scan=/front"}, "not of the form"),
        ("calibration", {"decoder": "swdla"}, "did you mean 'swlda'"),
    ],
)
def test_a_bad_argument_is_named(plan, name, given, cause):
    with pytest.raises(InputError, match=cause):
        plan(name, **given)


def test_rviz_shows_only_topics_of_the_interface():
    def topics(tree):
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            if str(key).endswith("Topic"):
                yield value["Value"]
            elif isinstance(value, dict | list):
                yield from topics(value)

    shown = set(topics(yaml.safe_load((ROOT / "config/p300_nav.rviz").read_text())))
    assert shown >= {"map", "scan", "plan", "goal_pose", "robot_description"}
    manual = (ROOT / "docs/ros-interface.md").read_text()
    first_cells = "".join(line.split("|")[1] for line in manual.splitlines() if line[:1] == "|")
    assert [topic for topic in shown if f"`{topic}`" not in first_cells] == []


def test_the_homes_files_reach_every_node_that_needs_them_and_are_checked_first(plan):
    given = settings(plan("hardware", map="home"))
    assert {given[node]["map"] for node in ("navigator", "safety", "protocol", "panel")} == {"home"}
    for name in ("map", "places", "keep_out", "slow_zones"):
        with pytest.raises(InputError, match=r"absent\.yaml: no such file"):
            plan("hardware", **{"map": "home", name: "absent.yaml"})


def test_beside_nav2_every_node_gives_up_the_names_that_nav2_has(plan, monkeypatch):
    monkeypatch.setattr("p300_core.nav2.find_spec", lambda name: True)
    made = plan("nav2", map="home")
    assert {step.executable for step in made.nodes} == BCI | {"nav2_adapter"}
    assert {"map", "pose", "cmd_vel", "cmd_vel_nav"} <= dict(made.remappings).keys()


def dumped(plan, path):
    """As `ros2 param dump` gives the nodes of a ride in a namespace."""
    nodes, sections = {node.executable for node in plan.nodes}, settings(plan)
    ros = {"start_type_description_service": True}
    dump = {f"/ward/{node}": {"ros__parameters": sections[node] | ros} for node in nodes}
    path.write_text(yaml.safe_dump(dump))
    return str(path)


def test_a_dumped_ride_starts_the_next_without_its_log_stream_and_model(plan, tmp_path):
    first = plan("simulation", model="")
    before, dump = settings(first), dumped(first, tmp_path / "dump.yaml")
    Path(before["decoder"]["model"]).unlink()
    after = settings(plan("simulation", params=dump, model="ann.model", log=""))
    assert after["eeg"]["stream"] == after["rider"]["stream"] != before["eeg"]["stream"]
    assert after["recorder"]["log"] != before["recorder"]["log"]
    assert Path(after["recorder"]["log"]).parent == tmp_path
    with pytest.raises(InputError, match="model"):
        plan("hardware", params=dump, model="")


def test_a_person_gets_a_screen_and_an_alarm_from_a_simulated_rides_dump(
    plan, tmp_path, monkeypatch
):
    dump = dumped(plan("simulation"), tmp_path / "dump.yaml")
    monkeypatch.setattr("p300_tools.running.seating.has_screen", lambda: True)
    after = settings(plan("hardware", params=dump, headless="false"))
    assert (after["display"]["headless"], after["display"]["sound"]["mute"]) == (False, False)
    assert after["eeg"]["stream"] == ""
