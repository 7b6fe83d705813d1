"""Boards by name, their counters, and BrainFlow's Cyton driver on a pseudo-terminal."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
from system.cyton import MICROVOLTS_PER_COUNT, Cyton

from bci_nodes.eeg.boards import catalogue, process
from bci_nodes.eeg.boards.catalogue import find_board
from bci_nodes.eeg.boards.counter import PacketCounter
from bci_nodes.eeg.boards.session import check_board, samples
from bci_nodes.eeg.settings import EegSettings
from p300_core.errors import InputError


def test_a_board_is_found_in_any_spelling_with_its_own_labels():
    assert find_board("CYTON_DAISY_BOARD") is find_board("cyton-daisy")
    assert find_board("Muse2").labels == ("TP9", "AF7", "AF8", "TP10")
    assert (find_board("ganglion").labels, find_board("ganglion").rate_hz) == (tuple("1234"), 200)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"board": "cython"}, r"no EEG board 'cython' \(did you mean cyton\?\)"),
        ({"board": "muse"}, "did you mean muse-2, muse-2-bled, "),
        ({"board": "emotibit"}, "known: .*cyton, .*unicorn"),
        ({"board": "cyton"}, "board cyton: give its serial port with --board-port"),
        ({"board": "cyton-wifi"}, "give its address with --board-address"),
        ({"board": "cyton", "board_port": "absent"}, "board cyton: absent: no such serial port"),
        ({"board": "cyton", "board_port": __file__}, "not a serial port"),
        ({"board": "synthetic", "labels": ("Cz",)}, "1 are given, but board synthetic has 16"),
        ({"board": "muse-2", "labels": ("-", "-", "Cz", "cz")}, "Cz is given twice"),
    ],
)
def test_a_board_that_cannot_be_opened_is_refused_with_the_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        check_board(EegSettings(**settings))


def test_without_brainflow_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow.board_shim", None)
    with pytest.raises(InputError, match="pip install brainflow"):
        catalogue.brainflow.__wrapped__()


NUMBERED = {
    "cyton": (1, lambda n: n % 256),
    "cyton-daisy": (1, lambda n: 2 * n % 256),
    "ganglion": (2, lambda n: 100 + n // 2 % 100),
    "muse-2": (12, lambda n: (65_500 + n // 12) % 65_536),
    "unicorn": (1, lambda n: n + 1),
}


@pytest.mark.parametrize("name", NUMBERED)
def test_lost_packets_leave_their_places_blank_across_wraps_and_bursts(name):
    board, (together, number), taken = find_board(name), NUMBERED[name], np.arange(2400)
    kept = np.repeat(np.random.default_rng(0).random(2400 // together) > 0.1, together)
    kept[:12] = kept[-12:] = True
    arrivals_s = (taken // 48 * 48 + 47) / board.rate_hz
    counter = PacketCounter(board.counting, board.rate_hz)
    bursts = np.split(taken[kept], np.flatnonzero(np.diff(arrivals_s[kept])) + 1)
    parts = [counter.spaced(number(n), arrivals_s[n], n[:, None]) for n in bursts]
    stamps_s, rows = map(np.concatenate, zip(*parts, strict=True))
    np.testing.assert_array_equal(rows[:, 0], np.where(kept, taken, np.nan))
    assert np.median(np.abs(stamps_s - taken / board.rate_hz)) < 1e-9


def test_a_daisys_half_stale_sample_is_lost_and_a_counter_that_begins_again_loses_none():
    def spaced(name, numbers):
        numbers = np.array(numbers, float)
        counter = PacketCounter(find_board(name).counting, 125)
        return counter.spaced(numbers, np.zeros(len(numbers)), numbers[:, None])[1][:, 0]

    np.testing.assert_array_equal(spaced("cyton-daisy", [2, 4, 4, 8]), [2, 4, np.nan, 8])
    np.testing.assert_array_equal(spaced("unicorn", [900, 901, 1, 2]), [900, 901, 1, 2])
    np.testing.assert_array_equal(spaced("crown", [0, 0, 7]), [0, 0, 7])


@pytest.fixture
def cyton(tmp_path):
    with closing(Cyton(tmp_path / "ttyUSB0")) as cyton:
        yield cyton


def on(cyton):
    return EegSettings(board="cyton", board_port=str(cyton.port))


def test_a_cyton_gives_microvolts_and_its_analog_inputs_until_it_is_unplugged(cyton, capfd):
    board, sent_uv = find_board("cyton"), np.linspace(-9e4, 9e4, 8)
    with closing(samples(board, on(cyton), auxiliary=True)) as chunks:
        while not len(rows := next(chunks)):
            cyton.measure(sent_uv[None], analog=(700, 8, 9))
            time.sleep(0.02)
        np.testing.assert_allclose(rows[0, board.eeg_rows], sent_uv, atol=MICROVOLTS_PER_COUNT)
        assert rows[0, board.auxiliary_rows].tolist() == [700, 8, 9]
        with pytest.raises(InputError, match="another program is using this port"):
            check_board(on(cyton))
        cyton.unplug()
        with pytest.raises(InputError, match="ttyUSB0: it is unplugged"):
            list(chunks)
    assert capfd.readouterr() == ("", "")


def test_a_cyton_that_is_off_is_said_to_be(cyton):
    cyton.switched_on = False
    with pytest.raises(InputError, match="it does not answer; switch it on"):
        next(samples(find_board("cyton"), on(cyton), auxiliary=False))


def test_a_program_that_has_the_port_open_without_a_lock_is_named(cyton):
    port = os.open(cyton.port, os.O_RDONLY | os.O_NOCTTY)
    with subprocess.Popen(["sleep", "60"], stdin=port) as other:
        os.close(port)
        try:
            with pytest.raises(InputError, match=rf"this port \(sleep, process {other.pid}\)"):
                check_board(on(cyton))
        finally:
            other.kill()
    check_board(on(cyton))


def test_a_driver_that_crashes_is_started_again(monkeypatch):
    def until(condition):
        deadline_s = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline_s, board.fault
            time.sleep(0.02)
            board.tend()

    monkeypatch.setattr(process, "_RESTART_S", 0)
    with closing(process.BoardProcess(EegSettings(board="synthetic"))) as board:
        board._child.send_signal(signal.SIGKILL)
        until(lambda: board.fault)
        assert board.fault == "board synthetic: its driver has crashed (status -9)"
        until(lambda: not board.fault)
    assert board._child.returncode == 0
