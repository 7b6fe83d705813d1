"""What an installation needs, what it refuses, and where it finds its compiled loops."""

import ast
import os
import re
import subprocess
import sys
from importlib.metadata import packages_distributions
from xml.etree import ElementTree

from support import ROOT

LOOP = """
import numba

@numba.njit(cache=True)
def double(x):
    return 2 * x
"""
CALL = """
import os, pathlib, sys, tempfile
from unittest.mock import patch
from p300_core.compiling import adopt_compiled, on_compiling

def run(writable):
    def may_write(path, *_):
        return writable or "package" not in pathlib.Path(path).parts
    def probe(dir, real=tempfile.TemporaryFile):
        return real(dir=dir) if may_write(dir) else real(dir="absent")
    sys.modules.pop("package.loop", None)
    # Root may write anywhere, so the refusals are imitated.
    with patch("os.access", may_write), patch("tempfile.TemporaryFile", probe):
        adopt_compiled(pathlib.Path("package").absolute())
        from package.loop import double
    with on_compiling(lambda: print("compiling")):
        print(double(2), double(0.5), os.path.relpath(double.stats.cache_path).split("/")[0])

run(writable=True)
run(writable=False)
"""


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


def canonical(name):
    return re.sub(r"[-_.]", "-", name.lower())


def test_a_workspace_is_told_of_all_that_the_tests_import():
    files = list((ROOT / "test").rglob("*.py"))
    ours = {path.stem for path in (*files, *ROOT.iterdir(), *ROOT.glob("*/*.py"))}
    ours |= {"p300_nav", "p300_lights", *(file.parent.name for file in files)}
    listed = "".join(file.read_text() for file in ROOT.glob("requirements*.txt"))
    declared = re.findall(r"^[\w-]+", listed, re.MULTILINE)
    declared += [each.text for each in ElementTree.parse(ROOT / "package.xml").iter() if each.text]
    known, providers = set(map(canonical, declared)), packages_distributions()
    providers["cv2"] = ["opencv-python-headless"]  # Ubuntu's has no such record.
    imported = {name for file in files for name in imports_of(file)}
    assert {
        name
        for name in imported - ours - sys.stdlib_module_names
        if known.isdisjoint(map(canonical, [name, *providers.get(name, [])]))
    } == set()


def test_humble_is_refused_by_name_in_one_line():
    start = ["-c", "from p300_tools.cli import main; main(['run'])"]
    environment = dict(os.environ, ROS_DISTRO="humble")
    done = subprocess.run(
        [sys.executable, *start], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert line.startswith("p300_nav does not run on ROS 2 humble: use Jazzy or Kilted")


def test_what_was_compiled_in_a_read_only_installation_is_not_compiled_again(tmp_path):
    (tmp_path / "package").mkdir()
    (tmp_path / "package/__init__.py").touch()
    (tmp_path / "package/loop.py").write_text(LOOP)
    environment = dict(os.environ, XDG_CACHE_HOME=str(tmp_path / "user"), PYTHONPATH=str(ROOT))
    environment.pop("NUMBA_CACHE_DIR", None)
    done = subprocess.run(
        [sys.executable, "-c", CALL], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == ["compiling", "4 1.0 package", "4 1.0 user"], done.stderr
