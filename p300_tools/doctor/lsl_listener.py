"""Listens to an amplifier for a few seconds."""

import time

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from bci_nodes.eeg.boards.process import opened
from bci_nodes.eeg.inlet import EegInlet, choose_stream, names_of
from bci_nodes.eeg.settings import EegSettings
from p300_core.errors import InputError
from p300_tools.doctor.amplifier import AmplifierHeard
from p300_tools.doctor.check import Check

_SURVEY_S, _LISTEN_S, _POLL_S = 1.5, 3.0, 0.02


def listen_to_lsl(settings: EegSettings) -> AmplifierHeard | Check:
    """Gives a failed check if there is no stream to listen to. Call it after `configure_lsl`."""
    try:
        with opened(settings) as source:
            return _find_and_listen(source)
    except InputError as error:
        return Check("board", "fault", str(error), "see to the board, and run doctor again")


def _find_and_listen(settings: EegSettings) -> AmplifierHeard | Check:
    found = pylsl.resolve_streams(_SURVEY_S)
    try:
        if stream := choose_stream(found, settings.stream):
            return _listen(EegInlet(stream, settings))
    except InputError as error:
        mend = "offer one stream of EEG samples at a regular rate, or choose it with --stream"
        return Check("stream", "fault", str(error), mend)
    except (LostError, LslTimeoutError):
        mend = "check the amplifier's program, and that no firewall blocks LSL"
        return Check("stream", "fault", "it was found, but the connection failed", mend)
    wanted = f"named '{settings.stream}'" if settings.stream else "of type EEG"
    mend = "start the amplifier's LSL program, or give --board"
    mend += ", or choose with --stream" if found else ""
    if not settings.allow_network:
        mend += "; if it runs elsewhere, add --allow-network"
    return Check("stream", "fault", f"no LSL stream {wanted} (found: {names_of(found)})", mend)


def _listen(inlet: EegInlet) -> AmplifierHeard:
    frames, arrivals_s = [], []
    end_s = pylsl.local_clock() + _LISTEN_S
    while pylsl.local_clock() < end_s:
        time.sleep(_POLL_S)
        for frame in inlet.pull(0.0):
            frames.append(frame)
            arrivals_s.append(pylsl.local_clock())
    return AmplifierHeard(inlet.name, tuple(frames), tuple(arrivals_s), end_s, inlet.gaps)
