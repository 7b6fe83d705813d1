import os
from pathlib import Path

import pytest

from p300_core.nodes.discovery import asks_for_network, set_discovery

PROFILE, TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"


@pytest.fixture
def after(monkeypatch):
    def after(allow_network, environment):
        monkeypatch.setattr(os, "environ", dict(environment))
        set_discovery(allow_network)
        return os.environ

    return after


@pytest.mark.parametrize(
    ("allow_network", "environment"),
    [
        (False, {}),
        (True, {}),
        (False, {TRANSPORTS: "UDPv4"}),
        (False, {TRANSPORTS: "LARGE_DATA"}),
        (True, {TRANSPORTS: "UDPv4", "ROS_LOCALHOST_ONLY": "1"}),
    ],
)
def test_the_shipped_profile_is_used_unless_another_choice_has_effect(
    after, allow_network, environment
):
    assert "<udpv4/>" in Path(after(allow_network, environment)[PROFILE]).read_text()


@pytest.mark.parametrize("allow_network", [False, True])
def test_a_user_s_own_profile_stands(after, allow_network):
    assert after(allow_network, {PROFILE: "lab.xml"})[PROFILE] == "lab.xml"


def test_a_choice_of_transports_stands_on_the_subnet(after):
    environment = after(True, {TRANSPORTS: "UDPv6"})
    assert (environment[TRANSPORTS], environment.get(PROFILE)) == ("UDPv6", None)


@pytest.mark.parametrize("allow_network", [False, True])
def test_nodes_inherit_their_starter_s_choice_and_not_the_shell_s(after, allow_network):
    shell = {"P300_NAV_ALLOW_NETWORK": "0" if allow_network else "1"}
    assert asks_for_network(after(allow_network, shell)) == allow_network


@pytest.mark.parametrize(
    "name", ["ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_ENVIRONMENT_FILE"]
)
def test_a_way_to_other_machines_is_kept_only_with_the_network_allowed(after, name):
    assert name in after(True, {name: "lab"})
    assert name not in after(False, {name: "lab"})
