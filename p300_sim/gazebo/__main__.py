"""`make gazebo`: installs Harmonic for this user, unless it is there, and tries it."""

import asyncio
import logging
import shlex
import shutil
import sys
from contextlib import closing

from p300_core.errors import InputError
from p300_core.robot import load_robot
from p300_core.terminal import log
from p300_sim.chair import ChairSettings
from p300_sim.gazebo.chair import GazeboChair
from p300_sim.gazebo.install import find_gazebo, own_harmonic, require_gazebo
from p300_sim.readers import load_world

_PACKAGES = ["gz-sim8>=8.10,<9", "sqlite>=3.40"]
_SCRIPT = """#!/bin/bash
export CONDA_PREFIX={}
export PATH="$CONDA_PREFIX/bin:$PATH"
unset LD_LIBRARY_PATH PYTHONPATH GZ_CONFIG_PATH QT_PLUGIN_PATH QT_QPA_PLATFORM_PLUGIN_PATH
for hook in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$hook"; done
exec "$CONDA_PREFIX/bin/gz" "$@"
"""


async def _install() -> None:
    """The script comes last, so an installation that was cut short is not taken for one."""
    try:
        import rattler
    except ImportError:
        raise InputError("installing Gazebo needs py-rattler: pip install py-rattler") from None
    script = own_harmonic().absolute()
    prefix = script.parents[1] / "env"
    log(f"Installing Gazebo Harmonic from conda-forge into {script.parents[1]} (3 GB, once).")
    packages = script.parents[1] / "packages"
    try:
        machine = rattler.VirtualPackage.detect()
        records = await rattler.solve(["conda-forge"], _PACKAGES, virtual_packages=machine)
        await rattler.install(records, prefix, packages, show_progress=sys.stderr.isatty())
    except Exception as error:  # Its errors have no common class.
        raise InputError(f"Gazebo could not be installed: {error}") from None
    shutil.rmtree(packages, ignore_errors=True)
    script.parent.mkdir(exist_ok=True)
    script.write_text(_SCRIPT.format(shlex.quote(str(prefix))), encoding="utf-8")
    script.chmod(0o755)


def main() -> None:
    if not ((found := find_gazebo()) and found.harmonic):
        asyncio.run(_install())
    gazebo, settings = require_gazebo(harmonic=True), ChairSettings()
    robot, world = load_robot(settings.robot), load_world(settings.world)
    with closing(GazeboChair(robot, world, settings.start_in(world), settings)):
        log(f"Gazebo Harmonic runs: {gazebo.program}")


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    try:
        main()
    except InputError as error:
        sys.exit(f"p300_nav: {error}")
