"""The synthetic rider's node, wearing a Cyton that loses 2% of its packets.

Its words are the port and the eight electrodes. SIGUSR1 unplugs the dongle, or plugs it back in.
"""

import signal
import sys
from pathlib import Path

import numpy as np
from cyton import RATE_HZ, Cyton

from p300_core.nodes.runtime import run_node
from p300_sim.nodes.rider import RiderNode

OFFSETS_UV = np.linspace(-30_000, 40_000, 8)


class Wearer(RiderNode):
    def __init__(self):
        self._cyton = Cyton(Path(sys.argv[1]), lost_share=0.02)
        self._tugs, self._measured, self._before = [], 0, np.empty((0, 8))
        self._thought = 0
        signal.signal(signal.SIGUSR1, lambda *_: self._tugs.append(True))
        super().__init__()

    def _stream(self):
        """In place of its own LSL outlet. The brain's samples are brought to the board's rate."""
        brain, cyton = self._brain, self._cyton
        if self._tugs and self._tugs.pop():
            (cyton.unplug if cyton.port.exists() else cyton.plug_in)()
        fresh = brain.until(self.now_s)[1][:, list(map(brain.labels.index, sys.argv[2].split(",")))]
        if not len(fresh):
            return
        known, self._before = np.vstack([self._before, fresh]), fresh[-1:]
        self._thought += len(fresh)
        known_s = np.arange(self._thought - len(known), self._thought) / brain.rate_hz
        due = np.arange(self._measured, int(known_s[-1] * RATE_HZ) + 1)
        self._measured += len(due)
        waves = [np.interp(due / RATE_HZ, known_s, wave) for wave in known.T]
        cyton.measure(np.transpose(waves) + OFFSETS_UV)


run_node(Wearer)
