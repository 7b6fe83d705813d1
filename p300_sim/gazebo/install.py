"""Finds Gazebo, and builds the lockstep plugin for it."""

import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from p300_core.errors import InputError
from p300_core.files import data_folder

_COMPILE = "g++ -std=c++17 -O1 -w -shared -fPIC lockstep.cc -o lockstep.so"
_HARMONIC_HEADERS = (
    *("sim8", "common5", "math7", "msgs10", "plugin2", "rendering8", "sdformat14", "transport13"),
    "utils2",
)
_HARMONIC_LIBRARIES = ("gz-sim8", "gz-sim8-rendering", "gz-rendering8", "gz-plugin2")


@dataclass(frozen=True)
class Gazebo:
    program: Path
    """`gz` or `gzserver`."""

    @property
    def harmonic(self) -> bool:
        return self.program.name == "gz"

    @property
    def name(self) -> str:
        return "harmonic" if self.harmonic else "gazebo11"


def own_harmonic() -> Path:
    """Where `make gazebo` puts its `gz`, a script that starts the one in ../env."""
    return data_folder() / "harmonic/bin/gz"


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "p300_nav").absolute()


def environment() -> dict[str, str]:
    """Ours, without the libraries of the ROS wheels, some of which Gazebo has its own of."""
    folders = os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    kept = (folder for folder in folders if folder and Path(folder) != Path(sys.prefix, "lib"))
    return os.environ | {"LD_LIBRARY_PATH": os.pathsep.join(kept)}


def find_gazebo() -> Gazebo | None:
    """Harmonic if there is one. One on the PATH goes before one that `make gazebo` installed."""
    if (gz := shutil.which("gz")) and _is_harmonic(gz):
        return Gazebo(Path(gz).absolute())
    found = shutil.which(own_harmonic()) or shutil.which("gzserver")
    found = found or shutil.which(data_folder() / "gazebo/bin/gzserver")
    return Gazebo(Path(found).absolute()) if found else None


def require_gazebo(harmonic: bool = False) -> Gazebo:
    gazebo = find_gazebo()
    if not gazebo or (harmonic and not gazebo.harmonic):
        raise InputError("Gazebo Harmonic (gz sim 8) is not on the PATH: run make gazebo")
    return gazebo


def _is_harmonic(gz: str) -> bool:
    """Every Gazebo has a program of that name."""
    try:
        asked = subprocess.run(
            [gz, "sim", "--versions"], capture_output=True, text=True, env=environment(), timeout=60
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return any(version.startswith("8.") for version in asked.stdout.split())


def plugin_for(gazebo: Gazebo) -> Path:
    """Built once for each installation of Gazebo, and kept."""
    program, source = gazebo.program.resolve(), Path(__file__).with_name(f"{gazebo.name}.cc")
    identity = f"{program} {program.stat().st_mtime_ns}".encode() + source.read_bytes()
    cache = cache_folder()
    plugin = cache / f"lockstep-{hashlib.sha256(identity).hexdigest()[:16]}.so"
    if not plugin.exists():
        logging.warning("Building the Gazebo plugin; this takes half a minute, once.")
        try:
            cache.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=cache) as folder:
                shutil.copy(source, Path(folder, "lockstep.cc"))
                _build(gazebo, Path(folder)).replace(plugin)
        except OSError as error:
            raise InputError(f"{cache}: {error.strerror}; set XDG_CACHE_HOME") from None
    return plugin


def _build(gazebo: Gazebo, folder: Path) -> Path:
    programs = gazebo.program.resolve().parent
    if gazebo.harmonic:
        command = ["sh", "-c", f'{_COMPILE} "$@"', "sh", *_harmonic_flags(programs.parent)]
        needs = "g++, and Gazebo's headers (libgz-sim8-dev)"
    else:  # One that lives in a folder of its own brings a shell in which its compiler works.
        shell = shutil.which("gazebo-sh", path=programs) or "sh"
        command = [shell, "-c", f"f=$(pkg-config --cflags --libs 'gazebo >= 11') && {_COMPILE} $f"]
        needs = "g++, pkg-config and Gazebo's headers (libgazebo-dev)"
    build = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=environment())
    if build.returncode:
        lines = build.stderr.splitlines() or ["no reason given"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise InputError(
            f"the plugin for {gazebo.program} could not be built ({cause}); it needs {needs}"
        )
    return folder / "lockstep.so"


def _harmonic_flags(prefix: Path) -> list[str]:
    """ROS gives each of Gazebo's libraries a prefix of its own, and lists them for CMake."""
    listed = filter(None, os.environ.get("CMAKE_PREFIX_PATH", "").split(os.pathsep))
    prefixes = [prefix / "env", prefix, *map(Path, listed), Path("/usr")]
    flags = []
    for name in _HARMONIC_HEADERS:
        if own := next((each for each in prefixes if (each / "include/gz" / name).is_dir()), None):
            flags += [f"-I{own}/include/gz/{name}", f"-I{own}/include"]
            flags += [f"-L{own}/lib", f"-Wl,-rpath,{own}/lib"]
    return [*dict.fromkeys(flags), *(f"-l{name}" for name in _HARMONIC_LIBRARIES)]
