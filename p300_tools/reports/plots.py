"""The plots of a calibration report, each as an SVG data URL."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray
from sklearn.metrics import roc_curve

from bci_nodes.decoding.forecast import PATIENCE_S, Forecast
from bci_nodes.decoding.papers.repetitions import WANTED_ACCURACY, Search
from p300_core.geometry import Floats
from p300_tools.reports.pages import FAINT, as_url

_TARGET, _OTHER = "#d9541e", "#2f6fb0"
_MOST_RESPONSES = 6


def r_squared(epochs: Floats, targets: NDArray[np.bool_]) -> Floats:
    """The share of the variance at each (channel, sample) that the class explains."""
    difference = epochs[targets].mean(axis=0) - epochs[~targets].mean(axis=0)
    return targets.var() * difference**2 / epochs.var(axis=0)


@as_url
def responses(
    epochs: Floats, targets: NDArray[np.bool_], labels: Sequence[str], rate_hz: float
) -> Figure:
    shown = np.sort(np.argsort(-r_squared(epochs, targets).max(axis=1))[:_MOST_RESPONSES])
    rows = math.ceil(len(shown) / 3)
    columns = math.ceil(len(shown) / rows)
    figure = Figure((10, 0.6 + 2.1 * rows))
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    times_ms = 1000 * np.arange(epochs.shape[2]) / rate_hz
    for axes, channel in zip(grid.flat, shown, strict=False):
        axes.axhline(0, color=FAINT, linewidth=0.6)
        for kind, name, colour in ((~targets, "Non-target", _OTHER), (targets, "Target", _TARGET)):
            waves = epochs[kind, channel]
            mean, error = waves.mean(axis=0), 1.96 * waves.std(axis=0) / math.sqrt(len(waves))
            axes.fill_between(times_ms, mean - error, mean + error, color=colour, alpha=0.18, lw=0)
            axes.plot(times_ms, mean, color=colour, label=name)
        axes.set_title(labels[channel], loc="left", fontweight="bold")
        axes.margins(x=0)
    for unused in grid.flat[len(shown) :]:
        unused.set_visible(False)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supxlabel("Time after the flash (ms)", fontsize=10)
    figure.supylabel("µV, or raw counts", fontsize=10)
    return figure


@as_url
def r_squared_map(
    epochs: Floats, targets: NDArray[np.bool_], labels: Sequence[str], rate_hz: float
) -> Figure:
    values = r_squared(epochs, targets)
    figure = Figure((10, max(2.2, 0.9 + 0.13 * len(labels) + 0.08 * min(len(labels), 16))))
    axes = figure.subplots()
    image = axes.imshow(
        values,
        "magma",
        aspect="auto",
        interpolation="nearest",
        extent=(0, 1000 * epochs.shape[2] / rate_hz, len(labels) - 0.5, -0.5),
        vmin=0,
        vmax=max(values.max(), 30 / len(epochs)),  # Or noise alone would fill the scale.
    )
    axes.set_yticks(range(len(labels)), labels, fontsize=8 if len(labels) > 16 else 10)
    axes.set_xlabel("Time after the flash (ms)")
    figure.colorbar(image, label="r²", pad=0.015, aspect=figure.get_figheight() * 7)
    return figure


@as_url
def roc(scores: Floats, targets: NDArray[np.bool_]) -> Figure:
    figure = Figure((3.3, 3.1))
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], ":", color=FAINT, label="Chance")
    axes.plot(*roc_curve(targets, scores)[:2], color=_TARGET, clip_on=False)
    axes.set(
        xlabel="Non-targets taken for targets", ylabel="Targets found", xlim=(0, 1), ylim=(0, 1)
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right")
    return figure


@as_url
def accuracy(forecast: Forecast) -> Figure:
    figure = Figure((3.3, 3.1))
    axes, shares = figure.subplots(), forecast.accuracy_by_sequences
    axes.axhline(1 / forecast.options, linestyle=":", color=FAINT, label="Chance")
    axes.plot(np.arange(len(shares)) + 1, shares, "o-", color=_TARGET, ms=4, clip_on=False)
    label = f"Sequences, {forecast.sequence_s:.1f} s each"
    axes.set(xlabel=label, ylabel="Right selections", ylim=(0, 1), xticks=[1, 5, 10, 15])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="center right")
    return figure


@as_url
def search(found: Search) -> Figure:
    figure = Figure((3.3, 3.1))
    axes = figure.subplots()
    axes.axhline(WANTED_ACCURACY, linestyle=":", color=FAINT, label="Wanted")
    tried = zip(*sorted(found.accuracies.items()), strict=True)
    axes.plot(*tried, "o-", color=_OTHER, ms=4, clip_on=False, label="Tried")
    axes.plot(found.repetitions, found.accuracy, "o", color=_TARGET, clip_on=False, label="Chosen")
    axes.set(xlabel="Repetitions", ylabel="Right selections", ylim=(0, 1), xlim=(0, 21))
    axes.set_xticks([1, 5, 10, 15, 20])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="best")
    return figure


@as_url
def time_to_select(forecast: Forecast) -> Figure:
    figure = Figure((3.3, 3.1))
    axes = figure.subplots()
    longest_s = min(1.1 * np.sort(forecast.times_s)[-3], PATIENCE_S)
    times_s = np.linspace(0, longest_s, 200)
    shares = (forecast.times_s <= times_s[:, None]).mean(axis=1)
    axes.plot(times_s, shares, color=_TARGET, clip_on=False)
    axes.set(xlabel="Time from the offer (s)", ylabel="Decided", xlim=(0, longest_s), ylim=(0, 1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
