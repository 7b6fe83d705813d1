"""What the operator sees in every paradigm: the state, the EEG, and the decoder's evidence."""

from collections import deque
from collections.abc import Callable

import cv2
import numpy as np

from bci_nodes.display.captions import caption, remark
from bci_nodes.display.drawing import Image, bgr, blank, mix, polyline, text
from bci_nodes.display.settings import Colours
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.offer import Offer

WIDTH, HEIGHT = 620, 720
VEHICLE_ROWS, _EEG_ROWS, _EVIDENCE_ROWS = slice(58, 375), slice(384, 584), slice(592, 720)
_EEG_SHOWN_S = 5.0
_MOST_TRACES, _MOST_BARS = 8, 5

_COLOURS = Colours()
_GROUND, _FLOOR = bgr(_COLOURS.background), bgr(_COLOURS.floor)
_INK, _FAINT = bgr(_COLOURS.text), bgr(_COLOURS.option)
_GOOD = bgr(_COLOURS.validate_icon)


class Dashboard:
    def __init__(self, headline: Callable[[Offer], str]) -> None:
        self._headline = headline
        self._frames: deque[Frame] = deque()
        self.offer: Offer | None = None
        self.probabilities: dict[str, float] = {}
        """By option; the empty name stands for idling."""
        self.flashes = 0

    def add_frame(self, frame: Frame) -> None:
        if self._frames and self._frames[-1].labels != frame.labels:
            self._frames.clear()
        self._frames.append(frame)
        while abs(frame.start_s - self._frames[0].start_s) > _EEG_SHOWN_S:
            self._frames.popleft()

    def without_vehicle(self, now_s: float) -> Image:
        """VEHICLE_ROWS are left for the paradigm to fill."""
        image = blank(WIDTH, HEIGHT, _GROUND)
        text(image, self._headline(self.offer) if self.offer else "Starting", (14, 18), 20, _INK)
        if self.offer:
            text(image, remark(self.offer), (14, 41), 15, bgr(_COLOURS.stop_icon))
        self._draw_eeg(image[_EEG_ROWS], now_s)
        self._draw_evidence(image[_EVIDENCE_ROWS])
        for row in (VEHICLE_ROWS.start - 2, VEHICLE_ROWS.stop + 1, _EEG_ROWS.stop):
            polyline(image, [(0, row), (WIDTH, row)], _FLOOR)
        return image

    def _draw_eeg(self, image: Image, now_s: float) -> None:
        frames = [frame for frame in self._frames if now_s - frame.start_s < _EEG_SHOWN_S]
        if sum(len(frame.samples_uv) for frame in frames) < 2:
            text(image, "No EEG", (14, 8), 14, bgr(_COLOURS.stop_icon))
            return
        labels = frames[0].labels
        shown = np.unique(np.linspace(0, len(labels) - 1, _MOST_TRACES).round().astype(int))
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

        spacing = (len(image) - 28) / len(shown)
        columns = WIDTH - 14 - (now_s - times_s) / _EEG_SHOWN_S * (WIDTH - 70)
        for number, (channel, trace) in enumerate(zip(shown, traces.T, strict=True)):
            row = 22 + (number + 0.5) * spacing
            text(image, labels[channel][:6], (14, row), 13, _FAINT)
            rows = row - np.clip(trace / spacing_uv, -1, 1) * spacing
            polyline(image, np.column_stack([columns, rows]), bgr(_COLOURS.wall))

    def _draw_evidence(self, image: Image) -> None:
        text(image, f"Evidence after {self.flashes} flashes", (14, 8), 14, _FAINT)
        names = (
            {option.name: caption(option) or "Nothing" for option in self.offer.options}
            if self.offer
            else {}
        )
        ranked = sorted(self.probabilities.items(), key=lambda item: -item[1])[:_MOST_BARS]
        left, right = 156, WIDTH - 64
        for number, (name, probability) in enumerate(ranked):
            row = 32 + 20 * number
            text(image, names.get(name, "Not attending"), (14, row), 14, _INK)
            cv2.rectangle(image, (left, row - 6), (right, row + 6), mix(_GROUND, _FLOOR, 0.6), -1)
            end = round(left + probability * (right - left))
            cv2.rectangle(image, (left, row - 6), (end, row + 6), _GOOD if name else _FAINT, -1)
            text(image, f"{probability:.0%}", (WIDTH - 14, row), 14, _INK, 1)
