"""Running designs through a record: from given levels, or so that it ends where it began."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore import kernel
from simcore.arrays import Floats, Ints, ratio
from simcore.blocks import assign, pick, whole_blocks
from simcore.kernel import Plant, Steps, Tally, Trace, Work
from simcore.state import State
from simcore.totals import Totals
from simcore.wear import Damage, Wear

_WARM_UP_SHARE = 16
_MOST_PASSES = 16
_CLOSED = 1e-9
"""A record counts as cyclic once start and end differ by less than this share of capacity."""
_NO_TRACE = Trace.room_for(0)


class Operation(NamedTuple):
    """One pass of each design through the whole record."""

    start: State
    end: State
    totals: Totals
    unmet_to_date_kwh: Floats
    """A row for each design, and a column for the end of each year of the record."""
    damage: Damage


class Start(NamedTuple):
    """How the battery and the tank begin: at a share of their capacity, or None for cyclic."""

    soc: float | None
    tank_level: float | None
    slack_kwh: float = 0.0
    """A generator that switches on and off may have no exact cycle; this close will do."""


@dataclass(frozen=True)
class Runner:
    steps: Steps
    marks: Ints
    """The first step of each year of the record, and then its length."""
    wear: Wear | None

    @cached_property
    def _work(self) -> Work:
        return Work.room_for(len(self.steps.step_h) if self.wear else 0)

    def operate(self, plant: Plant, start: Start) -> Operation:
        low, high = _bounds(plant, start)
        full = _state(plant, high, None)
        if np.array_equal(low, high):
            return self._pass(plant, full)

        # A store forgets its past whenever it fills or empties, so the last weeks alone nearly
        # always give the level at which the record ends. Only the other designs need more passes.
        length = self.marks[-1]
        end = self._pass(plant, full, np.array([length - length // _WARM_UP_SHARE, length])).end
        result = self._pass(plant, _state(plant, _levels(end).clip(low, high), end))

        close = _CLOSED * high + np.array([[start.slack_kwh], [0.0]])
        last_drift = np.zeros_like(high)
        for attempt in range(1, _MOST_PASSES + 1):
            levels = _levels(result.end)
            drift = (levels - _levels(result.start)) * (low < high)
            unsettled = np.abs(drift) > close
            if start.soc is None:
                unsettled[0] |= (
                    np.abs(result.end.available_kwh - result.start.available_kwh) > close[0]
                )
            if attempt == _MOST_PASSES:  # No cycle was found. Starting empty gives nothing free.
                unsettled &= drift < 0
                levels = np.where(unsettled, low, _levels(result.start))
            elif attempt % 2 == 0:
                levels = levels + _drift_to_come(drift, last_drift) * unsettled
            if not len(rows := np.flatnonzero(unsettled.any(axis=0))):
                break
            guess = _state(plant, levels.clip(low, high), result.end)
            assign(result, rows, self._pass(pick(plant, rows), pick(guess, rows)))
            last_drift = drift
        return result

    def trace(self, plant: Plant, start: State) -> Trace:
        """Every step of the first design, from the kernel that gave its totals."""
        length = len(self.steps.step_h)
        into = Trace.room_for(length)
        self._pass(pick(plant, slice(1)), pick(start, slice(1)), trace=into)
        return pick(into, slice(length))

    def _pass(
        self, plant: Plant, start: State, part: Ints | None = None, trace: Trace = _NO_TRACE
    ) -> Operation:
        """Through the record, or without counting cycles through the `part` between two marks."""
        size, marks = len(start.stored_kwh), self.marks if part is None else part
        rows = whole_blocks(np.arange(size))
        state, damage = pick(start, rows), Damage(*np.zeros((2, len(rows) if part is None else 0)))
        tally = Tally(Totals.fresh(len(rows)), np.empty((len(marks) - 1, len(rows))), damage, trace)
        kernel.run(self.steps, marks, pick(plant, rows), self.wear, state, tally, self._work)
        to_date = tally.unmet_by_mark_kwh.T
        return pick(Operation(pick(start, rows), state, tally.totals, to_date, damage), slice(size))


def _bounds(plant: Plant, start: Start) -> tuple[Floats, Floats]:
    """The least and greatest first level: a row for the battery, and one for the tank."""
    rating = plant.battery.rating
    none = np.zeros_like(rating.full_kwh)
    low = np.array([rating.floor_kwh, none])
    high = np.array([rating.full_kwh, plant.chain.tank_kg if plant.chain else none])
    for store, share in enumerate((start.soc, start.tank_level)):
        if share is not None:
            low[store] = high[store] = np.maximum(high[store] * share, low[store])
    return low, high


def _levels(state: State) -> Floats:
    return np.array([state.stored_kwh, state.hydrogen_kg])


def _state(plant: Plant, levels: Floats, like: State | None) -> State:
    """The state at these levels: as `like` where the battery's level is the same, else at rest."""
    stored_kwh, hydrogen_kg = levels
    available_kwh, charging = stored_kwh * plant.battery.available_share(), 0 * stored_kwh
    if like is not None:
        same = stored_kwh == like.stored_kwh
        available_kwh = np.where(same, like.available_kwh, available_kwh)
        charging = np.where(same, like.charging, charging)
    return State(stored_kwh, available_kwh, hydrogen_kg, charging)


def _drift_to_come(drift: Floats, drift_before: Floats) -> Floats:
    """Aitken's estimate of how far further passes would move a level.

    A store so large that it never fills or empties drifts by the same amount in every pass. The
    estimate is then huge, and takes it straight to the bound that it would reach in the end.
    """
    shrink = ratio(drift * np.sign(drift_before), np.abs(drift_before)).clip(0.0, 1.0 - 1e-15)
    return drift * shrink / (1.0 - shrink)
