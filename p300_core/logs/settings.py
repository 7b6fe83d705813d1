"""Where a log goes, and what it says of itself."""

import contextlib
import os
import platform
import time
import uuid
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from pydantic import Field

from p300_core.errors import InputError
from p300_core.files import data_folder, share_folder
from p300_core.saving import check_writable, unused_name
from p300_core.settings import Settings

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pyriemann", "pylsl", "pygame-ce", "numba", "mcap")


class RecorderSettings(Settings):
    enabled: bool = Field(True, description="Whether a ride or calibration is logged.")
    log: str = Field("", description="The log's file or folder.")
    contents: str = Field("{}", description="Internal: what to store beside the messages.")


class Contents(Settings):
    about: dict[str, str] = Field(default_factory=dict)
    settings: str = ""
    files: dict[str, Path] = Field(default_factory=dict)
    """By the name that each gets in the log."""
    stamped_cmd_vel: bool = False


def new_log(wanted: str, kind: str) -> Path:
    """A name that is free, in a folder that can be written to."""
    path = Path(wanted or data_folder() / "logs").absolute()
    try:
        if not wanted or wanted.endswith("/"):
            path.mkdir(0o700, parents=True, exist_ok=True)
        if path.is_dir():
            path /= f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{kind}_{uuid.uuid4().hex[:4]}.mcap"
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; name another place for the log") from None
    check_writable(path)
    return unused_name(path)


def versions() -> dict[str, str]:
    found = {
        "p300_nav": ElementTree.parse(share_folder() / "package.xml").findtext("version", ""),
        "python": platform.python_version(),
        "system": platform.platform(),
    }
    if distribution := os.environ.get("ROS_DISTRO"):
        found["ros"] = distribution
    for name in (*_LIBRARIES, "ros-jazzy-rclpy", "ros-kilted-rclpy"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return {f"version.{name}": version for name, version in found.items()}
