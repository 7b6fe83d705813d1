"""How far ROS looks for other programs. Importing this loads no ROS."""

import os
from collections.abc import Mapping

from p300_core.errors import InputError

NETWORK_VARIABLE = "P300_NAV_ALLOW_NETWORK"
DISCOVERY_S = 3.5
"""Fast DDS announces a program every 3 s, and a newcomer often hears only the next one."""
_WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
_HIGHEST_DOMAIN = 232


def set_discovery(allow_network: bool) -> None:
    """For this process, before it starts ROS, and for those that it starts."""
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isdecimal() and int(domain) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID: '{domain}' is not a number from 0 to {_HIGHEST_DOMAIN}")
    # Sourcing ROS sets SUBNET for everyone, so that variable alone does not count as asking.
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET" if allow_network else "LOCALHOST"
    for name in () if allow_network else _WAYS_OUT:
        os.environ.pop(name, None)


def asks_for_network(environment: Mapping[str, str]) -> bool:
    word = environment.get(NETWORK_VARIABLE, "")
    if word not in ("", "0", "1"):
        raise InputError(f"{NETWORK_VARIABLE}: '{word}' is neither 0 nor 1")
    return word == "1"
