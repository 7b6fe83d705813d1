import os
from pathlib import Path

import pytest

from p300_core.nodes.discovery import avoid_shared_memory

PROFILE, TRANSPORTS = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS"


def test_the_profile_that_is_shipped_is_the_default(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    avoid_shared_memory()
    assert "<udpv4/>" in Path(os.environ[PROFILE]).read_text()


@pytest.mark.parametrize("choice", [{PROFILE: "lab.xml"}, {TRANSPORTS: "LARGE_DATA"}])
def test_a_user_s_own_setup_of_fast_dds_stands(monkeypatch, choice):
    monkeypatch.setattr(os, "environ", dict(choice))
    avoid_shared_memory()
    assert os.environ == choice
