"""What a node is told by its environment: how far to look, and who started it. Loads no ROS."""

import os
from collections.abc import Mapping

from p300_core.errors import InputError
from p300_core.files import share_folder

NETWORK_VARIABLE = "P300_NAV_ALLOW_NETWORK"
PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
TRANSPORTS_VARIABLE = "FASTDDS_BUILTIN_TRANSPORTS"
SUPERVISOR_VARIABLE = "P300_NAV_SUPERVISOR"
"""Holds the id of the process that started the graph. A node ends when that process is gone."""
DISCOVERY_S = 3.5
"""Fast DDS announces a program every 3 s, and a newcomer often hears only the next one."""
_WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "FASTDDS_ENVIRONMENT_FILE")
"""The last names a file from which Fast DDS would take a discovery server."""
_HIGHEST_DOMAIN = 232


def discovery_variables(allow_network: bool) -> dict[str, str | None]:
    """None means that the variable must not be set."""
    # Sourcing ROS sets SUBNET for everyone, so that variable alone does not count as asking.
    if allow_network:
        return {NETWORK_VARIABLE: "1", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    local = {NETWORK_VARIABLE: "0", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    return {**local, **dict.fromkeys(_WAYS_OUT)}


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
    _avoid_shared_memory(allow_network)


def _avoid_shared_memory(allow_network: bool) -> None:
    """Unless the user has set Fast DDS up. The profile says why."""
    # On one machine rmw_fastrtps ignores the choice of transports, and adds shared memory.
    # On the subnet the choice counts, and our profile would break one that lacks UDPv4.
    on_subnet = allow_network and not is_localhost_only(os.environ)
    chosen = on_subnet and os.environ.get(TRANSPORTS_VARIABLE)
    if not (chosen or os.environ.get(PROFILE_VARIABLE)):
        os.environ[PROFILE_VARIABLE] = str(share_folder() / "config/fastdds.xml")


def is_localhost_only(environment: Mapping[str, str]) -> bool:
    """Jazzy still lets this deprecated variable overrule the range."""
    return environment.get("ROS_LOCALHOST_ONLY") == "1"


def asks_for_network(environment: Mapping[str, str]) -> bool:
    word = environment.get(NETWORK_VARIABLE, "")
    if word not in ("", "0", "1"):
        raise InputError(f"{NETWORK_VARIABLE}: '{word}' is neither 0 nor 1")
    return word == "1"
