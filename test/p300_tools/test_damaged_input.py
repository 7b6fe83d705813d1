"""Every parser that we wrote, on mutated and on oversized input."""

import io
import os
import random
import re
import zlib

import numpy as np
import pytest
import scipy.io
from PIL import Image

from bci_nodes.decoding.model_file import load_model
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.paradigms.maze.course import load_course
from bci_nodes.reading import read_recording
from p300_core import limits
from p300_core.errors import InputError
from p300_core.places import read_places
from p300_core.robot import load_robot
from p300_sim.readers import load_world
from p300_sim.readers.tracks import load_crowd
from p300_tools.cli import main
from p300_tools.running.parameters import read_parameters
from support import ROOT, data

MUTATIONS = int(os.environ.get("P300_NAV_MUTATIONS", 40))
WORDS = [
    *(b"", b"0", b"-1", b"1e308", b"1e-320", b"9" * 30, b"nan", b".inf", b"null", b"true", b"[]"),
    *(b"{}", b"*a", b"&a", b'"', b"\n", b"\t", b",", b";", b"\0", b"\xff", "\u00b2".encode()),
]
MAP = b"image: map.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
MAP += b"occupied_thresh: 0.65\nfree_thresh: 0.19\n"
PGM = b"P5 4 3 255\n" + bytes([0, 254, 254, 205] * 3)
TRACKS = b"".join(b"%d %d 1.5 0 %d 0 0 0\n" % (10 * n, n % 2, n) for n in range(9))


def mutated(content, chance):
    """Headers matter most, so a third of the changes fall in the first kilobyte."""
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(min(len(content), chance.choice([1000, 6000, 10**9])) or 1)
        end, kind = at + chance.randint(1, 40), chance.randrange(8)
        word = re.compile(rb"[\w.+-]+").search(content, at)
        if kind < 4 and word:
            content = content[: word.start()] + chance.choice(WORDS) + content[word.end() :]
        elif kind == 4:
            content = content[:at] + content[end:]
        elif kind == 5:
            content = content[:end] + content[at:]
        else:
            rest = content[at + 1 :] if chance.random() < 0.8 else b""
            content = content[:at] + chance.randbytes(1) + rest
    return content


def file(name, length=None):
    return lambda: (ROOT / name).read_bytes()[:length]


def public(name, length=None):
    return lambda: data(f"eeg/{name}").read_bytes()[:length]


def first(pattern, length):
    return lambda: min(data("eeg").glob(pattern)).read_bytes()[:length]


def matlab():
    content, flashing = io.BytesIO(), (np.arange(900)[:, None] % 40 < 9).astype(np.uint8)
    states = {"Flashing": flashing, "StimulusCode": 3 * flashing, "StimulusType": flashing}
    scipy.io.savemat(content, {"signal": np.random.default_rng(0).normal(0, 9, (900, 2)), **states})
    return content.getvalue()


def recording(path):
    return read_recording(path, ReadOptions(rate_hz=256))


def by_name(load):
    return lambda path: load(str(path))


def image_of_map(path):
    return load_world(str(path.with_name("map.yaml")))


def maze(path):
    return load_course([str(path)], np.random.default_rng(0))


def header(path):
    return recording(path.with_name("test.vhdr"))


PARSERS = {
    "settings.yaml": (read_parameters, file("config/example.yaml")),
    "drone.yaml": (read_parameters, file("config/drone.yaml")),
    "robot.yaml": (by_name(load_robot), file("config/robots/wheelchair.yaml")),
    "places.yaml": (read_places, file("test/samples/places-1.yaml")),
    "world.sdf": (by_name(load_world), file("worlds/s-circuit.sdf")),
    "map.yaml": (by_name(load_world), lambda: MAP),
    "map.pgm": (image_of_map, lambda: PGM),
    "tracks.txt": (by_name(load_crowd), lambda: TRACKS),
    "maze.txt": (maze, file("examples/maze.txt")),
    "rider.model": (load_model, file("test/samples/format-1.model")),
    "staged.model": (load_model, file("test/samples/format-2.model")),
    "calibration.csv": (recording, file("test/samples/format-1.csv")),
    "ride.mcap": (recording, file("test/samples/format-1.mcap", 45_000)),
    "run.mat": (recording, matlab),
    "muse.csv": (recording, first("muse/auditory/*.csv", 30_000)),
    "openbci.txt": (recording, first("formats/openbci-gui/*.txt", 30_000)),
    "bci2000.dat": (recording, first("**/*.dat", 60_000)),
    "minimal.xdf": (recording, public("formats/xdf-examples/minimal.xdf")),
    "stim.bdf": (recording, public("formats/mne-formats/test_bdf_stim_channel.bdf")),
    "test.vhdr": (recording, public("formats/mne-formats/test.vhdr")),
    "test.vmrk": (header, public("formats/mne-formats/test.vmrk")),
}


