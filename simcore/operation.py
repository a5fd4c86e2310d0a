"""Running designs through a record: from a given charge, or so that it ends where it began."""

from typing import NamedTuple

import numpy as np

from simcore import kernel
from simcore.arrays import Floats, Ints, ratio
from simcore.blocks import assign, pick, whole_blocks
from simcore.dispatch import Flows
from simcore.kernel import Plant, Steps, Totals, Trace, Work
from simcore.lanes import WIDTH
from simcore.storage import Charge
from simcore.wear import CycleLife

_WARM_UP_SHARE = 16
_MOST_PASSES = 16
_CLOSED = 1e-9
"""A record counts as cyclic once start and end differ by less than this share of capacity."""


class Operation(NamedTuple):
    """One pass of each design through the whole record."""

    start: Charge
    end: Charge
    totals: Totals
    damage: Floats


def operate(steps: Steps, plant: Plant, wear: CycleLife | None, start: Charge | None) -> Operation:
    """Dispatch the designs from `start`, or cyclically if that is None."""
    work = Work.room_for(len(steps.step_h))
    if start is not None:
        return _pass(steps, plant, wear, start, work)

    # A battery forgets its past whenever it fills or empties, so the last weeks alone nearly
    # always give the charge at which the record ends. Only the other designs need more passes.
    rating = plant.battery.rating
    warm_up = len(steps.step_h) - len(steps.step_h) // _WARM_UP_SHARE
    guess = _pass(steps, plant, wear, Charge(rating.full_kwh), work, first_step=warm_up).end
    result = _pass(steps, plant, wear, guess, work)

    last_drift_kwh = np.zeros_like(rating.full_kwh)
    for attempt in range(1, _MOST_PASSES):
        drift_kwh = result.end.stored_kwh - result.start.stored_kwh
        rows = np.flatnonzero(np.abs(drift_kwh) > _CLOSED * rating.full_kwh)
        if not len(rows):
            break
        level_kwh = result.end.stored_kwh
        if attempt % 2 == 0:
            level_kwh = level_kwh + _drift_to_come(drift_kwh, last_drift_kwh)
        guess = Charge(np.clip(level_kwh, rating.floor_kwh, rating.full_kwh))
        assign(result, rows, _pass(steps, pick(plant, rows), wear, pick(guess, rows), work))
        last_drift_kwh = drift_kwh
    return result


def _drift_to_come(drift: Floats, drift_before: Floats) -> Floats:
    """Aitken's estimate of how far further passes would move the level.

    A store so large that it never fills or empties drifts by the same amount in every pass. The
    estimate is then huge, and takes it straight to the bound that it would reach in the end.
    """
    shrink = ratio(drift * np.sign(drift_before), np.abs(drift_before)).clip(0.0, 1.0 - 1e-15)
    return drift * shrink / (1.0 - shrink)


def trace(steps: Steps, plant: Plant, start: Charge) -> Trace:
    """Every step of the first design, from the kernel that gave its totals."""
    size = len(steps.step_h) * WIDTH
    block = Trace(
        Flows(*(np.empty(size) for _ in Flows._fields)),
        Charge(*(np.empty(size) for _ in Charge._fields)),
    )
    first = np.zeros(1, np.int64)
    work = Work.room_for(len(steps.step_h))
    _pass(steps, pick(plant, first), None, pick(start, first), work, into=block)
    return pick(block, np.arange(0, size, WIDTH))


def _pass(
    steps: Steps,
    plant: Plant,
    wear: CycleLife | None,
    start: Charge,
    work: Work,
    first_step: int = 0,
    into: Trace | None = None,
) -> Operation:
    size = len(start.stored_kwh)
    padded: Ints = whole_blocks(np.arange(size))
    charge = pick(start, padded)
    totals = Totals(*np.zeros((len(Totals._fields), len(padded))))
    damage = np.zeros(len(padded))
    counted = damage[:0] if first_step else damage
    kernel.run(steps, first_step, pick(plant, padded), charge, totals, wear, counted, work, into)
    return pick(Operation(pick(start, padded), charge, totals, damage), slice(size))
