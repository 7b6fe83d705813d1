"""Records every LSL stream until Ctrl-C, and pickles them as `write_xdf` takes them."""

import pickle
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pylsl
from pylsl.util import LostError

ended, inlets, streams = [], {}, {}
signal.signal(signal.SIGINT, lambda *_: ended.append(True))
resolver = pylsl.ContinuousResolver()
while True:
    time.sleep(0.2)
    for info in resolver.results():
        if (name := info.name()) not in inlets:
            inlets[name], streams[name] = pylsl.StreamInlet(info), (name, info.type(), [], [])
    for name, inlet in inlets.items():
        with suppress(LostError):
            rows, stamps = inlet.pull_chunk(0.0)
            streams[name][2].extend(stamps)
            streams[name][3].extend(rows)
    if ended:
        break
kept = [
    (name, kind, stamps, [text for (text,) in rows] if kind == "Markers" else np.array(rows))
    for name, kind, stamps, rows in streams.values()
]
Path(sys.argv[1]).write_bytes(pickle.dumps(kept))
