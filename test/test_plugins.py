"""Paradigms and decoders come and go without a change to any other file."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from bci_nodes.decoding import decoders
from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.decoding.shrinkage_lda import ShrinkageLda
from bci_nodes.paradigms.catalogue import BUILT_IN
from p300_core.errors import InputError
from support import ROOT, write_mat

PACKAGES = ("bci_nodes", "drone_bridge", "navigation", "p300_core", "p300_sim", "p300_tools")
CLI = "import sys; from p300_tools.cli import main; sys.exit(main())"
FAULTY = """\
from dataclasses import replace

from bci_nodes.paradigms.contract import ExtraNode
from bci_nodes.paradigms.settings import ProtocolSettings
from p300_core.flags import Flag
from p300_lights.lights import LIGHTS

class Grabbing(ProtocolSettings):
    grid: int = 1

class Demanding(ProtocolSettings):
    needed: int

number = 3
grabbing = replace(LIGHTS, settings=(Grabbing,))
demanding = replace(LIGHTS, settings=(Demanding,))
flagged = replace(LIGHTS, flags=(Flag("--seed", {}, "protocol.seed"),))
unwired = replace(LIGHTS, nodes=(ExtraNode("relay", "absent", "absent:Settings"),))
usurping = replace(LIGHTS, nodes=(ExtraNode("safety", "x", "faulty:Grabbing"),))
switched = replace(LIGHTS, flags=(Flag("--dim", {"action": "store_true"}, "protocol.brake"),))
"""
FAULTS = {
    "absent:X": "No module named 'absent'",
    "exiting:X": "SystemExit",
    "faulty:number": "is not a Paradigm",
    "faulty:grabbing": "the setting grid is taken",
    "faulty:demanding": "needed",
    "faulty:flagged": "--seed",
    "faulty:unwired": "No module named 'absent'",
    "faulty:usurping": "the node name safety is taken",
}


def python(folder, paths, *words):
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([*map(str, paths), os.environ.get("PYTHONPATH", "")]),
        "XDG_DATA_HOME": str(folder),
    }
    words = [sys.executable, "-c", *map(str, words)]
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)


def install(folder, **groups):
    """As pip records a package's entry points."""
    (info := folder / "faulty-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
    lines = (f"[p300_nav.{group}]\n" + "\n".join(points) for group, points in groups.items())
    (info / "entry_points.txt").write_text("\n".join(lines))


def test_the_example_is_short():
    files = [*ROOT.glob("examples/plugin/*.toml"), *ROOT.glob("examples/plugin/p300_lights/*.py")]
    assert 100 < sum(len(file.read_text().splitlines()) for file in files) < 200


def test_a_plug_ins_model_names_its_decoder_and_opens_only_where_that_is_installed(
    plug_in, tmp_path, short_recording
):
    write_mat(tmp_path / "run.mat", short_recording)
    how = ("run.mat", "--rate", 256, "--decoder", "logistic", "--json")
    scored = python(tmp_path, [plug_in], CLI, "evaluate", *how, "--split", 0.6)
    assert json.loads(scored.stdout)["auc"] > 0.7, scored.stderr
    made = python(tmp_path, [plug_in], CLI, "calibrate", *how, "--paradigm", "lights", "-o", "m")
    assert json.loads(made.stdout)["usable"], made.stderr
    opening = "import bci_nodes; print(bci_nodes.load_model('m').decoder)"
    assert python(tmp_path, [plug_in], opening).stdout == "logistic\n"
    with pytest.raises(InputError, match="m: unknown decoder 'logistic'"):
        load_model(tmp_path / "m")


@pytest.mark.parametrize("name", ["this", "this:s", "os.system"])
def test_a_model_cannot_name_a_module_to_import(tmp_path, synthetic_model, name):
    save_model(synthetic_model, path := tmp_path / "m")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"decoder": name}))
    with pytest.raises(InputError, match="unknown decoder"):
        load_model(path)
    assert "this" not in sys.modules


