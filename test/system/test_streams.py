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
from bci_nodes.eeg.inlet import EegInlet, choose_stream
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.settings import EegSettings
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
FEW_LOST = (
    (ROWS < 3 * RATE) | (ROWS > 12 * RATE) | (np.random.default_rng(1).random(len(ROWS)) > 0.02)
)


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
    described: dict = field(default_factory=dict)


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
    "a counter, contact quality, motion and flags": Amplifier(
        values=lambda eeg: np.column_stack(
            [
                ROWS / RATE,
                ROWS % 128,
                ROWS % 97 == 0,
                eeg + 4200,
                4 - ROWS[:, None] // [900, 2000],
                eeg[:, :3] * 9,
                ROWS % 47 == 0,
            ]
        ),
        labels=(
            "Timestamp",
            "Counter",
            "Interpolate",
            *LABELS,
            "CQ_Cz",
            "Pz quality",
            "GYROX",
            "ACC8",
            "MOT.Q0",
            "HardwareMarker",
        ),
        described={"kind": "EEG"},
    ),
    "OpenViBE's signal, in volts": Amplifier(
        values=lambda eeg: eeg / 1e6,
        unit="unknown",
        described={"content": "signal", "kind": "signal"},
    ),
    "NIC's names, in nanovolts": Amplifier(
        values=lambda eeg: eeg * 1e3,
        unit="microvolts",
        described={"key": "name", "wrapped": False, "maker": "NeuroElectrics"},
    ),
    "references attached": Amplifier(labels=tuple(f"{label}-A2" for label in LABELS)),
    "numbers beside a counter, named by a setting": Amplifier(
        values=lambda eeg: np.column_stack([ROWS, eeg, eeg[:, 0] * 0]),
        labels=("Packet Counter", *map(str, range(1, 18))),
        settings={"labels": (*LABELS, "-")},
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
    "a few lost": Amplifier(kept=FEW_LOST),
    "a few blank": Amplifier(values=lambda eeg: np.where(FEW_LOST[:, None], eeg, np.nan)),
}


def outlet_for(
    name,
    channels,
    rate_hz=RATE,
    labels=(),
    unit="",
    content="EEG",
    kind="",
    key="label",
    wrapped=True,
    maker="",
):
    info = pylsl.StreamInfo(name, content, channels, rate_hz, pylsl.cf_double64, name)
    parent = info.desc().append_child_value("manufacturer", maker)
    parent = parent.append_child("channels") if wrapped else parent
    for label in labels:
        channel = parent.append_child("channel").append_child_value(key, label)
        channel.append_child_value("unit", unit).append_child_value("type", kind)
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
        name: outlet_for(
            tag + name, values[name].shape[1], RATE, each.labels, each.unit, **each.described
        )
        for name, each in amplifiers.items()
    }
    found = pylsl.resolve_bypred(f"starts-with(name,'{tag}')", len(outlets), 60)
    streams = {stream.name().removeprefix(tag): stream for stream in found}

    def connect(name):
        inlet = EegInlet(
            choose_stream([streams[name]], ""), EegSettings(**amplifiers[name].settings)
        )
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
        assert made, (name, heard[name].error, str(heard[name].watch.quality()), inlet.gaps)
        assert (made.option, made.flashes, inlet.gaps) == ("b", clean.flashes, 0), name
        assert made.probability == pytest.approx(clean.probability, abs=1e-4), name
        assert (len(inlet.labels), str(heard[name].watch.quality())) == (16, ""), name
    assert "read as volts" in heard["volts, said to be microvolts"].inlet.remark
    assert heard["flashes twice and astray"].decoder.stray_flashes == len(FLASHES) + 1
    assert heard["numbers"].error.startswith("the EEG stream lacks Fp1, Fp2, F3")

    # A gap is not closed up, and costs only the epochs that touch it.
    gap = heard["gap"]
    assert (gap.inlet.gaps, gap.inlet.lost_samples) == (1, 2 * RATE)
    (resumed,) = (frame for frame in gap.frames[1:] if frame.after_gap)
    assert resumed.start_s == pytest.approx(5.5, abs=1 / RATE)
    assert (gap.decision.option, gap.decoder.dropped) == ("b", 12)

    # A sample or two are a gap too, and cost nothing.
    for lossy in (heard["a few lost"], heard["a few blank"]):
        assert lossy.inlet.lost_samples == np.sum(~FEW_LOST)
        assert (lossy.decision.option, lossy.decoder.dropped) == ("b", 0)

    # Bad EEG selects nothing, unless only one electrode is bad. The cause is named.
    made = {name: heard[name].decision.option for name in BAD if heard[name].decision}
    assert made == dict.fromkeys(("flat", "railed", "not a number"), "b")
    for name in ("flat", "railed", "not a number"):
        assert heard[name].watch.quality().fault(LABELS) == f"electrode Cz is {name}"
    assert heard["half lost"].watch.quality().fault(LABELS) == "the EEG has too many gaps"
    assert heard["half lost"].watch.quality().received == pytest.approx(0.55, abs=0.06)
    assert "far larger than in calibration" in heard["counts of unknown gain"].decoder.complaint
    assert "muscle activity" in heard["a clenched jaw"].decoder.complaint
    assert "its clock is behind" in heard["stale"].decoder.fault(SECONDS)


def test_eeg_is_preferred_to_a_signal_and_markers_are_never_taken():
    name = uuid.uuid4().hex
    kinds = {"EEG": (8, 250), "signal": (8, 250), "Data": (17, 250), "Markers": (1, 250)}
    outlets = [outlet_for(name, *shape, content=kind) for kind, shape in kinds.items()]
    streams = [outlet.get_info() for outlet in outlets]
    chosen = [choose_stream(streams[first:], "") for first in range(4)]
    assert chosen == [*streams[:3], None]
    assert choose_stream(streams[::3], name) is streams[0]
    assert choose_stream(streams[3:], name) is None
    (unicorn,) = pylsl.resolve_bypred(f"name='{name}' and type='Data'", 1, 60)
    assert EegInlet(unicorn).labels == ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


@pytest.mark.parametrize(("channels", "rate_hz"), [(1025, 256), (8, 48_000)])
def test_a_stream_beyond_the_limits_is_refused(channels, rate_hz):
    outlet = outlet_for(uuid.uuid4().hex, channels, rate_hz)
    with pytest.raises(InputError, match="the limits are 1024 channels and 20000 Hz"):
        EegInlet(outlet.get_info())
