"""Builds the ROS interfaces for pip, with the CMakeLists.txt that colcon uses."""

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILT = ("lib/p300_nav", "share/p300_nav/msg", "share/p300_nav/action", "share/ament_index")
DISTRIBUTION = os.environ.get("P300_NAV_ROS") or "jazzy"
if DISTRIBUTION not in ("jazzy", "kilted"):
    sys.exit(f"p300_nav has ROS 2 wheels for jazzy and kilted, and none for {DISTRIBUTION}")


def requirements(name: str) -> list[str]:
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith(("#", "-c "))]


def as_data(folder: Path, destination: Path) -> list[tuple[str, list[str]]]:
    """Lists the files under `folder` in the form that setuptools' `data_files` takes."""
    return [
        (str(destination / file.parent.relative_to(folder)), [os.path.relpath(file, ROOT)])
        for file in sorted(folder.rglob("*"))
        if file.is_file() and file.suffix != ".pyc"
    ]


def build_interfaces(stage: Path) -> None:
    """Generates and compiles the messages, and installs them under `stage`."""
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        sys.exit("p300_nav needs Python's C headers: sudo apt install python3-dev")
    # Under build isolation the ROS wheels are not in sys.prefix.
    prefix = Path(importlib.util.find_spec("ament_package").origin).parents[4]
    environment = dict(os.environ, AMENT_PREFIX_PATH=str(prefix), CMAKE_PREFIX_PATH=str(prefix))
    environment["ROS_DISTRO"] = DISTRIBUTION
    with tempfile.TemporaryDirectory() as build:
        configure = [
            *("-S", ROOT, "-B", build, "-G", "Ninja", "-Wno-dev"),
            "-DBUILD_TESTING=OFF",
            "-DP300_NAV_INTERFACES_ONLY=ON",
            f"-DCMAKE_INSTALL_PREFIX={stage}",
            f"-DPython3_EXECUTABLE={sys.executable}",
        ]
        for arguments in (configure, ["--build", build], ["--install", build, "--strip"]):
            subprocess.run(["cmake", *arguments], env=environment, check=True)


class BuildInterfaces(build_ext):
    """Puts the generated package `p300_nav` and its libraries in the wheel."""

    def run(self) -> None:
        stage = Path(self.build_temp).resolve() / "stage"
        shutil.rmtree(stage, ignore_errors=True)
        build_interfaces(stage)
        generated = next(stage.glob("**/*-packages/p300_nav"))
        data = self.distribution.data_files
        # The middleware loads these by name, so they belong on the library path.
        data.append(("lib", [os.path.relpath(file, ROOT) for file in stage.glob("lib/*.so")]))
        for folder in BUILT:
            data += as_data(stage / folder, Path(folder))
        if self.editable_mode:
            # An editable wheel keeps no built modules, so they go in as data.
            site = Path(sysconfig.get_path("platlib")).relative_to(sys.prefix)
            data += as_data(generated, site / "p300_nav")
        else:
            shutil.copytree(generated, Path(self.build_lib, "p300_nav"), dirs_exist_ok=True)

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


class WithData(Distribution):
    def has_data(self) -> bool:
        """An editable build asks this, and not `has_data_files`, before it installs any."""
        return True


setup(
    distclass=WithData,
    setup_requires=requirements(f"ros-wheels/{DISTRIBUTION}-build.txt"),
    install_requires=[
        *requirements("requirements.txt"),
        *requirements(f"ros-wheels/{DISTRIBUTION}.txt"),
    ],
    ext_modules=[Extension("p300_nav.interfaces", sources=[])],
    cmdclass={"build_ext": BuildInterfaces},
    data_files=[
        ("share/p300_nav", ["package.xml"]),
        *as_data(ROOT / "config", Path("share/p300_nav/config")),
        *as_data(ROOT / "launch", Path("share/p300_nav/launch")),
        *as_data(ROOT / "worlds", Path("share/p300_nav/worlds")),
    ],
)
