"""p300-nav latency"""

import argparse
import copy
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from bci_nodes.display.drawing import bgr, blank, text
from bci_nodes.display.frame_count import FrameCount
from bci_nodes.display.screen_delay import INTERVAL_S, measure_delay
from bci_nodes.display.window import Window, rider_window
from bci_nodes.eeg.boards.process import opened
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.inlet import choose_stream
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.eeg.stamped_inlet import StampedInlet
from bci_nodes.eeg.stream_channels import renamed
from bci_nodes.paradigms.settings import DisplaySettings
from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_core.keys import STOP_KEY
from p300_core.parameters import Parameters
from p300_core.saving import check_writable, write_keeping_earlier
from p300_core.terminal import log
from p300_tools.running.parameters import read_parameters
from p300_tools.verbs import flags as shared

_SURVEY_S, _FLASH_S, _LEAD_S, _TAIL_S = 2.0, 0.1, 2.0, 1.0
_MOST_JITTER_S, _SURVEYS = 0.01, 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--channel", required=True, metavar="LABEL", help="the photodiode's name, or its number")
    shared.add_amplifier(parser)
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("screen.yaml"),
        metavar="FILE",
        help="gets the settings of --params, and the delay; default: screen.yaml",
    )
    add("--flashes", type=shared.number(5, 1000, int), default=50, metavar="N", help="default: 50")
    add("--allow-network", action="store_true", help="look for the stream on other machines too")
    shared.add_params(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    check_writable(arguments.output)
    parameters = read_parameters(arguments.params)
    # From a copy, since the file that is written gets no flag's setting.
    eeg = shared.amplifier_from(arguments, copy.deepcopy(parameters))
    configure_lsl(eeg.allow_network)
    with opened(eeg, auxiliary=True) as source:
        return _measure(arguments, parameters, source)


def _measure(
    arguments: argparse.Namespace, parameters: Parameters, eeg: EegSettings
) -> dict[str, object]:
    name, display = eeg.stream, parameters.get(DisplaySettings)
    surveys = (choose_stream(pylsl.resolve_streams(_SURVEY_S), name) for _ in range(_SURVEYS))
    if not (stream := next(filter(None, surveys), None)):
        raise InputError(f"no LSL stream {f'named {name!r}' if name else 'of type EEG'} was found")
    window = rider_window(display)
    try:
        inlet = StampedInlet(stream)
        column = _column(inlet, arguments.channel, eeg)
        log("The patch in the corner will flash. Esc ends it.")
        count = FrameCount(window.refresh_hz)
        heard = _flash(window, display, inlet, column, arguments.flashes, count)
    except (LostError, LslTimeoutError):
        raise InputError(f"LSL stream '{stream.name()}' was lost") from None
    finally:
        window.close()

    found = measure_delay(*heard, f"{inlet.source}: channel {arguments.channel}")
    parameters.set("display", screen_delay_s=round(found.delay_s, 4))
    write_keeping_earlier(arguments.output, parameters.as_yaml(), private=False)
    if found.jitter_s > _MOST_JITTER_S:
        log("So much jitter blurs the P300. Try fullscreen, and check that vsync is on.")
    log(f"Calibrate with --params {arguments.output}. The model then carries the delay.")
    return {
        "delay_s": round(found.delay_s, 4),
        "jitter_s": round(found.jitter_s, 4),
        "range_s": [round(found.least_s, 4), round(found.most_s, 4)],
        "flashes": arguments.flashes,
        "seen": found.seen,
        "vsync": window.vsync,
        "dropped_frames": count.dropped,
        "params": str(arguments.output),
    }


def _column(inlet: StampedInlet, wanted: str, eeg: EegSettings) -> int:
    labels = [channel.label for channel in inlet.channels]
    if wanted.isdecimal() and wanted not in labels and 0 < int(wanted) <= len(labels):
        return int(wanted) - 1
    named = [channel.label for channel in renamed(inlet.source, inlet.channels, eeg.labels)]
    return find_channels([wanted], named, inlet.source)[0]


def _schedule(flashes: int, refresh_hz: float) -> Iterator[bool]:
    """Whether each frame is lit. The intervals vary, so that no hum can pass for the flashes."""
    yield from repeat(False, round(_LEAD_S * refresh_hz))
    for dark_s in INTERVAL_S - _FLASH_S + np.random.default_rng().uniform(0, 0.1, flashes):
        yield from repeat(True, round(_FLASH_S * refresh_hz))
        yield from repeat(False, round(dark_s * refresh_hz))
    yield from repeat(False, round(_TAIL_S * refresh_hz))


def _flash(
    window: Window,
    settings: DisplaySettings,
    inlet: StampedInlet,
    column: int,
    flashes: int,
    count: FrameCount,
) -> tuple[Floats, Floats, Floats]:
    """The channel's times and values, and the flashes' stamps, taken as the display node does."""
    width, height = settings.width_px, settings.height_px
    picture = blank(width, height, bgr(settings.colours.background))
    ink = bgr(settings.colours.text)
    text(picture, "Measuring the screen's delay", (width / 2, height / 2), 0.04 * height, ink, 0.5)
    times_s, values, stamps_s, was_lit = [np.empty(0)], [np.empty(0)], [], False
    for lit in _schedule(flashes, window.refresh_hz):
        window.present(picture, patch_lit=lit)
        now_s, begins, was_lit = pylsl.local_clock(), lit and not was_lit, lit
        stamps_s += [now_s] * begins
        count.flipped(now_s, begins)
        if window.closed or STOP_KEY in window.pressed:
            raise KeyboardInterrupt
        for start_s, run, _ in inlet.runs():
            times_s.append(start_s + np.arange(len(run)) / inlet.rate_hz)
            values.append(run[:, column])
    return np.concatenate(times_s), np.concatenate(values), np.array(stamps_s)
