"""Finds Gazebo 11, and builds the lockstep plugin for it. Run as a module, it does both."""

import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from p300_core.errors import InputError

_SOURCE = Path(__file__).with_name("lockstep.cc")
_BUILD = """flags=$(pkg-config --cflags --libs 'gazebo >= 11') &&
g++ -std=c++17 -O1 -shared -fPIC lockstep.cc -o lockstep.so $flags"""


def find_gzserver() -> Path | None:
    """The one on the PATH, or else the one that `make gazebo` installed."""
    ours = _user_folder("XDG_DATA_HOME", ".local/share") / "gazebo/bin"
    found = shutil.which("gzserver") or shutil.which("gzserver", path=ours)
    return Path(found).absolute() if found else None


def require_gzserver() -> Path:
    if gzserver := find_gzserver():
        return gzserver
    raise InputError("gzserver is not on the PATH: install Gazebo 11, or run make gazebo")


def plugin_for(gzserver: Path) -> Path:
    """Built once for each installation of Gazebo, and kept."""
    gzserver = gzserver.resolve()
    identity = f"{gzserver} {gzserver.stat().st_mtime_ns}".encode() + _SOURCE.read_bytes()
    cache = _user_folder("XDG_CACHE_HOME", ".cache")
    plugin = cache / f"lockstep-{hashlib.sha256(identity).hexdigest()[:16]}.so"
    if not plugin.exists():
        logging.warning("Building the Gazebo plugin; this takes half a minute, once.")
        try:
            cache.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=cache) as folder:
                _build(gzserver, Path(folder)).replace(plugin)
        except OSError as error:
            raise InputError(f"{cache}: {error.strerror}; set XDG_CACHE_HOME") from None
    return plugin


def _build(gzserver: Path, folder: Path) -> Path:
    # A Gazebo that lives in a folder of its own brings a shell in which its compiler works.
    shell = shutil.which("gazebo-sh", path=gzserver.parent) or "sh"
    shutil.copy(_SOURCE, folder)
    build = subprocess.run([shell, "-c", _BUILD], cwd=folder, capture_output=True, text=True)
    if build.returncode:
        lines = build.stderr.splitlines() or ["no reason given"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise InputError(
            f"the plugin for {gzserver} could not be built ({cause});"
            " it needs g++, pkg-config and Gazebo 11's headers (libgazebo-dev)"
        )
    return folder / "lockstep.so"


def _user_folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / default, "p300_nav")


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    try:
        plugin_for(require_gzserver())
    except InputError as error:
        sys.exit(f"p300_nav: {error}")
