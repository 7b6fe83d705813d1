"""What several test modules share."""

import os
import runpy
import struct
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import shapely
import yaml
from ament_index_python import get_package_prefix
from rclpy.serialization import serialize_message

from bci_nodes.paradigms.settings import DisplaySettings, extended
from navigation.mapping.rolling_grid import RollingGrid
from p300_core.geometry import Pose
from p300_core.grid import OCCUPIED, Grid
from p300_core.logs.writer import LogWriter
from p300_core.map_server import write_map
from p300_core.nodes.definitions import definition, type_name
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.gazebo.install import find_gazebo
from p300_sim.world import Obstacle, World

ROOT = Path(__file__).resolve().parents[1]
ROBOT = load_robot("wheelchair")
PREFIX = Path(get_package_prefix("p300_nav") if os.environ.get("AMENT_PREFIX_PATH") else sys.prefix)
"""Where colcon or pip installed the package."""


def missing(what):
    """In CI nothing may be missing."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


def needs_gazebo():
    if not ((gazebo := find_gazebo()) and gazebo.harmonic):
        missing("Gazebo Harmonic")


def listens_on_shared_memory(pid):
    """Fast DDS holds an exclusive lock on each port that it reads."""
    files = [file.resolve() for file in Path(f"/proc/{pid}/fd").iterdir()]
    return any(file.match("fastrtps_port*_el") for file in files)


def peers_profile(*addresses):
    """A Fast DDS profile that announces a program to these."""
    peers = "".join(f"<locator><udpv4><address>{a}</address></udpv4></locator>" for a in addresses)
    return (
        '<profiles xmlns="http://www.eprosima.com">'
        '<participant profile_name="lab" is_default_profile="true">'
        f"<rtps><builtin><initialPeersList>{peers}</initialPeersList></builtin></rtps>"
        "</participant></profiles>"
    )


def data(name):
    path = Path(os.environ.get("P300_NAV_DATA", ROOT.parent / "shared/data"), name)
    if not path.exists():
        missing(path)
    return path


def competition(session):
    return [data(f"eeg/competition-iib/AAS{session}R0{run}.mat") for run in (1, 2)]


def with_samples(recording, change):
    """A recording of one run, with other EEG."""
    samples = change(recording.blocks[0].samples.copy())
    return replace(recording, blocks=tuple(replace(b, samples=samples) for b in recording.blocks))


def boxes(*bounds):
    """A world of rectangles, each given as (x0, y0, x1, y1)."""
    return World(tuple(Obstacle(f"box{n}", shapely.box(*box)) for n, box in enumerate(bounds)))


def room(x0, y0, x1, y1, *contents):
    """Four walls round a floor, and boxes on it."""
    sides = ((x0 - 0.2, y0, x0, y1), (x1, y0, x1 + 0.2, y1))
    return boxes(*sides, (x0, y0 - 0.2, x1, y0), (x0, y1, x1, y1 + 0.2), *contents)


def write_plan(path, world, bounds=(-3, -4, 11, 4), frame=None):
    """As a map_server map, in which `frame` is the world's origin. Gives the file's name."""
    frame, low = frame or Pose(), np.array(bounds[:2], float)
    shape = np.rint(np.subtract(bounds[2:], low) / 0.05).astype(int)[::-1]
    grid = Grid(np.zeros(shape, np.int8), 0.05, tuple(low))
    centres = grid.centres(np.moveaxis(np.indices(shape), 0, -1)).reshape(-1, 2)
    grid.cells[world.clearance_m(centres).reshape(shape) <= 0] = OCCUPIED
    write_map(path, grid)
    origin = list(map(float, vars(frame.compose(Pose(*low))).values()))
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | {"origin": origin}))
    return str(path)


def chair_in(world, pose=None, **settings):
    return Chair(ROBOT, world, pose or Pose(), ChairSettings(**settings), 0.0)


def seen_from(world, pose=None):
    """The map after one scan."""
    chair = chair_in(world, pose)
    return RollingGrid(20, 0.05).update(chair.scan(), chair.pose, ROBOT.laser.mount)


def write_mat(path, recording, **changes):
    """Saves a recording of one run in the layout of Competition II. None drops a variable."""
    samples = recording.blocks[0].samples
    flashing, codes, types = np.zeros((3, len(samples), 1), np.uint8)
    for block in recording.blocks:
        for onset, code, target in zip(block.onsets, block.codes, block.targets, strict=True):
            lit = slice(onset, onset + 20)
            flashing[lit], codes[lit], types[lit] = 1, code, target
    variables = {
        "signal": samples,
        "Flashing": flashing,
        "StimulusCode": codes,
        "StimulusType": types,
    }
    scipy.io.savemat(path, {k: v for k, v in (variables | changes).items() if v is not None})
    return path


def write_xdf(path, *streams, rates_hz=()):
    """Each stream is (name, type, stamps, rows), and may add the XML of its channels.

    Numbers state 256 Hz, unless `rates_hz` has the stream's name.
    """

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def counted(length):
        return struct.pack("<BI", 4, length)

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, stamps, rows, *channels) in enumerate(streams):
        words, key = isinstance(rows, list), struct.pack("<I", number)
        header = (
            f"<info><name>{name}</name><type>{kind}</type>"
            f"<channel_count>{1 if words else rows.shape[1]}</channel_count>"
            f"<nominal_srate>{dict(rates_hz).get(name, 0 if words else 256)}</nominal_srate>"
            f"<channel_format>{'string' if words else 'float32'}</channel_format>"
            f"<desc><channels>{''.join(channels)}</channels></desc></info>"
        )
        samples = b"".join(
            struct.pack("<Bd", 8, stamp)
            + (counted(len(row)) + row.encode() if words else row.astype("<f4").tobytes())
            for stamp, row in zip(stamps, rows, strict=True)
        )
        content += chunk(2, key + header.encode()) + chunk(3, key + counted(len(rows)) + samples)
    path.write_bytes(content)
    return path


def assert_same_flashes(recorded, logged):
    """On the same samples, to within one. A recorder on a busy machine may miss the first few."""

    def flashes(recording):
        columns = ([block.onsets, block.codes, block.targets] for block in recording.blocks)
        return np.concatenate(list(columns), axis=1)[:, -recorded.flashes :]

    assert logged.flashes / 2 < recorded.flashes <= logged.flashes
    assert (recorded.options, recorded.labelled) == (logged.options, True)
    assert recorded.screen_delay_s == logged.screen_delay_s
    ours, theirs = flashes(recorded), flashes(logged)
    np.testing.assert_array_equal(ours[1:], theirs[1:])
    near = logged.blocks[0].samples[theirs[0][:, None] + [-1, 0, 1]]
    at = recorded.blocks[0].samples[ours[0], None]
    assert np.isclose(near, at, rtol=1e-5).all(axis=2).any(axis=1).mean() > 0.9


def with_rosbags(path):
    """A log's messages by topic, as a reader that shares no code with ours finds them."""
    from rosbags.highlevel import AnyReader

    messages = defaultdict(list)
    with AnyReader([path]) as reader:
        for connection, _, content in reader.messages():
            messages[connection.topic].append(reader.deserialize(content, connection.msgtype))
    return messages


