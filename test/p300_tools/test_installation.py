import os

import pytest

from p300_core.nodes.discovery import set_discovery
from p300_tools.doctor.installation import check_installation
from support import peers_profile


@pytest.mark.parametrize(
    ("peer", "allow_network", "status", "found"),
    [
        ("127.0.0.1", False, "ok", "on this machine only"),
        ("192.0.2.7", False, "warning", "lab.xml has Fast DDS look for 192.0.2.7"),
        ("192.0.2.7", True, "warning", "on the subnet"),
    ],
)
def test_the_doctor_says_how_far_discovery_reaches(
    tmp_path, monkeypatch, peer, allow_network, status, found
):
    profile = tmp_path / "lab.xml"
    profile.write_text(peers_profile(peer))
    monkeypatch.setattr(os, "environ", {"FASTRTPS_DEFAULT_PROFILES_FILE": str(profile)})
    set_discovery(allow_network)
    (discovery,) = (check for check in check_installation() if check.name == "discovery")
    assert discovery.status == status
    assert found in discovery.found
