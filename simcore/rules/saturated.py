"""Sizing a battery from the saturated integral of its power (Belouda et al. 2016, section 2.4)."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats


class Lull(NamedTuple):
    """The deepest drawdown: its energy, and the time from the last full store to its bottom."""

    depth_kwh: float
    hours: float


def drawdown_kwh(
    net_load_kw: Floats,
    step_h: Floats | float,
    charge_efficiency: float,
    discharge_efficiency: float,
) -> Floats:
    """How far below full an unlimited store is after each step. It starts full and spills."""
    drawn_kw = np.maximum(net_load_kw / discharge_efficiency, net_load_kw * charge_efficiency)
    level_kwh = np.cumsum(drawn_kw * step_h)
    return level_kwh - np.minimum.accumulate(level_kwh).clip(max=0.0)


def worst_lull(drawdown: Floats, step_h: Floats) -> Lull:
    bottom = int(np.argmax(drawdown))
    full = np.flatnonzero(drawdown[: bottom + 1] == 0)
    first = full[-1] + 1 if len(full) else 0
    return Lull(float(drawdown[bottom]), float(step_h[first : bottom + 1].sum()))


def whole_units(amount: float, each: float) -> int:
    """The least number of units that make up `amount`; rounding error does not add one."""
    return int(np.ceil(amount / each - 1e-9))
