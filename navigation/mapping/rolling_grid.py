"""An occupancy grid that is built from laser scans and travels with the chair."""

import math

import cv2
import numba
import numpy as np
from numpy.typing import NDArray

from navigation.mapping.window import scrolled
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.scan import Scan

Cells = NDArray[np.int8]
Mask = NDArray[np.bool_]

_SLACK = 0.06
"""How far the chair may stray from the centre before the grid scrolls, as a share of its side."""
_MOST_HITS = 500
_NOISE_M, _OUTNUMBERED = 0.028, 6
_X, _Y, _HITS, _DOUBTED = range(4)
_SHIFT = 4  # Fractional bits of OpenCV's vertices.


class RollingGrid:
    """Remembers what has left the laser's view, until it scrolls off the edge.

    An occupied cell also keeps the mean of its hits. A door leaves the chair a few centimetres,
    so the cell's centre would not do.
    """

    def __init__(self, side_m: float, resolution_m: float) -> None:
        self._side = round(side_m / resolution_m)
        self._resolution_m = resolution_m
        self._cells = np.full((self._side, self._side), UNKNOWN, np.int8)
        self._spots = np.zeros((self._side, self._side, 4), np.float32)
        """Of each occupied cell: the mean hit within it, how many, and if it was seen through."""
        self._corner = np.full(2, -(self._side // 2))

    def update(self, scan: Scan, chair: Pose, mount: Pose, moving: Mask | None = None) -> Grid:
        """Adds a scan that was taken with the chair at `chair`, and returns the map.

        Args:
            moving: For each beam, whether what it hit is to be left out.
        """
        self.follow(chair)
        laser = chair.compose(mount)
        self._mark_free(scan, laser)
        _see_through(
            self._cells,
            self._spots,
            np.flatnonzero(self._cells == OCCUPIED),
            self._in_cells(laser.xy),
            laser.yaw + scan.first_angle_rad,
            scan.step_rad,
            np.minimum(scan.ranges_m, scan.max_range_m),
            self._resolution_m,
        )
        ends = scan.ends(laser)
        _add_hits(
            self._cells, self._spots, self._in_cells(ends if moving is None else ends[~moving])
        )
        x, y = self._corner * self._resolution_m
        return Grid(self._cells.copy(), self._resolution_m, (float(x), float(y)))

    def points(self, centre: Floats, reach_m: float) -> Floats:
        """The obstacles in the square that reaches so far from `centre`, of shape (n, 2)."""
        found = _gather(
            self._cells,
            self._spots,
            self._in_cells(centre),
            reach_m / self._resolution_m,
            _NOISE_M / self._resolution_m,
        )
        return (found + self._corner) * self._resolution_m

    def nearest(self, places: Floats, reach_m: float) -> Floats:
        """The nearest obstacle to each of `places`; NaN where none is within reach."""
        found = _nearest(
            self._cells, self._spots, self._in_cells(places), reach_m / self._resolution_m
        )
        return (found + self._corner) * self._resolution_m

    def vacate(self, outline: Floats) -> None:
        """Frees what is unknown within a polygon, of shape (corners, 2)."""
        corners = self._in_cells(outline)
        top, stop = max(int(corners[:, 1].min()), 0), max(int(corners[:, 1].max()) + 1, 1)
        rows = self._cells[min(top, self._side - 1) : stop]
        inside = np.zeros(rows.shape, np.uint8)
        vertices = np.rint((corners - [0.5, top + 0.5]) * 2**_SHIFT).astype(np.int32)
        cv2.fillPoly(inside, [vertices], 1, shift=_SHIFT)
        rows += inside.view(np.int8) & (rows == UNKNOWN).view(np.int8)

    def erase(self, places: Floats) -> None:
        """Frees the cells at `places`, of shape (n, 2)."""
        index = np.floor(self._in_cells(places)).astype(int)
        index = index[np.all((index >= 0) & (index < self._side), axis=1)]
        self._cells[index[:, 1], index[:, 0]] = FREE

    def forget_beyond(self, centre: Floats, reach_m: float) -> None:
        (x, y), (rows, columns) = self._in_cells(centre), np.ogrid[: self._side, : self._side]
        self._cells[np.hypot(columns - x, rows - y) > reach_m / self._resolution_m] = UNKNOWN

    def _in_cells(self, points: Floats) -> Floats:
        return points / self._resolution_m - self._corner

    def follow(self, chair: Pose) -> None:
        corner = np.floor(chair.xy / self._resolution_m).astype(int) - self._side // 2
        shift = (corner - self._corner)[::-1]
        if np.abs(shift).max() > _SLACK * self._side:
            self._cells = scrolled(self._cells, shift, UNKNOWN)
            self._spots = scrolled(self._spots, shift, 0)
            self._corner = corner

    def _mark_free(self, scan: Scan, laser: Pose) -> None:
        """Fills the scan's outline: tracing each beam would leave wedges between far beams."""
        ranges_m = np.minimum(scan.ranges_m, min(scan.max_range_m, self._side * self._resolution_m))
        beside = np.concatenate([ranges_m[:1], ranges_m, ranges_m[-1:]])
        free_m = np.fmin(np.fmin(beside[:-2], beside[2:]), ranges_m) - 1.5 * self._resolution_m
        if not np.any(free_m > 0):
            return
        outline = np.vstack([np.fmax(free_m, 0)[:, None] * scan.directions, [0, 0]])
        self.vacate(laser.to_outer(outline))


@numba.njit(cache=True)
def _see_through(
    cells: Cells,
    spots: NDArray[np.float32],
    occupied: NDArray[np.int64],
    laser: Floats,
    first_rad: float,
    step_rad: float,
    ranges_m: Floats,
    resolution_m: float,
) -> None:
    """Frees an obstacle that two scans running have seen past, so one lost return erases nothing.

    The beams on both its sides must pass, or one that grazes a wall would erase it.
    """
    for cell in occupied:
        row, column = divmod(cell, cells.shape[1])
        x, y = column + spots[row, column, _X], row + spots[row, column, _Y]
        distance_m = math.hypot(x - laser[0], y - laser[1]) * resolution_m
        beam = ((math.atan2(y - laser[1], x - laser[0]) - first_rad) % math.tau) / step_rad
        if beam > len(ranges_m) - 1:
            continue
        spread = (0.012 + 0.005 * distance_m) / max(distance_m, 0.02) / step_rad
        first = max(math.floor(beam - spread), 0)
        last = min(math.ceil(beam + spread), len(ranges_m) - 1)
        passed = False
        for index in range(first, last + 1):
            if ranges_m[index] <= 1.01 * distance_m + 0.015:
                passed = False
                break
            passed |= not math.isnan(ranges_m[index])
        if passed and spots[row, column, _DOUBTED]:
            cells[row, column] = FREE
        spots[row, column, _DOUBTED] = passed


@numba.njit(cache=True)
def _add_hits(cells: Cells, spots: NDArray[np.float32], hits: Floats) -> None:
    for index in range(len(hits)):
        x, y = hits[index, 0], hits[index, 1]
        if 0 <= x < cells.shape[1] and 0 <= y < cells.shape[0]:
            row, column = int(y), int(x)
            earlier = spots[row, column, _HITS] if cells[row, column] == OCCUPIED else 0.0
            count = min(earlier + 1, _MOST_HITS)
            spots[row, column, _X] += (x - column - spots[row, column, _X]) / count
            spots[row, column, _Y] += (y - row - spots[row, column, _Y]) / count
            spots[row, column, _HITS], spots[row, column, _DOUBTED] = count, 0
            cells[row, column] = OCCUPIED


@numba.njit(cache=True, inline="always")
def _is_noise(
    cells: Cells, spots: NDArray[np.float32], row: int, column: int, noise: float
) -> bool:
    """Whether a cell holds only the stray hits of a surface next door, which would narrow a gap."""
    for r in range(max(row - 1, 0), min(row + 2, cells.shape[0])):
        for c in range(max(column - 1, 0), min(column + 2, cells.shape[1])):
            more = spots[r, c, _HITS] >= _OUTNUMBERED * spots[row, column, _HITS]
            if more and cells[r, c] == OCCUPIED:
                dx = c - column + spots[r, c, _X] - spots[row, column, _X]
                dy = r - row + spots[r, c, _Y] - spots[row, column, _Y]
                if dx * dx + dy * dy < noise * noise:
                    return True
    return False


@numba.njit(cache=True)
def _gather(
    cells: Cells, spots: NDArray[np.float32], centre: Floats, reach: float, noise: float
) -> Floats:
    rows = range(max(int(centre[1] - reach), 0), min(int(centre[1] + reach) + 1, cells.shape[0]))
    columns = range(max(int(centre[0] - reach), 0), min(int(centre[0] + reach) + 1, cells.shape[1]))
    found, count = np.empty((len(rows) * len(columns), 2)), 0
    for row in rows:
        for column in columns:
            if cells[row, column] == OCCUPIED and not _is_noise(cells, spots, row, column, noise):
                found[count, 0] = column + spots[row, column, _X]
                found[count, 1] = row + spots[row, column, _Y]
                count += 1
    return found[:count]


@numba.njit(cache=True)
def _nearest(cells: Cells, spots: NDArray[np.float32], places: Floats, reach: float) -> Floats:
    """Searches ever wider square rings of cells."""
    found = np.full((len(places), 2), np.nan)
    for index in range(len(places)):
        x, y = places[index, 0], places[index, 1]
        if not (0 <= x < cells.shape[1] and 0 <= y < cells.shape[0]):
            continue
        least, ring = reach * reach, 0
        while ring <= 1 or (ring - 1) ** 2 < least:
            for row in range(max(int(y) - ring, 0), min(int(y) + ring + 1, cells.shape[0])):
                stride = 1 if abs(row - int(y)) == ring else 2 * ring
                for column in range(int(x) - ring, int(x) + ring + 1, stride):
                    if 0 <= column < cells.shape[1] and cells[row, column] == OCCUPIED:
                        spot_x, spot_y = (
                            column + spots[row, column, _X],
                            row + spots[row, column, _Y],
                        )
                        squared = (spot_x - x) ** 2 + (spot_y - y) ** 2
                        if squared < least:
                            least, found[index, 0], found[index, 1] = squared, spot_x, spot_y
            ring += 1
    return found
