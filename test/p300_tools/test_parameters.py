import pytest
import yaml

from bci_nodes.paradigms.settings import DisplaySettings, PanelSettings
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from navigation.control.safety import SafetySettings
from p300_core.errors import InputError
from p300_tools.running.parameters import read_parameters
from support import ROBOT, ROOT


def section(node, body):
    return f"{node}:\n  ros__parameters:\n    {body}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "my.yaml").write_text(text, encoding)
        return read_parameters(tmp_path / "my.yaml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("node", ["display", "/display", "/**/display"])
@pytest.mark.parametrize("body", ["timing: {flash_s: 0.05}", "timing.flash_s: 0.05"])
def test_a_setting_can_be_spelt_as_ros_allows(read, encoding, node, body):
    timing = read(section(node, body), encoding).get(DisplaySettings).timing
    assert (timing.flash_s, timing.gap_s) == (0.05, 0.08)


def test_the_example_file_is_valid():
    assert read_parameters(ROOT / "config/example.yaml").get(WheelchairSettings).grid.ranges_m == (
        1.5,
        3,
        6,
    )


def test_the_drones_example_file_is_valid():
    assert (
        read_parameters(ROOT / "config/drone.yaml").get(DisplaySettings).timing.flash_s == 0.03125
    )


def test_a_robot_named_for_one_node_holds_for_all(read):
    assert read(section("navigator", "robot: wide.yaml")).get(SafetySettings).robot == "wide.yaml"


def test_a_wildcard_reaches_the_nodes_that_have_the_setting_and_their_own_section_wins(read):
    parameters = read(
        section("/**", "{screen: 1, use_sim_time: true}") + section("panel", "screen: 2")
    )
    assert [parameters.get(model).screen for model in (DisplaySettings, PanelSettings)] == [1, 2]
    assert parameters.use_sim_time


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (section("display", "timing: {flsh_s: 1}"), r"timing: unknown setting 'flsh_s' \(did you"),
        (section("dispaly", "screen: 1"), "unknown node 'dispaly' .did you mean 'display'"),
        (section("display", "timing: {flash_s: 100}"), "timing.flash_s: input should be less"),
        (section("display", "timing.flash_s: 0,1"), "timing.flash_s: .*got '0,1'"),
        (section("display", "timing.flash_s: .nan"), "timing.flash_s: "),
        (section("display", "timing.flash_s: yes"), "timing.flash_s: .*not true or false"),
        (section("display", "colours.flash: #ffffff"), "in quotes"),
        (section("display", "screen: 1\n    screen: 2"), "line 4: .*'screen' is given twice"),
        (section("display", "timing.gap_s: 1\n    timing: {gap_s: 2}"), "gap_s.* is given twice"),
        (section("protocol", "grid.ranges_m: [2, 2]"), "given twice"),
        (section("safety", "robot: a") + section("navigator", "robot: b"), "disagree on robot"),
        (section("/**", "margn_m: 1"), "unknown setting 'margn_m'"),
        (section("display", "use_sim_time: true"), "the BCI must keep real time"),
        (section("safety", "use_sim_time: 1"), "expected true or false"),
        (
            section("safety", "use_sim_time: true") + section("navigator", "use_sim_time: false"),
            "disagree on use_sim_time",
        ),
        ("display:\n  screen: 1", "beneath ros__parameters"),
        ("display: [", "malformed YAML"),
        (section("display", "screen:\N{NO-BREAK SPACE}1\n    seed: 1"), "no-break space"),
        ("hello", "expected node names"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"my.yaml: .*{cause}"):
        read(text)


def test_the_example_for_ros2_control_stops_in_time_and_suits_the_wheelchair():
    example = yaml.safe_load((ROOT / "config/diff_drive_controller.yaml").read_text())
    values = example["diff_drive_controller"]["ros__parameters"]
    assert values["cmd_vel_timeout"] == 0.3
    assert values["linear.x.max_velocity"] == ROBOT.limits.speed_m_s
    assert values["angular.z.max_velocity"] == ROBOT.limits.turn_rate_rad_s
