"""Real LSL outlets that misbehave, side by side. All carry the EEG of one rider, who wants `b`."""

import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pylsl
import pytest

from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.inlet import EegInlet, EegSettings
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.signal_watch import SignalWatch
from bci_nodes.stimuli.offer import Flash, Offer, Option, State
from p300_core.errors import InputError
from p300_sim.riders.synthetic import LABELS, SyntheticBrain

pytestmark = pytest.mark.light

RATE, CHUNK, SECONDS = 256, 16, 13
CZ, NAMES = LABELS.index("Cz"), "abcdef"
OFFER = Offer(
    1,
    State.WAITING_COMMAND,
    tuple(Option(name, name) for name in NAMES),
    tuple((name,) for name in NAMES),
    tuple(NAMES),
    flashing=True,
)
FLASHES = [Flash(1, 4 + n * 47 / RATE, (NAMES[n % 6],)) for n in range(42)]
configure_lsl(allow_network=False)
UNIX_S = time.time() - pylsl.local_clock()
ROWS = np.arange(SECONDS * RATE)
RANDOM = np.random.default_rng(0)


def with_cz(values):
    return lambda eeg: np.where(np.arange(len(LABELS)) == CZ, np.reshape(values, (-1, 1)), eeg)


@dataclass
class Amplifier:
    stamp: object = lambda times_s: times_s
    values: object = lambda eeg: eeg
    labels: tuple = LABELS
    unit: str = ""
    kept: np.ndarray = field(default_factory=lambda: ROWS >= 0)
    settings: dict = field(default_factory=dict)
    flashes: tuple = tuple(FLASHES)


def respelt(label):
    return {"T7": "T3", "Cz": "EEG Cz-Ref", "C3": "C3.."}.get(label, label.lower())


AS_GOOD_AS_CLEAN = {
    "unix time": Amplifier(lambda t: t + UNIX_S),
    "unix milliseconds": Amplifier(lambda t: 1000 * (t + UNIX_S)),
    "bursts": Amplifier(lambda t: np.repeat(t[CHUNK - 1 :: CHUNK], CHUNK)),
    "steps back": Amplifier(lambda t: t - 0.1 * (ROWS % 300 == 299)),
    "volts, said": Amplifier(values=lambda eeg: eeg / 1e6, unit="volts"),
    "volts, said to be microvolts": Amplifier(values=lambda eeg: eeg / 1e6, unit="microvolts"),
    "millivolts with an offset": Amplifier(values=lambda eeg: eeg / 1e3 + 60),
    "a test signal at first": Amplifier(
        values=lambda eeg: np.where(
            ROWS[:, None] < 1.5 * RATE, (ROWS[:, None] % 2 + 1e-3 * eeg) * 9, eeg
        )
    ),
    "counts with an offset": Amplifier(
        values=lambda eeg: np.round((eeg + 6e4) / 0.02235),
        settings={"microvolts_per_unit": 0.02235},
    ),
    "other names and order, and other sensors": Amplifier(
        values=lambda eeg: np.column_stack([ROWS, ROWS % 47 == 0, eeg[:, ::-1], eeg[:, :2] * 9]),
        labels=("Counter", "TRIGGER", *map(respelt, LABELS[::-1]), "Accel X", "AUX"),
    ),
    "numbers, named by a setting": Amplifier(labels=(), settings={"labels": LABELS}),
    "flashes twice and astray": Amplifier(
        flashes=(Flash(1, 9e3, ("a",)), *(flash for flash in FLASHES for _ in range(2)))
    ),
}
BAD = {
    "half lost": Amplifier(kept=RANDOM.random(len(ROWS)) > 0.45),
    "flat": Amplifier(values=with_cz(0)),
    "railed": Amplifier(values=with_cz(187_500 * np.sign(np.sin(ROWS / 9 + 1)))),
    "not a number": Amplifier(values=with_cz(np.nan)),
    "counts of unknown gain": Amplifier(values=lambda eeg: np.round((eeg + 6e4) / 0.02235)),
    "a clenched jaw": Amplifier(values=lambda eeg: eeg + RANDOM.normal(0, 90, eeg.shape)),
    "stale": Amplifier(lambda t: t - 3),
}
OTHERS = {
    "clean": Amplifier(),
    "own clock": Amplifier(lambda t: 1000 * (t - t[0] + 5e7)),
    "gap": Amplifier(kept=(ROWS < 3.5 * RATE) | (ROWS >= 5.5 * RATE)),
    "numbers": Amplifier(labels=()),
}


def outlet_for(name, channels, rate_hz=RATE, labels=(), unit=""):
    info = pylsl.StreamInfo(name, "EEG", channels, rate_hz, pylsl.cf_double64, name)
    if labels:
        info.set_channel_labels(list(labels))
    if unit:
        info.set_channel_units(unit)
    return pylsl.StreamOutlet(info, max_buffered=20)


class Listener:
    """What the eeg and decoder nodes do. It hears by the amplifier's clock, however slow we are."""

    def __init__(self, inlet, model, amplifier):
        self.inlet, self.decoder = inlet, OnlineDecoder(model, Stopping())
        self.watch, self.frames, self.decision, self.error = SignalWatch(), [], None, ""
        self.decoder.offer(OFFER)
        for flash in amplifier.flashes:
            self.decoder.add_flash(flash, min(flash.onset_s, SECONDS))

    def hear(self, frame, now_s):
        self.frames.append(frame)
        self.watch.add(frame)
        try:
            self.decision = self.decoder.add_frame(frame, now_s) or self.decision
        except InputError as error:
            self.error = str(error)


