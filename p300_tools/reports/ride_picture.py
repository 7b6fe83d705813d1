"""A simulated ride, seen from above."""

import io
import math
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_core.robot import Footprint
from p300_sim.base import Base
from p300_sim.contacts import ContactKind
from p300_sim.crowd import PERSON_RADIUS_M
from p300_sim.trace import Trace
from p300_sim.world import World

_SOLID, _GREY, _CHAIR, _PEOPLE = "#3d4450", "#b4bac4", "#5b7fa6", "#d9822b"
_GOOD, _BAD = "#1a7f37", "#cf222e"
_CONTACTS = {
    ContactKind.MOVED_INTO: ("moved into a person", "X", _BAD),
    ContactKind.WALKED_INTO_STOPPED: ("walked into, at rest", "s", "#f2c744"),
    ContactKind.WALKED_INTO_MOVING: ("walked into, moving", "D", "#f2c744"),
    ContactKind.APPEARED: ("a person appeared on it", "o", "#f2c744"),
}
_SPEEDS = ListedColormap(colormaps["viridis"](np.linspace(0, 0.8, 256)))
"""Without the yellow end, which is lost on white."""
_MARGIN_M = 2.0
_NEARBY_M = 3.0
_PLOT_INCHES = (9.0, 7.5)
_MOST_FOOTPRINTS = 40


@dataclass(frozen=True)
class Scene:
    world: World
    footprint: Footprint
    goal: Pose
    tolerance_m: float


def draw(scene: Scene, trace: Trace, title: str, failure: str | None) -> Figure:
    rows, chair = trace.rows(), trace.chair
    low, high = _view(scene, rows[:, 1:3])
    width, height = (high - low) * min(_PLOT_INCHES / (high - low))
    figure = Figure(figsize=(width + 1, height + 1), dpi=150)
    axes = figure.add_axes((0, 0, width / (width + 1), height / (height + 1)))
    _draw_world(axes, scene.world)
    _draw_ends(axes, scene, rows[0, 1:3])
    _draw_footprints(axes, scene.footprint, rows)
    path = _draw_path(axes, rows)
    _draw_people(axes, chair, rows)
    _draw_contacts(axes, scene.footprint, chair)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal")

    # Offsets in inches keep the trimmings the same size whatever the shape of the view.
    bar = axes.inset_axes((1 + 0.15 / width, 0, 0.15 / width, 1))
    figure.colorbar(path, cax=bar, label="speed (m/s)")
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.5 / height),
        ncols=min(int(width / 1.9), 4),
        frameon=False,
        fontsize=9,
    )
    axes.set_title(title, pad=24, fontweight="bold", parse_math=False)
    axes.text(
        0.5,
        1 + 0.1 / height,
        _outcome(chair, failure),
        color=_BAD if failure or chair.collisions else _GOOD,
        horizontalalignment="center",
        transform=axes.transAxes,
    )
    return figure


def encode(figure: Figure, kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    content = io.BytesIO()
    figure.savefig(content, format=kind, bbox_inches="tight", pad_inches=0.2)
    return content.getvalue()


def _outcome(chair: Base, failure: str | None) -> str:
    ending = f"Failed ({failure})" if failure else "Arrived"
    collisions = f"{chair.collisions or 'no'} collision{'s' * (chair.collisions > 1)}"
    if others := len(chair.bumps) + len(chair.contacts) - chair.collisions:
        collisions += f", {others} other contact{'s' * (others > 1)}"
    time_s, length_m = chair.odometry.stamp_s, chair.path_length_m
    return f"{ending} after {time_s:.1f} s and {length_m:.1f} m, {collisions}"


def _view(scene: Scene, path: Floats) -> tuple[Floats, Floats]:
    """The corners of what is shown: the ride, and all the world if that takes little more room."""
    reach_m = scene.footprint.swing_m + _MARGIN_M
    low = np.minimum(path.min(axis=0) - reach_m, scene.goal.xy - scene.tolerance_m - 1)
    high = np.maximum(path.max(axis=0) + reach_m, scene.goal.xy + scene.tolerance_m + 1)
    bounds = scene.world.bounds
    whole_low, whole_high = np.fmin(low, bounds[:2] - 0.3), np.fmax(high, bounds[2:] + 0.3)
    if np.prod(whole_high - whole_low) < 2 * np.prod(high - low):
        low, high = whole_low, whole_high
    # A sliver would leave no room for the legend or the colour bar.
    lacking = np.maximum((high - low)[::-1] * (0.55, 0.25) - (high - low), 0)
    return low - lacking / 2, high + lacking / 2


def _draw_world(axes: Axes, world: World) -> None:
    if plan := world.plan:
        axes.set_facecolor(_GREY)
        if np.any(plan.cells == UNKNOWN):
            axes.plot([], [], "s", color=_GREY, label="unknown, so solid")
        rows, columns = plan.cells.shape
        origin = plan.origin
        placed = Affine2D().scale(plan.resolution_m).rotate(origin.yaw).translate(*origin.xy)
        axes.imshow(
            (plan.cells != FREE).astype(np.uint8) + (plan.cells == OCCUPIED),
            cmap=ListedColormap(["white", _GREY, _SOLID]),
            norm=Normalize(0, 2),
            origin="lower",
            extent=(0, columns, 0, rows),
            interpolation_stage="rgba",
            transform=placed + axes.transData,
        )
    shapes = [
        Circle(obstacle.core.coords[0], obstacle.radius_m)
        if obstacle.radius_m
        else Polygon(shapely.get_coordinates(obstacle.core.exterior))
        for obstacle in world.obstacles
    ]
    axes.add_collection(PatchCollection(shapes, color=_SOLID, linewidth=0.3))


def _draw_ends(axes: Axes, scene: Scene, start: Floats) -> None:
    goal = scene.goal
    axes.add_patch(Circle((goal.x, goal.y), scene.tolerance_m, fc=f"{_GOOD}22", ec=_GOOD, ls="--"))
    axes.plot(*start, "o", ms=8, mfc="white", mec="black", mew=1.5, zorder=5, label="start")
    label = f"goal, within {scene.tolerance_m:g} m"
    axes.plot(goal.x, goal.y, "*", ms=13, mfc=_GOOD, mec="white", mew=0.5, zorder=5, label=label)


def _draw_footprints(axes: Axes, footprint: Footprint, rows: Floats) -> None:
    """At even times, so that they crowd where the chair was slow."""
    times_s = rows[:, 0] - rows[0, 0]
    length_m = np.hypot(*np.diff(rows[:, 1:3], axis=0).T).sum()
    count = np.clip(length_m / (footprint.front_m + footprint.rear_m) / 1.2, 1, _MOST_FOOTPRINTS)
    period_s = _rounded_up(max(times_s[-1] / count, 0.1))
    chosen = [*np.searchsorted(times_s, np.arange(0, times_s[-1], period_s) - 1e-6), -1]
    outlines = [Pose(*row[1:4]).to_outer(footprint.corners) for row in rows[chosen]]
    label = f"footprint every {period_s:g} s"
    axes.add_collection(PolyCollection(outlines, fc=f"{_CHAIR}18", ec=_CHAIR, lw=0.7, label=label))
    axes.add_patch(Polygon(outlines[-1], fill=False, ec="black", lw=1.2, zorder=3))


def _rounded_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * decade >= value)


