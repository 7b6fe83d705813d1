"""The LSL outlet of the markers."""

import time
from collections.abc import Callable

import pylsl

from bci_nodes.eeg.stamped_inlet import clock_offset_s
from bci_nodes.logged.markers import Event, StateEvent, WishEvent

_SENDING_S = 0.1


class MarkerOutlet:
    """Call `configure_lsl` first. A recorder reconnects to a later outlet of the same `source`."""

    def __init__(self, name: str, source: str, clock: Callable[[], float]) -> None:
        info = pylsl.StreamInfo(name, "Markers", 1, pylsl.IRREGULAR_RATE, pylsl.cf_string, source)
        self._outlet, self._clock = pylsl.StreamOutlet(info), clock
        self._heard = False
        self._standing: list[Event] = []
        """What a recorder that joins in mid-trial needs, to tell the targets."""

    def push(self, event: Event) -> None:
        """Stamped with the event's own time, however late it comes."""
        was_heard, self._heard = self._heard, self._outlet.have_consumers()
        offset_s = clock_offset_s(self._clock)
        for each in (*self._standing, event) if self._heard and not was_heard else (event,):
            self._outlet.push_sample([each.text], each.time_s - offset_s)
        if isinstance(event, StateEvent):
            self._standing = [event]
        elif isinstance(event, WishEvent):
            self._standing = [*self._standing[:1], event]

    def close(self) -> None:
        if self._heard:  # liblsl drops what it has not yet sent.
            time.sleep(_SENDING_S)
        del self._outlet