def test_a_decoder_that_a_file_cannot_hold_is_refused_when_saving(
    tmp_path, short_recording, monkeypatch
):
    piped = replace(
        decoders.DECODERS["lda"],
        estimator=lambda _: make_pipeline(FunctionTransformer(np.tanh), ShrinkageLda()),
    )
    monkeypatch.setitem(decoders.DECODERS, "piped", piped)
    with pytest.raises(InputError, match="piped decoder cannot be stored"):
        save_model(calibrate(short_recording, "piped").model, tmp_path / "m")
    assert not list(tmp_path.iterdir())


def test_each_that_fails_to_load_is_named_once_and_the_rest_work(plug_in, tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    (tmp_path / "exiting.py").write_text("raise SystemExit(3)")
    points = [f"bad{number} = {value}" for number, value in enumerate(FAULTS)]
    others = ["maze = faulty:number", "switched = faulty:switched"]
    install(tmp_path, paradigms=points + others, decoders=["lost = absent:X"])
    settle = """
import pathlib, sys
from p300_tools import cli
from p300_tools.running.settings import settle
from p300_tools.verbs.flags import request_from
arguments = cli._parse(["demo", "--paradigm", "lights", "--decoder", "logistic", "--headless"])
settle(request_from(arguments, simulated_rider=True), pathlib.Path())
from bci_nodes.paradigms.catalogue import paradigms
print(*paradigms())
paradigms()["bad0"]
"""
    ran = python(tmp_path, [plug_in, tmp_path], settle)
    assert ran.stdout.split() == [*BUILT_IN, "lights", "switched"], ran.stderr
    said, _, raised = ran.stderr.partition("Traceback")
    for number, cause in enumerate(FAULTS.values()):
        (line,) = (line for line in said.splitlines() if f"'bad{number}' failed to load" in line)
        assert cause in line
    assert "the decoder 'lost' failed to load" in said
    assert "the name maze is taken" in said
    assert "InputError: the paradigm 'bad0' failed to load" in raised
    assert json.loads((tmp_path / "simulated-rider.model").read_text())["decoder"] == "logistic"


def test_without_the_maze_every_other_paradigm_is_whole(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("maze"))
    for shared in ("config", "worlds", "package.xml"):
        (tmp_path / shared).symlink_to(ROOT / shared)
    listed = tmp_path / "bci_nodes/paradigms/catalogue.py"
    listed.write_text(re.sub(r'    "maze": .*\n', "", listed.read_text()))
    check = """
import importlib, pathlib, pkgutil
import bci_nodes, p300_sim, p300_tools
from bci_nodes.paradigms.catalogue import paradigms
from p300_tools.running.graph import graph_of
from p300_tools.running.request import RunRequest
from p300_tools.running.settings import settle
assert pathlib.Path(bci_nodes.__file__).is_relative_to(pathlib.Path.cwd())
for package in (bci_nodes, p300_sim, p300_tools):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if module.name != "p300_tools.launching.description":  # It needs `launch`.
            importlib.import_module(module.name)
for name in paradigms():
    request = RunRequest(paradigm=name, simulated_rider=True, headless=True, decoder="lda")
    assert "protocol" in graph_of(request, settle(request, pathlib.Path())).executables
    print(name)
"""
    ran = python(tmp_path, [tmp_path], check)
    assert ran.stdout.split() == [name for name in BUILT_IN if name != "maze"], ran.stderr
    assert "failed to load" not in ran.stderr


def test_shared_code_names_no_paradigm():
    """The import rules cannot see strings. `wheelchair` is also the name of a robot."""
    names = "|".join(name for name in (*BUILT_IN, "listening") if name != "wheelchair")
    pattern = re.compile(rf"^(--)?({names})([/.]|$)|paradigms\.(wheelchair|{names})")
    found = set()
    for file in (file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        if file.parent.parent.name != "paradigms" and file.parents[2].name != "paradigms":
            for node in ast.walk(ast.parse(file.read_text())):
                asks = isinstance(node, ast.Compare) and "'wheelchair'" in ast.unparse(node)
                if asks or (isinstance(node, ast.Constant) and pattern.search(str(node.value))):
                    found.add(str(file.relative_to(ROOT)))
    released = "p300_tools/studies/study.py"
    ours = {name for name in found if not name.startswith("drone_bridge")}
    assert ours == {"bci_nodes/paradigms/catalogue.py", released}
