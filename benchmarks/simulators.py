"""Gazebo beside the built-in simulator. Prints Markdown tables.

Usage: python benchmarks/simulators.py barn NAV_FOLDER [EVERY]
       python benchmarks/simulators.py circuits SEED ...
"""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import trials
from driving import COLUMNS, Outcome, barn_score, barn_worlds, columns, run
from tables import header, row

SIMULATORS = ("gazebo", "builtin")


def ending(outcome: Outcome) -> str:
    return outcome.failure or ("collided" if outcome.bumps else f"{outcome.time_s:.1f}")


def barn(folder: Path, every: int = 25) -> None:
    with barn_worlds(folder) as worlds:
        files = list(worlds)[::every]
        found = [run(trials.barn, zip(files), simulator=name) for name in SIMULATORS]
    header("World, and time (s)", *(file.stem.removeprefix("world_") for file in files))
    for name, outcomes in zip(SIMULATORS, found, strict=True):
        row(name, *map(ending, outcomes))
    header("Simulator", *COLUMNS, "Score")
    for name, outcomes in zip(SIMULATORS, found, strict=True):
        row(name, *columns(outcomes), barn_score(outcomes, map(worlds.get, files)))


def circuits(seeds: list[str]) -> None:
    """Whole rides through the ROS graph and LSL, in real time and one after another."""
    keys = ("success", "collisions", "missions", "wrong_missions", "failed_missions")
    keys += ("path_length_m", "time_s")
    header("Circuit", "Seed", "Simulator", *(f"`{key}`" for key in keys))
    for world, seed, name in itertools.product(("s-circuit", "corridor"), seeds, SIMULATORS):
        words = ["demo", "--headless", "--json", "--no-brake", "--world", world, "--seed", seed]
        command = [Path(sys.executable).with_name("p300-nav"), *words, "--simulator", name]
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        row(world, seed, name, *map(result.get, keys))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["barn", folder, *every]:
            barn(Path(folder), *map(int, every))
        case ["circuits", *seeds] if seeds:
            circuits(seeds)
        case _:
            sys.exit(__doc__)
