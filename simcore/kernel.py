"""The compiled loop: blocks of designs outside, time inside, one dispatch rule in the middle."""

from typing import NamedTuple

import numpy as np

from simcore import rainflow
from simcore.arrays import Floats, Ints, Lanes
from simcore.blocks import put, take
from simcore.dispatch import Flows, dispatch
from simcore.jit import inline, kernel
from simcore.lanes import WIDTH, maximum, splat, where
from simcore.rainflow import CHUNK, Counter
from simcore.storage import Charge, Storage, drawn_kwh
from simcore.wear import CycleLife

NEGLIGIBLE_KW = 1e-9
"""A shortfall below this is rounding, and its step does not count as an outage."""


class Steps(NamedTuple):
    """The record. `wind_kw` and `pv_kw` have a row of per-unit output for each variant."""

    step_h: Floats
    load_kw: Floats
    wind_kw: Floats
    pv_kw: Floats


class Supply(NamedTuple):
    """For each design, which row of per-unit output it uses and how many units it has."""

    row: Ints
    units: Floats


class Plant(NamedTuple):
    """The designs, padded to whole blocks."""

    wind: Supply
    pv: Supply
    battery: Storage


class Totals(NamedTuple):
    """Sums and extremes over the steps."""

    unmet_kwh: Lanes
    unmet_h: Lanes
    spilled_kwh: Lanes
    throughput_kwh: Lanes
    drawdown_kwh: Lanes
    """How far an unlimited store that started full is now below full."""
    storage_need_kwh: Lanes


class Trace(NamedTuple):
    """Every step of one block: `WIDTH` values to a step."""

    flows: Flows
    charge: Charge


class Work(NamedTuple):
    """Working space for one block, reused for the next."""

    net_load_kw: Floats
    counter: Counter

    @staticmethod
    def room_for(steps: int) -> "Work":
        return Work(np.empty(CHUNK * WIDTH), Counter.room_for(steps))


@kernel
def run(
    steps: Steps,
    first_step: int,
    plant: Plant,
    charge: Charge,
    totals: Totals,
    wear: CycleLife | None,
    damage: Floats,
    work: Work,
    trace: Trace | None,
) -> None:
    """Dispatch every design from `first_step` on, updating `charge` and `totals` in place.

    Cycles are counted into `damage` unless that array is empty.
    """
    for block in range(0, len(charge.stored_kwh), WIDTH):
        battery = take(plant.battery, block)
        now, sums = take(charge, block), take(totals, block)
        if wear is not None:
            rainflow.begin(work.counter, now.stored_kwh)

        for start in range(first_step, len(steps.step_h), CHUNK):
            size = min(CHUNK, len(steps.step_h) - start)
            for i in range(size):
                put(work.net_load_kw, i * WIDTH, splat(steps.load_kw[np.uintp(start + i)]))
            _subtract(work.net_load_kw, steps.wind_kw, plant.wind, block, start, size)
            _subtract(work.net_load_kw, steps.pv_kw, plant.pv, block, start, size)

            for i in range(size):
                step_h = steps.step_h[np.uintp(start + i)]
                net_load_kw = take(work.net_load_kw, i * WIDTH)
                flows, after = dispatch(net_load_kw, step_h, battery, now)
                sums = _add(sums, flows, now, after, battery, net_load_kw, step_h)
                now = after
                if wear is not None:
                    rainflow.note(work.counter, i, now.stored_kwh)
                if trace is not None:
                    put(trace, (start + i) * WIDTH, Trace(flows, now))

            if wear is not None and len(damage):
                rainflow.extend(work.counter, size)

        put(charge, block, now)
        put(totals, block, sums)
        if wear is not None and len(damage):
            for lane in range(WIDTH):
                full_kwh = plant.battery.rating.full_kwh[block + lane]
                damage[block + lane] = _damage(wear, work, lane, full_kwh) if full_kwh else 0.0


@inline
def _subtract(
    net_load_kw: Floats, per_unit_kw: Floats, supply: Supply, block: int, start: int, size: int
) -> None:
    """Take one source's output off a chunk of net load."""
    shared = True
    for lane in range(WIDTH):
        shared &= supply.row[block + lane] == supply.row[block]
    if shared:
        series, units = per_unit_kw[supply.row[block]], take(supply.units, block)
        for i in range(size):
            output_kw = units * series[np.uintp(start + i)]
            put(net_load_kw, i * WIDTH, take(net_load_kw, i * WIDTH) - output_kw)
    else:
        for lane in range(WIDTH):
            series, count = per_unit_kw[supply.row[block + lane]], supply.units[block + lane]
            for i in range(size):
                net_load_kw[np.uintp(i * WIDTH + lane)] -= count * series[np.uintp(start + i)]


@inline
def _add(
    sums: Totals,
    flows: Flows,
    before: Charge,
    after: Charge,
    battery: Storage,
    net_load_kw: Lanes,
    step_h: float,
) -> Totals:
    drawdown_kwh = maximum(sums.drawdown_kwh + drawn_kwh(battery.rating, net_load_kw, step_h), 0.0)
    return Totals(
        sums.unmet_kwh + flows.unmet_kw * step_h,
        where(flows.unmet_kw > NEGLIGIBLE_KW, sums.unmet_h + step_h, sums.unmet_h),
        sums.spilled_kwh + flows.spilled_kw * step_h,
        sums.throughput_kwh + maximum(before.stored_kwh - after.stored_kwh, 0.0),
        drawdown_kwh,
        maximum(sums.storage_need_kwh, drawdown_kwh),
    )


@inline
def _damage(wear: CycleLife, work: Work, lane: int, full_kwh: float) -> float:
    """The damage done by one lane's cycles, taken a vector of cycles at a time."""
    counter, share, parts = work.counter, 1.0 / full_kwh, splat(0.0)
    whole, left = rainflow.pair(counter, lane)
    for firsts, seconds, size, weight in (
        (counter.firsts, counter.seconds, whole, 1.0),
        (left, left[1:], len(left) - 1, 0.5),
    ):
        for at in range(0, size, WIDTH):
            a, b = take(firsts, at) * share, take(seconds, at) * share
            parts += weight * wear.damage(abs(a - b), 0.5 * (a + b))
    put(work.net_load_kw, 0, parts)
    total = 0.0
    for i in range(WIDTH):
        total += work.net_load_kw[i]
    return total
