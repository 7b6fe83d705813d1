"""What the operator sees in every paradigm: the state, the EEG, and the decoder's evidence."""

import textwrap
from collections import deque
from collections.abc import Callable

import cv2
import numpy as np

from bci_nodes.display.captions import remark
from bci_nodes.display.drawing import Image, bgr, blank, fitting_size, mix, polyline, text
from bci_nodes.display.settings import Colours
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.signal_watch import SignalWatch
from bci_nodes.stimuli.offer import NOTHING, Offer, Option
from p300_core.keys import ATTENDED, ESTOPPED

WIDTH, HEIGHT = 620, 720
VEHICLE_ROWS, _EEG_ROWS, _EVIDENCE_ROWS = slice(58, 375), slice(384, 584), slice(592, 720)
_EEG_SHOWN_S, _STALE_S = 5.0, 1.0
_MOST_TRACES, _MOST_BARS = 8, 5

_COLOURS = Colours()
_GROUND, _FLOOR = bgr(_COLOURS.background), bgr(_COLOURS.floor)
_INK, _FAINT = bgr(_COLOURS.text), bgr(_COLOURS.option)
_GOOD, _BAD = bgr(_COLOURS.validate_icon), bgr(_COLOURS.stop_icon)


def _unwanted(option: Option, offer: Offer) -> str:
    return option.name.capitalize() if offer.audible and option.verb == NOTHING else "Nothing"


class Dashboard:
    def __init__(self, headline: Callable[[Offer], str], caption: Callable[[Option], str]) -> None:
        self._headline, self._caption = headline, caption
        self._frames: deque[Frame] = deque()
        self.offer: Offer | None = None
        self.probabilities: dict[str, float] = {}
        """By option; the empty name stands for idling."""
        self.flashes = 0
        self.absence = ""
        """Which nodes have fallen silent, or started again."""
        self.warning = ""
        """What the nodes that drive have to say."""
        self._watch = SignalWatch()

    def add_frame(self, frame: Frame) -> None:
        self._watch.add(frame)
        if self._frames and self._frames[-1].labels != frame.labels:
            self._frames.clear()
        self._frames.append(frame)
        while abs(frame.start_s - self._frames[0].start_s) > _EEG_SHOWN_S:
            self._frames.popleft()

    def without_vehicle(self, now_s: float) -> Image:
        """VEHICLE_ROWS are left for the paradigm to fill."""
        image = blank(WIDTH, HEIGHT, _GROUND)
        headline = self._headline(self.offer) if self.offer else "Starting"
        text(image, headline, (14, 18), fitting_size(headline, 20, WIDTH - 28), _INK)
        warning = self.warning.removeprefix(ATTENDED).lstrip("; ")
        trouble = self.absence or (remark(self.offer) if self.offer else "") or warning
        size = fitting_size(trouble, 15, WIDTH - 30)
        text(image, trouble[:1].upper() + trouble[1:], (14, 41), size, _BAD)
        stopped = self.offer and self.offer.reason == ESTOPPED
        if stopped or not trouble:
            hint = "R releases the key's stop" if stopped else "Esc stops"
            text(image, hint, (WIDTH - 14, 41), 13, _FAINT, 1)
        self._draw_eeg(image[_EEG_ROWS], now_s)
        self._draw_evidence(image[_EVIDENCE_ROWS])
        for row in (VEHICLE_ROWS.start - 2, VEHICLE_ROWS.stop + 1, _EEG_ROWS.stop):
            polyline(image, [(0, row), (WIDTH, row)], _FLOOR)
        return image

    def _draw_eeg(self, image: Image, now_s: float) -> None:
        frames = [frame for frame in self._frames if now_s - frame.start_s < _EEG_SHOWN_S]
        if sum(len(frame.samples_uv) for frame in frames) < 2:
            text(image, "No EEG", (14, 8), 14, _BAD)
            return
        labels, quality = frames[0].labels, self._watch.quality()
        faulty = [n for n, label in enumerate(labels) if label in quality.faults]
        spread = np.linspace(0, len(labels) - 1, _MOST_TRACES).round().astype(int).tolist()
        shown = sorted(list(dict.fromkeys(faulty[: _MOST_TRACES // 2] + spread))[:_MOST_TRACES])
        times_s = np.concatenate(
            [f.start_s + np.arange(len(f.samples_uv)) / f.rate_hz for f in frames]
        )
        traces = np.nan_to_num(
            np.concatenate([f.samples_uv[:, shown] for f in frames]), posinf=0, neginf=0
        )
        line = np.vander(np.linspace(-1, 1, len(traces)), 2)
        traces = traces - line @ np.linalg.lstsq(line, traces, rcond=None)[0]
        spacing_uv = float(f"{max(8 * np.median(traces.std(axis=0)), 1):.1g}")
        title = f"EEG, last {_EEG_SHOWN_S:g} s: {len(shown)} of {len(labels)} channels"
        text(image, f"{title}, {spacing_uv:g} µV apart", (14, 8), 14, _FAINT)

        trouble = "the EEG has stopped" if now_s - frames[-1].end_s > _STALE_S else str(quality)
        verdict = textwrap.shorten(f"Signal: {trouble or 'good'}", 80, placeholder=" ...")
        text(image, verdict, (14, 27), 14, _BAD if trouble else _GOOD)

        spacing = (len(image) - 48) / len(shown)
        columns = WIDTH - 14 - (now_s - times_s) / _EEG_SHOWN_S * (WIDTH - 70)
        gaps = np.flatnonzero(np.abs(np.diff(times_s)) > 2 / frames[0].rate_hz + 0.005) + 1
        for number, (channel, trace) in enumerate(zip(shown, traces.T, strict=True)):
            row = 46 + (number + 0.5) * spacing
            text(image, labels[channel][:6], (14, row), 13, _BAD if channel in faulty else _FAINT)
            rows = row - np.clip(trace / spacing_uv, -1, 1) * spacing
            colour = _BAD if channel in faulty else bgr(_COLOURS.wall)
            for run in np.split(np.column_stack([columns, rows]), gaps):
                polyline(image, run, colour)

    def _draw_evidence(self, image: Image) -> None:
        if not self.probabilities:  # Calibrations and single trials gather none.
            return
        text(image, f"Evidence after {self.flashes} flashes", (14, 8), 14, _FAINT)
        names = {}
        if offer := self.offer:
            names = {o.name: self._caption(o) or _unwanted(o, offer) for o in offer.options}
        ranked = sorted(self.probabilities.items(), key=lambda item: -item[1])[:_MOST_BARS]
        left, right = 156, WIDTH - 64
        for number, (name, probability) in enumerate(ranked):
            row = 32 + 20 * number
            words = names.get(name, "Not attending")
            text(image, words, (14, row), fitting_size(words, 14, left - 20), _INK)
            cv2.rectangle(image, (left, row - 6), (right, row + 6), mix(_GROUND, _FLOOR, 0.6), -1)
            end = round(left + probability * (right - left))
            cv2.rectangle(image, (left, row - 6), (end, row + 6), _GOOD if name else _FAINT, -1)
            text(image, f"{probability:.0%}", (WIDTH - 14, row), 14, _INK, 1)
