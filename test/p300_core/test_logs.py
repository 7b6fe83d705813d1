"""A log outlives its writer and its disk, and opens in a reader that is not ours."""

import resource
import signal
import subprocess
import sys

import pytest
import yaml
from mcap.reader import make_reader
from rclpy.qos import DurabilityPolicy, HistoryPolicy, LivelinessPolicy, ReliabilityPolicy
from rclpy.serialization import serialize_message
from std_msgs.msg import UInt32

from p300_core.errors import InputError
from p300_core.logs.reader import read_log
from p300_core.logs.settings import new_log
from p300_core.logs.writer import LogWriter
from support import with_rosbags, write_log

COUNTER = """
import itertools, pathlib, struct, sys
from p300_core.logs.writer import LogWriter
writer = LogWriter(pathlib.Path(sys.argv[1]), {}, {})
writer.declare("/count", "std_msgs/msg/UInt32", "uint32 data")
for count in itertools.count():
    writer.add("/count", struct.pack("<4BI", 0, 1, 0, 0, count), count + 1, 0)
    if count % 10 == 9:
        writer.flush()
        print(count, flush=True)
        count < 200 or input()
"""


def counts(path):
    return [message.data for _, message in read_log(path, ["count"]).messages("count")]


@pytest.fixture
def counted(tmp_path):
    messages = [(count + 1, "/count", UInt32(data=count)) for count in range(1000)]
    return write_log(tmp_path / "ride.mcap", messages, {"notes": b"mine"}, paradigm="maze")


def test_it_is_private_and_holds_what_it_was_given(counted):
    log = read_log(counted, ["count"])
    assert (log.about["paradigm"], log.files, log.closed) == ("maze", {"notes": b"mine"}, True)
    assert counts(counted) == [m.data for m in with_rosbags(counted)["/count"]] == [*range(1000)]
    assert counted.stat().st_mode & 0o777 == 0o600


def test_after_a_kill_all_that_was_flushed_opens_in_any_reader(tmp_path):
    path, pipe = tmp_path / "ride.mcap", subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", COUNTER, path], stdin=pipe, stdout=pipe) as writer:
        next(line for line in writer.stdout if int(line) > 200)
        writer.kill()
    assert counts(path) == [m.data for m in with_rosbags(path)["/count"]] == [*range(210)]
    assert not read_log(path, ()).closed


@pytest.mark.parametrize("room", [700, 1000, 1111])
def test_a_full_disk_is_named_and_costs_only_the_last_flush(tmp_path, room):
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    path = tmp_path / "ride.mcap"
    words = [sys.executable, "-B", "-c", COUNTER, path]
    writer = subprocess.run(words, preexec_fn=fill_the_disk, capture_output=True, text=True)
    assert "ride.mcap: cannot be written: File too large; what it holds" in writer.stderr
    flushed = [*range(int(writer.stdout.split()[-1]) + 1)]
    assert counts(path) == [m.data for m in with_rosbags(path)["/count"]] == flushed


def test_of_a_file_that_is_cut_anywhere_the_whole_chunks_open(counted, caplog):
    content, lengths = counted.read_bytes(), []
    for size in range(300, len(content), 997):
        counted.write_bytes(content[:size])
        lengths.append(len(found := counts(counted)))
        assert found == [*range(len(found))]
    assert lengths == sorted(lengths)
    assert {0, 500, 1000} <= set(lengths)
    assert "cut short or damaged" in caplog.text


def test_nothing_is_overwritten(counted, tmp_path):
    with pytest.raises(InputError, match="cannot be written: File exists"):
        LogWriter(counted, {}, {})
    assert new_log(str(counted), "ride") == tmp_path / "ride.1.mcap"
    assert new_log(f"{tmp_path}/new/", "ride").parent.stat().st_mode & 0o777 == 0o700
    with pytest.raises(InputError, match="there is no folder"):
        new_log(f"{tmp_path}/absent/ride.mcap", "ride")
    assert len(counts(counted)) == 1000


@pytest.mark.parametrize(
    ("version", "cause"), [("2", "log format 2.*update p300_nav"), ("", "did not record it")]
)
def test_a_later_or_foreign_file_is_refused(tmp_path, version, cause):
    with pytest.raises(InputError, match=cause):
        read_log(write_log(tmp_path / "ride.mcap", [], format=version), ())


def test_a_log_is_read_by_its_own_definitions(tmp_path):
    writer = LogWriter(tmp_path / "old.mcap", {}, {})
    writer.declare("/count", "p300_nav/msg/Selection", "uint32 long_gone")
    writer.add("/count", serialize_message(UInt32(data=7)), 1, 1)
    writer.close()
    ((_, message),) = read_log(tmp_path / "old.mcap", ["count"]).messages("count")
    assert message.long_gone == 7


def test_each_topic_has_every_key_that_rosbag2_reads_with_the_numbers_of_rmw(tmp_path):
    writer = LogWriter(tmp_path / "ride.mcap", {}, {})
    for topic, latched in (("/map", True), ("/scan", False)):
        writer.declare(topic, "std_msgs/msg/UInt32", "uint32 data", latched)
        writer.add(topic, serialize_message(UInt32()), 1, 1)
    writer.close()
    with (tmp_path / "ride.mcap").open("rb") as file:
        channels = make_reader(file).get_summary().channels.values()
    usual = {
        "history": HistoryPolicy.KEEP_LAST,
        "depth": 10,
        "reliability": ReliabilityPolicy.RELIABLE,
        "deadline": {"sec": 0, "nsec": 0},
        "lifespan": {"sec": 0, "nsec": 0},
        "liveliness": LivelinessPolicy.AUTOMATIC,
        "liveliness_lease_duration": {"sec": 0, "nsec": 0},
        "avoid_ros_namespace_conventions": False,
    }
    assert {c.topic: yaml.safe_load(c.metadata["offered_qos_profiles"]) for c in channels} == {
        "/map": [usual | {"durability": DurabilityPolicy.TRANSIENT_LOCAL}],
        "/scan": [usual | {"durability": DurabilityPolicy.VOLATILE}],
    }
