"""An amplifier's LSL program, worn by somebody at rest: in volts, with a trigger column.

SIGUSR1 pulls the electrode Cz off, or puts it back. SIGUSR2 does so with the last half of them.
"""

import signal
import sys
import time

import numpy as np
import pylsl

from bci_nodes.eeg.lsl_config import configure_lsl
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain

configure_lsl(allow_network=False)
info = pylsl.StreamInfo(sys.argv[1], "EEG", len(LABELS) + 1, RATE_HZ, pylsl.cf_float32, sys.argv[1])
info.set_channel_labels(["TRIGGER", *LABELS])
info.set_channel_units("volts")
outlet = pylsl.StreamOutlet(info)
brain = SyntheticBrain(np.random.default_rng(0), pylsl.local_clock())
gains = np.ones(len(LABELS))
cz = LABELS.index("Cz")
signal.signal(signal.SIGUSR1, lambda *_: np.put(gains, cz, 1 - gains[cz]))
half = slice(len(LABELS) // 2, None)
signal.signal(signal.SIGUSR2, lambda *_: np.subtract(1, gains[half], out=gains[half]))
for _ in range(100_000):
    time.sleep(0.03)
    samples_uv = brain.until(pylsl.local_clock())[1]
    outlet.push_chunk(np.insert(samples_uv * gains * 1e-6, 0, 1, axis=1))
