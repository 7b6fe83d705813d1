"""Both frame parsers: the bridge's, and the firmware's."""

import ctypes
import shutil
import subprocess
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drone_bridge.frames import MOST_PAYLOAD, Frame, FrameParser
from support import ROOT, missing
from uno import FIRMWARE

BYTE = st.one_of(st.sampled_from([0xC0, 0xDB, 0xDC, 0xDD]), st.integers(0, 255))
NOISE = st.lists(BYTE, max_size=200).map(bytes)
FRAME = st.builds(
    Frame, BYTE, st.integers(0, 65535), st.lists(BYTE, max_size=MOST_PAYLOAD).map(bytes)
)


def line_of(frames):
    return b"".join(frame.encode() for frame in frames)


@pytest.fixture(scope="module", params=["bridge", "firmware"])
def echo(request, tmp_path_factory):
    """Parses a line, and encodes the sound frames again."""
    if request.param == "bridge":
        return lambda line: line_of(FrameParser().feed(line))
    if not shutil.which("c++"):
        missing("c++")
    library = tmp_path_factory.mktemp("frames") / "frames.so"
    source = ROOT / "test/uno/frames_for_ctypes.cpp"
    subprocess.run(["c++", "-shared", "-fPIC", f"-I{FIRMWARE}", "-o", library, source], check=True)
    parse = ctypes.CDLL(str(library)).echo_frames

    def echo(line):
        buffer = ctypes.create_string_buffer(2 * len(line) + 100)
        used = parse(line, len(line), buffer)
        return buffer.raw[:used]

    return echo


def test_a_frame_is_as_the_manual_spells_it():
    body = bytes([0x02, 0xC0, 0x01, 0xDB])
    check = zlib.crc32(body).to_bytes(4, "little")
    assert Frame(2, 0x01C0, b"\xdb").encode() == b"\xc0\x02\xdb\xdc\x01\xdb\xdd" + check + b"\xc0"


@given(st.lists(st.tuples(NOISE, FRAME), max_size=5), NOISE)
def test_every_whole_frame_is_found_among_noise_and_nothing_else(echo, parts, tail):
    line = b"".join(noise + frame.encode() for noise, frame in parts) + tail
    assert echo(line) == line_of(frame for _, frame in parts)


@given(FRAME, FRAME, st.data())
def test_a_damaged_frame_is_dropped_and_the_next_is_whole(echo, first, second, data):
    sound = first.encode()
    at = data.draw(st.integers(1, len(sound) - 2))
    flipped = bytes([sound[at] ^ 1 << data.draw(st.integers(0, 7))])
    for damaged in (
        sound[:at] + flipped + sound[at + 1 :],
        sound[:at] + sound[at + 1 :],
        sound[:at] + b"\x55" + sound[at:],
        sound[:at],
    ):
        assert echo(damaged + second.encode()) == second.encode()


@given(st.binary(min_size=MOST_PAYLOAD + 1, max_size=600), FRAME)
def test_a_frame_that_is_too_long_is_dropped_despite_its_checksum(echo, payload, after):
    assert echo(Frame(1, 1, payload).encode() + after.encode()) == after.encode()


@given(st.lists(st.tuples(NOISE, FRAME), max_size=4), st.integers(1, 50))
def test_how_the_line_is_cut_into_reads_does_not_matter(parts, size):
    line, parser = b"".join(noise + frame.encode() for noise, frame in parts), FrameParser()
    found = [f for at in range(0, len(line), size) for f in parser.feed(line[at : at + size])]
    assert found == [frame for _, frame in parts]
