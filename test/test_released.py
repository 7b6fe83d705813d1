"""A program or a file that was written for the release e0ce868 must keep working.

The samples were made from that commit. Never edit them to pass: additions need no entry, and
anything else breaks somebody's program. system/test_released_topics.py checks the topics.
"""

import argparse
import importlib.util
import inspect
import json
import re
from pkgutil import resolve_name

import numpy as np
import pytest
import yaml

import support
from bci_nodes.paradigms.drone import layout as t9_layout
from bci_nodes.paradigms.listening import machine as listening
from bci_nodes.paradigms.maze import layout as maze
from bci_nodes.paradigms.maze.course import load_course
from bci_nodes.paradigms.stoplight import machine as stoplight
from bci_nodes.paradigms.wheelchair import layout as polar_grid
from bci_nodes.stimuli.offer import PAUSE
from bci_nodes.training import Training
from p300_core.robot import load_robot
from p300_core.settings import from_json, leaves
from p300_tools import cli
from p300_tools.running.executables import MODULES, module_of
from p300_tools.running.parameters import all_nodes, read_parameters
from support import ROOT

SAMPLES = ROOT / "test/samples"


class ParserFoundError(Exception):
    pass


def verb_parsers(*words):
    """Those that the command would parse these words with."""

    def hand_over(parser, *_):
        raise ParserFoundError(parser)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(argparse.ArgumentParser, "parse_args", hand_over)
        with pytest.raises(ParserFoundError) as found:
            cli.main(words)
    return next(action.choices for action in found.value.args[0]._actions if action.choices)


def command_line():
    for verb in verb_parsers():
        actions = verb_parsers(verb)[verb]._actions
        places = [action for action in actions if not action.option_strings]
        required = []
        for action in actions:
            names = action.option_strings or [f"argument {places.index(action) + 1}"]
            values = {None: "1", 0: "0"}.get(action.nargs, action.nargs)
            for name in names:
                yield f"{verb} {name}", f"values: {values}"
                if values == "*":  # It takes all that "+" took.
                    yield f"{verb} {name}", "values: +"
                yield from ((f"{verb} {name}", str(choice)) for choice in action.choices or ())
            required += names[-1:] * action.required
        # As one entry, so that a newly required flag does not pass for an addition.
        yield verb, f"requires: {', '.join(sorted(required)) or 'nothing'}"


def launch_files():
    for file, declared in support.launch_files().items():
        for name, argument in declared.arguments.items():
            yield file, name
            yield from ((file, f"{name}:={choice}") for choice in argument.choices)


def nodes():
    modules = {name: module_of(name) for name in (*MODULES, *all_nodes())}
    return ((name, module) for name, module in modules.items() if importlib.util.find_spec(module))


def parameters():
    return ((node, name) for node, model in all_nodes().items() for name, _ in leaves(model))


def interfaces():
    """From the sources, since what is built may be older."""
    for file in (*ROOT.glob("msg/*.msg"), *ROOT.glob("action/*.action")):
        parts = ("",) if file.suffix == ".msg" else (" goal", " result", " feedback")
        texts = re.split(r"^---\s*$", file.read_text(encoding="utf-8"), flags=re.MULTILINE)
        for part, text in zip(parts, texts, strict=True):
            for line in text.splitlines():
                if words := line.partition("#")[0].replace("=", " = ").split():
                    yield file.name + part, " ".join(words)


def options():
    grid = polar_grid.PolarGrid()
    usual = polar_grid.layout(grid)
    layouts = {
        "wheelchair": [
            usual,
            polar_grid.layout(grid, PAUSE),
            polar_grid.paused_layout(grid),
            polar_grid.moving_layout(grid, usual.options[0]),
            polar_grid.listening_layout(grid),
        ],
        "drone": [t9_layout.FIRST_STAGE, t9_layout.PAUSED, *t9_layout.SECOND_STAGES.values()],
        "maze": [maze.MATRIX],
        "stoplight": [stoplight.LIGHTS],
        "auditory": [listening.ODDBALL],
        "yes-no": [listening.YES_NO],
    }
    for paradigm, screens in layouts.items():
        yield from ((paradigm, f"{o.name}: {o.verb}") for each in screens for o in each.options)
    yield "stoplight", f"{stoplight.BRAKE.name}: {stoplight.BRAKE.verb}"


SURFACE = (command_line, launch_files, nodes, parameters, interfaces, options)


@pytest.mark.parametrize("part", SURFACE)
def test_nothing_that_was_released_is_gone(part):
    listed = json.loads((SAMPLES / "released-e0ce868.json").read_text())[part.__name__]
    released = {(owner, entry) for owner, entries in listed.items() for entry in entries}
    assert sorted(released - set(part())) == []


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        (
            "bci_nodes.decoding.recipe:Recipe",
            "preprocessing estimator electrodes eog averaged own_threshold",
        ),
        ("bci_nodes.paradigms.offer:Layout", "options groups"),
        ("bci_nodes.paradigms.offer:Option", "name verb magnitude bearing_rad"),
        ("bci_nodes.paradigms.machine:Machine", "screen first_trial"),
        ("bci_nodes.nodes.standalone:Standalone", "node announcer protocol"),
        (
            "p300_tools.studies.study:Request",
            "name preset runs seed jobs train test stand_ins mazes",
        ),
        ("p300_tools.studies.study:Findings", "figures page"),
    ],
)
def test_the_classes_that_were_offered_import_from_where_they_were(name, arguments):
    taken = list(inspect.signature(resolve_name(name)).parameters)
    assert taken[: len(arguments.split())] == arguments.split()


def test_the_calibrators_released_json_still_gives_it_the_grid():
    training = from_json(Training, '{"decoder": "lda", "grid": {"ranges_m": [3.0]}}', "training")
    assert (training.decoder, training.protocol) == ("lda", {"grid": {"ranges_m": [3.0]}})


def flattened(values, prefix=""):
    for name, value in values.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def assert_holds(settings, written):
    kept, written = dict(flattened(settings.model_dump(mode="json"))), dict(flattened(written))
    assert {name: kept.get(name) for name in written} == written


def test_a_released_robot_file_opens_whole():
    file = SAMPLES / "robot-e0ce868.yaml"
    assert_holds(load_robot(str(file)), yaml.safe_load(file.read_text()))


def test_a_released_parameter_file_opens_whole():
    file = SAMPLES / "parameters-e0ce868.yaml"
    opened = read_parameters(file)
    for node, section in yaml.safe_load(file.read_text()).items():
        assert_holds(opened.get(all_nodes()[node]), section["ros__parameters"])


def test_a_released_maze_file_opens_whole():
    (opened,) = load_course([str(SAMPLES / "maze-e0ce868.txt")], np.random.default_rng(0))
    assert opened.rows == ("#######", "#.**#E#", "#.#*#*#", "#.#*=*#", "#######")
    assert opened.start == maze.Place(column=1, row=1, heading=1)