def write_log(path, messages, files=None, **about):
    """From (time, topic, message), as the recorder would."""
    writer, declared = LogWriter(path, about, files or {}), set()
    for count, (time_s, topic, message) in enumerate(sorted(messages, key=lambda each: each[0])):
        if topic not in declared:
            declared.add(topic)
            writer.declare(topic, type_name(type(message)), definition(type(message)))
        writer.add(topic, serialize_message(message), *[round(time_s * 1e9)] * 2)
        if count % 100 == 99:
            writer.flush()
    writer.close()
    return path


STOOL = World(
    (Obstacle("stool", shapely.Point(0.45, 0.65), 0.15), *boxes((1.3, -5, 1.5, 5)).obstacles)
)
"""Beside a chair at the origin, where its front laser never looks."""
FLAT = room(
    *(-2, -3, 8, 3),
    *((3, -3, 3.1, -2.3), (3, -1.1, 3.1, 1.1), (3, 2.3, 3.1, 3)),
    *((-2, 1.5, -0.5, 3), (-2, -3, -1.4, -1), (6.5, -3, 8, -2.2), (5, 0.2, 5.8, 0.8)),
)
"""Two rooms, with a door at y = -1.7 and one at y = 1.7."""
TABLE = World(
    (
        Obstacle("table top", shapely.box(2, -0.8, 2.9, 0.8), 0, 0.7, 0.74),
        *room(-3, -3, 6, 3).obstacles,
    )
)


def display_settings(**values):
    """As the display node has them: with every paradigm's own."""
    return extended(DisplaySettings)(**values)


def timing_of(paradigm):
    return DisplaySettings(paradigm=paradigm).timing


def launch_files():
    """Those of the checkout, by name. Loading one needs no `launch`."""
    files = sorted(ROOT.glob("launch/*.launch.py"))
    return {file.name.partition(".")[0]: runpy.run_path(str(file))["FILE"] for file in files}
