import pytest

from p300_core.nodes.range_check import check_range
from support import ROOT, peers_profile

FAST, CYCLONE, ZENOH = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp", "rmw_zenoh_cpp"
PROFILE, TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"
ALLOWED = {"P300_NAV_ALLOW_NETWORK": "1"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("middleware", "environment"),
    [
        (FAST, {PROFILE: str(ROOT / "config/fastdds.xml")}),
        (FAST, {PROFILE: "absent.xml"}),
        (FAST, {TRANSPORTS: "SHM", "ROS_LOCALHOST_ONLY": "1", "CYCLONEDDS_URI": "lab.xml"}),
        (FAST, ALLOWED | {TRANSPORTS: "UDPv4", "ROS_LOCALHOST_ONLY": "0"}),
        ("rmw_fastrtps_dynamic_cpp", {}),
        (CYCLONE, {"CYCLONEDDS_URI": ""}),
        (CYCLONE, ALLOWED | {"CYCLONEDDS_URI": "lab.xml", TRANSPORTS: "SHM"}),
        (ZENOH, ALLOWED | {"ROS_LOCALHOST_ONLY": "1"}),
    ],
)
def test_nothing_is_said_without_cause(middleware, environment):
    assert check_range(middleware, environment) is None


@pytest.mark.parametrize(
    ("middleware", "environment", "cause"),
    [
        (CYCLONE, {"CYCLONEDDS_URI": "lab.xml"}, "CYCLONEDDS_URI overrides"),
        (ZENOH, {}, "rmw_zenoh_cpp ignores"),
        ("rmw_connextdds", {}, "rmw_connextdds is not known"),
        (CYCLONE, ALLOWED | {"ROS_LOCALHOST_ONLY": "1"}, "is 1, so other machines cannot join"),
        (FAST, ALLOWED | {TRANSPORTS: "SHM?max_msg_size=1MB"}, "is SHM, so other machines cannot"),
    ],
)
def test_what_overrules_the_range_is_named(middleware, environment, cause):
    assert cause in check_range(middleware, environment).found


@pytest.mark.parametrize(
    "spell",
    [
        lambda text: text,
        lambda text: text.replace(' xmlns="http://www.eprosima.com"', ""),
        lambda text: f'\n<?xml version="1.0" encoding="UTF-8"?>\n<dds>{text}</dds>',
        lambda text: text.replace("initialPeersList", "discoveryServersList"),
    ],
)
def test_a_profile_s_peers_are_named_unless_they_are_this_machine(tmp_path, spell):
    text = peers_profile("127.0.0.1", "192.0.2.7", "localhost", "::1", "239.255.0.1", "base")
    (tmp_path / "lab.xml").write_text(spell(text))
    found = check_range(FAST, {PROFILE: "lab.xml"}).found
    assert found.startswith("lab.xml has Fast DDS look for 192.0.2.7, 239.255.0.1, base, so")


@pytest.mark.parametrize("text", [peers_profile("127.0.0.1"), "<profiles>", ""])
def test_a_profile_that_leads_nowhere_passes(tmp_path, text):
    (tmp_path / "lab.xml").write_text(text)
    assert check_range(FAST, {PROFILE: "lab.xml"}) is None


def test_the_profile_in_the_working_folder_counts_unless_it_is_skipped(tmp_path):
    (tmp_path / "DEFAULT_FASTRTPS_PROFILES.xml").write_text(peers_profile("192.0.2.7"))
    assert "192.0.2.7" in check_range(FAST, {}).found
    assert check_range(FAST, {"SKIP_DEFAULT_XML_FILE": "1"}) is None