def _draw_path(axes: Axes, rows: Floats) -> LineCollection:
    legs, speeds = np.stack([rows[:-1, 1:3], rows[1:, 1:3]], axis=1), np.abs(rows[1:, 4])
    moved = np.any(legs[:, 0] != legs[:, 1], axis=1)
    path = LineCollection(
        list(legs[moved]),
        array=speeds[moved],
        norm=Normalize(0, speeds.max(initial=0.1)),
        cmap=_SPEEDS,
        linewidth=2.5,
        capstyle="round",
        zorder=4,
    )
    axes.add_collection(path)
    return path


def _draw_people(axes: Axes, chair: Base, rows: Floats) -> None:
    """The tracks of those who came near, during the ride, with an arrow where they were nearest."""
    if not chair.crowd:
        return
    times_s, label = rows[:, 0] + chair.recording_ahead_s, "pedestrian"
    for person in chair.crowd.tracks:
        walk = chair.crowd.walk(person, times_s)
        walk = walk[during := np.isfinite(walk[:, 0])]
        distances_m = np.hypot(*(walk - rows[during, 1:3]).T)
        if distances_m.min(initial=np.inf) > _NEARBY_M:
            continue
        axes.plot(*walk.T, color=_PEOPLE, lw=0.9, alpha=0.55, label=label)
        label, nearest = "", int(np.argmin(distances_m))
        dx, dy = walk[min(nearest + 4, len(walk) - 1)] - walk[max(nearest - 4, 0)]
        if math.hypot(dx, dy) < 0.02:
            axes.plot(*walk[nearest], "o", ms=4, color=_PEOPLE)
        else:
            arrow = MarkerStyle(
                ">", transform=Affine2D().scale(1.4, 0.8).rotate(math.atan2(dy, dx))
            )
            axes.plot(*walk[nearest], marker=arrow, ms=5, color=_PEOPLE)


def _draw_contacts(axes: Axes, footprint: Footprint, chair: Base) -> None:
    marks = {("hit an obstacle", "P", _BAD): [(pose.x, pose.y) for pose in chair.bumps]}
    for contact in chair.contacts:
        marks.setdefault(_CONTACTS[contact.kind], []).append(contact.person_xy)
        axes.add_patch(Circle(contact.person_xy, PERSON_RADIUS_M, fc=f"{_PEOPLE}44", ec=_PEOPLE))
    to_blame = [c.pose for c in chair.contacts if c.kind is ContactKind.MOVED_INTO]
    for pose in chair.bumps + to_blame:
        axes.add_patch(Polygon(pose.to_outer(footprint.corners), fill=False, ec=_BAD, zorder=3))
    for (label, marker, colour), points in marks.items():
        if points:
            axes.plot(
                *np.transpose(points),
                marker,
                ms=9 if colour == _BAD else 6,
                mfc=colour,
                mec="black",
                mew=0.6,
                zorder=6,
                label=f"{label} ({len(points)})",
            )