@pytest.mark.parametrize("name", PARSERS)
def test_a_mutated_file_gives_a_result_or_an_error_that_names_it(tmp_path, name):
    parse, sample = PARSERS[name]
    (tmp_path / "map.yaml").write_bytes(MAP)
    (tmp_path / "map.pgm").write_bytes(PGM)
    for part in ("vhdr", "vmrk", "eeg") if name.startswith("test.") else ():
        (tmp_path / f"test.{part}").write_bytes(
            public(f"formats/mne-formats/test.{part}", 64_000)()
        )
    path, content, errors = tmp_path / name, sample(), []
    path.write_bytes(content)
    assert parse(path)
    chance = random.Random(zlib.crc32(name.encode()))
    for _ in range(MUTATIONS):
        path.write_bytes(mutated(content, chance))
        try:
            parse(path)
        except InputError as error:
            errors.append(str(error))
    assert errors or name == "test.vmrk"
    assert [error for error in errors if not error.startswith(str(tmp_path))] == []


@pytest.mark.parametrize("verb", ["report", "export"])
def test_a_mutated_log_is_reported_and_exported_or_refused(tmp_path, verb):
    chance, path = random.Random(0), tmp_path / "ride.mcap"
    for _ in range(MUTATIONS // 8):
        path.write_bytes(mutated(PARSERS["ride.mcap"][1](), chance))
        assert main([verb, str(path)]) in (0, 2)


@pytest.mark.parametrize(
    ("name", "size", "limit"),
    [
        *((name, limits.SETTINGS_BYTES, "1 MiB") for name in ("robot.yaml", "maze.txt")),
        *((name, limits.WORLD_BYTES, "256 MiB") for name in ("world.sdf", "map.pgm", "tracks.txt")),
        ("rider.model", limits.MODEL_BYTES, "256 MiB"),
        ("calibration.csv", limits.TABLE_BYTES, "2 GiB"),
        *((name, limits.RECORDING_BYTES, "16 GiB") for name in ("run.mat", "ride.mcap")),
    ],
)
def test_a_file_that_is_too_large_is_refused_unread(tmp_path, name, size, limit):
    parse, sample = PARSERS[name]
    (tmp_path / "map.yaml").write_bytes(MAP)
    (tmp_path / name).write_bytes(sample())
    os.truncate(tmp_path / name, size + 1)  # It takes no room on the disk.
    with pytest.raises(InputError, match=f"{name}: the file is too large; .* is {limit}"):
        parse(tmp_path / name)
    (tmp_path / name).unlink()


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
ENTITIES = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 9}">' for n in range(12))
WIDE = "\n".join([",".join(f"E{n}" for n in range(1025)), *[",".join("12" * 512 + "3")] * 9])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("settings.yaml", "[" * 100_000, "nested more than 100 levels"),
        ("robot.yaml", LAUGHS, "more than 100,000 values"),
        ("settings.yaml", "eeg: &a {ros__parameters: *a}", "'a' contains itself"),
        ("world.sdf", "<sdf><world>" + "<model>" * 100_000, "nested more than 100 levels"),
        ("world.sdf", f'<!DOCTYPE s [<!ENTITY a0 "x">{ENTITIES}]><s>&a12;</s>', "not an SDF"),
        ("rider.model", "[" * 100_000, "not a p300_nav model"),
        ("muse.csv", WIDE, "1025 channels; the limit is 1024"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_too_deep_or_wide_is_refused(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        PARSERS[name][0](tmp_path / name)


def test_a_map_with_too_many_pixels_is_refused(tmp_path):
    (tmp_path / "map.yaml").write_bytes(MAP)
    Image.new("1", (12_001, 12_000)).save(tmp_path / "map.pgm", "PNG")
    with pytest.raises(InputError, match="more than 144,000,000 pixels"):
        image_of_map(tmp_path / "map.pgm")
