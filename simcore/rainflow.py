"""Rainflow counting by the three-point rule of ASTM E1049-85, section 5.4.4.

Reversals are found for a whole block at once while it is dispatched. Only they are kept, and the
counting then runs over each design's own short list.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.arrays import Floats, Ints, Lanes
from simcore.blocks import put, take
from simcore.jit import inline, kernel
from simcore.lanes import WIDTH, bits, splat, where

CHUNK = 64
"""Steps dispatched between two searches for reversals; the buffers stay in the first cache."""


class Cycles(NamedTuple):
    """Counted cycles: their range, their mean level, and 1 for a whole or 0.5 for a half."""

    depth: Floats
    mean: Floats
    weight: Floats

    @staticmethod
    def room_for(points: int) -> "Cycles":
        return Cycles(*np.empty((3, points + WIDTH)))


class Reversals(NamedTuple):
    """Working space in which a block's reversals are collected."""

    levels: Floats
    """The latest chunk of levels, step by step, `WIDTH` values to a step."""
    turned: Ints
    heading: Floats
    """Each lane's last level, then its last change that was not zero."""
    points: Floats
    """A row of reversals for each lane."""
    found: Ints

    @staticmethod
    def room_for(steps: int) -> "Reversals":
        return Reversals(
            np.empty(CHUNK * WIDTH),
            np.empty(CHUNK, np.int64),
            np.empty(2 * WIDTH),
            np.empty((WIDTH, steps + 2)),
            np.empty(WIDTH, np.int64),
        )


@inline
def begin(reversals: Reversals, level: Lanes) -> None:
    """Start a block's series at `level`."""
    put(reversals.heading, 0, level)
    for lane in range(WIDTH):
        reversals.heading[WIDTH + lane] = 0.0
        reversals.points[lane, 0] = reversals.heading[lane]
        reversals.found[lane] = 1


@inline
def extend(reversals: Reversals, steps: int) -> None:
    """Add the reversals among the first `steps` rows of `reversals.levels`."""
    levels, turned, heading, points, found = reversals
    last, direction = take(heading, 0), take(heading, WIDTH)
    events = 0
    for step in range(steps):
        level = take(levels, step * WIDTH)
        change = level - last
        lanes = bits(change * direction < 0.0)
        # Always written, and kept only if some lane turned: a branch here would be a coin toss.
        put(levels, events * WIDTH, last)
        turned[np.uintp(events)] = lanes
        events += lanes != 0
        direction = where(change != 0.0, change, direction)
        last = level
    put(heading, 0, last)
    put(heading, WIDTH, direction)

    for event in range(events):
        lanes = turned[event]
        while lanes:
            lane = np.uintp(trailing_zeros(lanes))
            lanes &= lanes - 1
            points[lane, np.uintp(found[lane])] = levels[np.uintp(event * WIDTH) + lane]
            found[lane] += 1


@inline
def finish(reversals: Reversals, lane: int, cycles: Cycles) -> int:
    """End one lane's series and count it into `cycles`; return how many there are."""
    points, size = reversals.points[lane], reversals.found[lane]
    points[size] = reversals.heading[lane]
    return _count(points, size + 1, cycles)


@inline
def _note(cycles: Cycles, row: int, a: float, b: float, weight: float) -> None:
    at = np.uintp(row)  # Unsigned, so that Numba adds no code for negative indices.
    cycles.depth[at] = abs(a - b)
    cycles.mean[at] = 0.5 * (a + b)
    cycles.weight[at] = weight


@inline
def _count(points: Floats, size: int, cycles: Cycles) -> int:
    """Count alternating `points`, using their own array as the stack."""
    counted, top = 0, 1
    for i in range(1, size):
        point = points[np.uintp(i)]
        while top >= 2:
            a, b = points[np.uintp(top - 2)], points[np.uintp(top - 1)]
            if abs(point - b) < abs(b - a):
                break
            if top == 2:  # The range holds the starting point, which moves on.
                _note(cycles, counted, a, b, 0.5)
                points[0] = b
                top = 1
            else:
                _note(cycles, counted, a, b, 1.0)
                top -= 2
            counted += 1
        points[np.uintp(top)] = point
        top += 1
    for i in range(top - 1):
        _note(cycles, counted, points[i], points[i + 1], 0.5)
        counted += 1
    return counted


@kernel
def _count_series(series: Floats, reversals: Reversals, cycles: Cycles) -> int:
    begin(reversals, splat(series[0]))
    for first in range(1, len(series), CHUNK):
        steps = min(CHUNK, len(series) - first)
        for step in range(steps):
            put(reversals.levels, step * WIDTH, splat(series[first + step]))
        extend(reversals, steps)
    return finish(reversals, 0, cycles)


def count_cycles(series: Floats) -> Cycles:
    """The cycles of one series, counted by the code that the dispatch kernel uses."""
    series = np.array(series, dtype=np.float64)
    if series.ndim != 1 or not len(series):
        raise ValueError("rainflow counting needs a series of at least one value")
    cycles = Cycles.room_for(len(series) + 1)
    size = _count_series(series, Reversals.room_for(len(series)), cycles)
    real = cycles.depth[:size] > 0
    return Cycles(*(column[:size][real] for column in cycles))
