"""Finds set-ups in which the middleware does not keep the range of discovery. Loads no ROS."""

import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from p300_core.errors import InputError
from p300_core.files import read_any_text
from p300_core.nodes.discovery import (
    PROFILE_VARIABLE,
    TRANSPORTS_VARIABLE,
    asks_for_network,
    is_localhost_only,
)

_OPEN = "other machines may be able to drive the chair"
_SHUT = "other machines cannot join, although the network is allowed"
_PEER_LISTS = ("initialPeersList", "discoveryServersList")
_LOCAL_PROFILE = "DEFAULT_FASTRTPS_PROFILES.xml"
"""Fast DDS also loads this from the working folder, after the profile that is named."""


@dataclass(frozen=True)
class RangeWarning:
    found: str
    mend: str

    def __str__(self) -> str:
        return f"warning: {self.found}; {self.mend}"


def check_range(middleware: str, environment: Mapping[str, str]) -> RangeWarning | None:
    """`middleware` is the rmw in use, and `environment` is as `set_discovery` left it."""
    if asks_for_network(environment):
        return _check_subnet(middleware, environment)
    if middleware.startswith("rmw_fastrtps"):
        return _check_profiles(environment)
    if middleware == "rmw_cyclonedds_cpp":
        if not environment.get("CYCLONEDDS_URI"):
            return None
        return RangeWarning(
            f"CYCLONEDDS_URI overrides the range of discovery, so {_OPEN}",
            "unset it, or see that it adds no peers and no multicast",
        )
    if middleware == "rmw_zenoh_cpp":
        return RangeWarning(
            f"{middleware} ignores the range of discovery, so {_OPEN}",
            "have its router listen and connect on localhost only",
        )
    return RangeWarning(
        f"{middleware} is not known to keep the range of discovery, so {_OPEN}",
        "confine it in its own settings, or use rmw_fastrtps_cpp",
    )


def _check_subnet(middleware: str, environment: Mapping[str, str]) -> RangeWarning | None:
    if middleware == "rmw_zenoh_cpp":
        return None  # Neither variable counts there, and its router may well reach the subnet.
    if is_localhost_only(environment):
        return RangeWarning(f"ROS_LOCALHOST_ONLY is 1, so {_SHUT}", "unset it")
    transports = environment.get(TRANSPORTS_VARIABLE, "").partition("?")[0]
    if middleware.startswith("rmw_fastrtps") and transports == "SHM":
        return RangeWarning(f"{TRANSPORTS_VARIABLE} is SHM, so {_SHUT}", "unset it")
    return None


def _check_profiles(environment: Mapping[str, str]) -> RangeWarning | None:
    """rmw_fastrtps turns a profile's multicast off, but keeps its peers."""
    names = [environment.get(PROFILE_VARIABLE)]
    if environment.get("SKIP_DEFAULT_XML_FILE") != "1":
        names.append(_LOCAL_PROFILE)
    for name in filter(None, names):
        if peers := _outside_peers(Path(name)):
            return RangeWarning(
                f"{name} has Fast DDS look for {', '.join(peers)}, so {_OPEN}",
                "remove those peers, or allow the network if you mean it",
            )
    return None


def _outside_peers(profile: Path) -> list[str]:
    try:
        # Fast DDS forgives blanks before the declaration.
        root = ElementTree.fromstring(read_any_text(profile).lstrip())
    except (InputError, ElementTree.ParseError):
        return []  # Fast DDS says so itself, and goes on without the profile.
    addresses = (
        (address.text or "").strip()
        for name in _PEER_LISTS
        for address in root.iterfind(f".//{{*}}{name}//{{*}}address")
    )
    return [address for address in dict.fromkeys(addresses) if not _is_loopback(address)]


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address in ("", "localhost")