@pytest.fixture(scope="module")
def heard(synthetic_model):
    brain = SyntheticBrain(np.random.default_rng(3), 0.0)
    for flash in FLASHES:
        brain.see(flash, "b")
    eeg, amplifiers, tag = (
        brain.until(SECONDS)[1],
        AS_GOOD_AS_CLEAN | BAD | OTHERS,
        uuid.uuid4().hex,
    )
    values = {name: each.values(eeg).astype(float) for name, each in amplifiers.items()}
    outlets = {
        name: outlet_for(tag + name, values[name].shape[1], RATE, each.labels, each.unit)
        for name, each in amplifiers.items()
    }
    found = pylsl.resolve_bypred(f"starts-with(name,'{tag}')", len(outlets), 60)
    streams = {stream.name().removeprefix(tag): stream for stream in found}

    def connect(name):
        inlet = EegInlet(streams[name], EegSettings(**amplifiers[name].settings))
        return name, Listener(inlet, synthetic_model, amplifiers[name])

    with ThreadPoolExecutor(len(amplifiers)) as pool:  # Each waits for its clock's offset.
        listeners = dict(pool.map(connect, amplifiers))
    start_s, pulled = pylsl.local_clock(), []
    stamps = {name: each.stamp(start_s + ROWS / RATE) for name, each in amplifiers.items()}
    # An unknown clock is aligned by arrival, so it goes first and is awaited, as by the eeg node.
    turns = [(["own clock"], 0.05), ([name for name in amplifiers if name != "own clock"], 0.0)]
    for rows in [*ROWS.reshape(-1, CHUNK), *[ROWS[:0]] * 8]:
        due_s = (rows[-1] + 1) / RATE if len(rows) else pylsl.local_clock() - start_s + 0.06
        time.sleep(max(start_s + due_s - pylsl.local_clock(), 0))
        for names, wait_s in turns:
            for name in names:
                if len(sent := rows[amplifiers[name].kept[rows]]):
                    outlets[name].push_chunk(values[name][sent], stamps[name][sent].tolist())
            for listener in map(listeners.get, names):
                frames = listener.inlet.pull(-start_s, wait_s)
                pulled += [(listener, frame, due_s) for frame in frames]
    for listener, frame, due_s in pulled:
        listener.hear(frame, due_s)
    return listeners


def test_each_stream_that_can_be_mended_gives_the_clean_streams_selection(heard):
    clean = heard["clean"].decision
    assert (clean.option, heard["own clock"].decision.option) == ("b", "b")
    assert str(heard["own clock"].inlet.time_base) == "milliseconds of unknown time"
    for name in AS_GOOD_AS_CLEAN:
        made, inlet = heard[name].decision, heard[name].inlet
        assert made, (name, heard[name].error, str(heard[name].watch.quality()), inlet.clock.gaps)
        assert (made.option, made.flashes, inlet.clock.gaps) == ("b", clean.flashes, 0), name
        assert made.probability == pytest.approx(clean.probability, abs=1e-4), name
        assert (len(inlet.labels), str(heard[name].watch.quality())) == (16, ""), name
    assert "read as volts" in heard["volts, said to be microvolts"].inlet.remark
    assert heard["flashes twice and astray"].decoder.stray_flashes == len(FLASHES) + 1
    assert heard["numbers"].error.startswith("the EEG stream lacks Fp1, Fp2, F3")

    # A gap is not closed up, and costs only the epochs that touch it.
    gap = heard["gap"]
    assert (gap.inlet.clock.gaps, gap.inlet.clock.lost_samples) == (1, 2 * RATE)
    (resumed,) = (frame for frame in gap.frames[1:] if frame.after_gap)
    assert resumed.start_s == pytest.approx(5.5, abs=1 / RATE)
    assert (gap.decision.option, gap.decoder.dropped) == ("b", 12)

    # Bad EEG selects nothing, and the cause is named.
    assert [name for name in BAD if heard[name].decision] == []
    for name in ("flat", "railed", "not a number"):
        assert heard[name].watch.quality().fault(LABELS) == f"electrode Cz is {name}"
    assert heard["half lost"].watch.quality().fault(LABELS) == "the EEG has too many gaps"
    assert heard["half lost"].watch.quality().received == pytest.approx(0.55, abs=0.06)
    assert "far larger than in calibration" in heard["counts of unknown gain"].decoder.complaint
    assert "muscle activity" in heard["a clenched jaw"].decoder.complaint
    assert "its clock is behind" in heard["stale"].decoder.fault(SECONDS)


@pytest.mark.parametrize(("channels", "rate_hz"), [(1025, 256), (8, 48_000)])
def test_a_stream_beyond_the_limits_is_refused(channels, rate_hz):
    outlet = outlet_for(uuid.uuid4().hex, channels, rate_hz)
    with pytest.raises(InputError, match="the limits are 1024 channels and 20000 Hz"):
        EegInlet(outlet.get_info())
