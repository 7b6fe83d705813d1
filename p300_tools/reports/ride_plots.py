"""The plots of a ride's report, each as an SVG data URL."""

from itertools import takewhile

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon

from bci_nodes.logged.ride import Mission, Ride
from bci_nodes.logged.track import Track
from bci_nodes.stimuli.offer import ENDED, State
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_tools.reports.pages import as_url

_PATH, _GOOD, _BAD, _GREY = "#2f6fb0", "#23874e", "#c5372f", "#5a6775"
_FLOOR = ListedColormap(["#e4e8ed", "#ffffff", "#1d2733"])
_STATES: dict[State | None, tuple[str, str]] = {
    None: ("Starting", "#dde3ea"),
    State.WAITING_COMMAND: ("Choosing", "#a9c7e8"),
    State.WAITING_VALIDATION: ("Validating", "#f2c879"),
    State.WAITING_MAGNITUDE: ("Choosing how far", "#f2c879"),
    State.MOVING: ("Moving", "#7cc49a"),
    State.PAUSED: ("Paused", "#c9b6e4"),
    State.HALTED: ("Halted", "#e58b85"),
    State.CHECKING: ("Checking", "#f2c879"),
    State.CALIBRATING: ("Calibrating", "#a9c7e8"),
    State.FINISHED: ("Finished", "#dde3ea"),
}
_MARGIN_M, _MOST_NUMBERS, _MOST_POINTS = 3.5, 40, 4000


@as_url
def floor_and_path(track: Track, missions: list[Mission]) -> Figure:
    points = np.vstack([track.poses[:, :2], *(m.command.goal for m in missions if m.command.goal)])
    low, high = points.min(axis=0) - _MARGIN_M, points.max(axis=0) + _MARGIN_M
    lacking = np.maximum((high - low)[::-1] * (1.6, 0.3) - (high - low), 0)
    low, high = low - lacking / 2, high + lacking / 2
    figure = Figure((10, 1 + 9.4 * (high - low)[1] / (high - low)[0]))
    axes = figure.subplots()
    axes.set_facecolor(_FLOOR(0))
    if floor := track.floor:
        kinds = np.select([floor.cells == kind for kind in (UNKNOWN, FREE, OCCUPIED)], [0, 1, 2])
        (x, y), (depth, width) = floor.origin, np.multiply(floor.cells.shape, floor.resolution_m)
        extent = (x, x + width, y, y + depth)
        axes.imshow(
            kinds, _FLOOR, vmin=0, vmax=2, origin="lower", extent=extent, interpolation="none"
        )
    axes.plot(*track.poses[:, :2].T, color=_PATH, linewidth=2, label="Path")
    for pose, name, colour in ((track.poses[0], "Start", _GREY), (track.poses[-1], "End", _PATH)):
        if track.footprint:
            corners = Pose(*pose).to_outer(track.footprint.corners)
            axes.add_patch(Polygon(corners, fc=(colour, 0.15), ec=colour, label=name))
    for failed, name, marker in ((False, "Goal reached", "o"), (True, "Goal not reached", "X")):
        if goals := [m.command.goal for m in missions if bool(m.outcome) == failed]:
            colour = _BAD if failed else _GOOD
            axes.plot(*np.array(goals).T, marker, color=colour, ms=8, mec="white", label=name)
    for command in [mission.command for mission in missions] * (len(missions) <= _MOST_NUMBERS):
        offset = (0, 7 if command.sequence % 2 else -14)
        at = command.goal or (0, 0)
        axes.annotate(str(command.sequence), at, offset, textcoords="offset points", ha="center")
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal")
    figure.legend(loc="outside upper right", ncols=5)
    return figure


@as_url
def timeline(ride: Ride) -> Figure:
    start_s, span_s = ride.log.start_s, max(ride.log.end_s - ride.log.start_s, 1)
    unit_s, unit = (60, "min") if span_s > 600 else (1, "s")
    speeds = ride.track.speeds if ride.track else np.empty((0, 2))
    figure = Figure((10, 3.1 if len(speeds) else 2))
    rows = figure.subplots(1 + bool(len(speeds)), sharex=True, squeeze=False)[:, 0]

    def when(time_s: float) -> float:
        return (time_s - start_s) / unit_s

    keys = []
    starting = list(takewhile(lambda trial: trial.offer.state is State.HALTED, ride.trials))
    later = [trial for trial in ride.trials[len(starting) :] if trial.offer.reason != ENDED]
    for state, (name, colour) in _STATES.items():
        shown = [trial for trial in later if trial.offer.state is state] if state else starting
        spans = [(when(trial.start_s), (trial.end_s - trial.start_s) / unit_s) for trial in shown]
        rows[0].broken_barh(spans, (1.6, 0.8), color=colour, linewidth=0, antialiased=False)
        keys += [Patch(color=colour, label=name)] * bool(spans)
    for right, marker, colour in ((True, "|", _GOOD), (None, "|", _GREY), (False, "x", _BAD)):
        times = [when(choice.time_s) for choice in ride.choices if choice.right is right]
        rows[0].plot(times, np.ones(len(times)), marker, color=colour, ms=9, mew=1.6)
    if eeg := ride.eeg:
        firsts = np.flatnonzero(np.append(True, np.diff(eeg.firsts) != eeg.counts[:-1]))
        lengths = np.add.reduceat(eeg.counts, firsts) / eeg.rate_hz / unit_s
        heard = list(zip(map(when, eeg.starts_s[firsts]), lengths, strict=True))
        rows[0].broken_barh(heard, (-0.15, 0.3), color=_PATH, linewidth=0)
    rows[0].set(ylim=(-0.5, 2.5), xlim=(0, span_s / unit_s))
    rows[0].set_yticks(range(3), ["EEG", "Selections", "State"])
    if len(speeds):
        times_s, speeds_m_s = speeds[:: len(speeds) // _MOST_POINTS + 1].T
        rows[1].plot((times_s - start_s) / unit_s, speeds_m_s, color=_PATH)
        rows[1].set(ylabel="Speed (m/s)", ylim=(0, None))
    rows[-1].set_xlabel(f"Time from the start of the log ({unit})")
    if keys:
        figure.legend(handles=keys, loc="outside upper right", ncols=len(keys))
    return figure
