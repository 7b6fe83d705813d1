"""What a node is told by its environment: how far to look, and who started it. Loads no ROS."""

import os
from collections.abc import Mapping

from p300_core.errors import InputError
from p300_core.files import share_folder

NETWORK_VARIABLE = "P300_NAV_ALLOW_NETWORK"
SUPERVISOR_VARIABLE = "P300_NAV_SUPERVISOR"
"""Holds the id of the process that started the graph. A node ends when that process is gone."""
DISCOVERY_S = 3.5
"""Fast DDS announces a program every 3 s, and a newcomer often hears only the next one."""
_WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
_HIGHEST_DOMAIN = 232
_PROFILE, _TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"


def discovery_variables(allow_network: bool) -> dict[str, str | None]:
    """None means that the variable must not be set."""
    # Sourcing ROS sets SUBNET for everyone, so that variable alone does not count as asking.
    if allow_network:
        return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **dict.fromkeys(_WAYS_OUT)}


def set_discovery(allow_network: bool) -> None:
    """For this process, before it starts ROS, and for those that it starts."""
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isdecimal() and int(domain) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID: '{domain}' is not a number from 0 to {_HIGHEST_DOMAIN}")
    for name, value in discovery_variables(allow_network).items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    avoid_shared_memory()


def avoid_shared_memory() -> None:
    """Unless the user has set Fast DDS up. The profile says why."""
    if not (os.environ.get(_PROFILE) or os.environ.get(_TRANSPORTS)):
        os.environ[_PROFILE] = str(share_folder() / "config/fastdds.xml")


def asks_for_network(environment: Mapping[str, str]) -> bool:
    word = environment.get(NETWORK_VARIABLE, "")
    if word not in ("", "0", "1"):
        raise InputError(f"{NETWORK_VARIABLE}: '{word}' is neither 0 nor 1")
    return word == "1"
