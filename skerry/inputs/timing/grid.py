"""Rows from one or more files on one regular grid of time."""

from dataclasses import dataclass

import numpy as np

from skerry.inputs.context import Context
from skerry.inputs.timing.dates import DAY_S
from skerry.inputs.timing.intervals import commonest, show_time
from skerry.inputs.types import Floats, Integers

MAX_STEPS = 20_000_000
"""Limit on a record: 38 years of minutes."""


@dataclass(frozen=True)
class Grid:
    """`count` equal steps from `first_s` (UTC seconds from 1970)."""

    first_s: int
    step_s: int
    count: int

    @property
    def span_s(self) -> int:
        return self.count * self.step_s

    @property
    def end_s(self) -> int:
        return self.first_s + self.span_s

    @property
    def holds_a_year(self) -> bool:
        """True up to two days short, since many years of data lack a leap day or their last."""
        return self.span_s >= 363 * DAY_S

    def starts(self) -> Integers:
        return self.first_s + self.step_s * np.arange(self.count)

    def describe(self) -> str:
        return f"{show_time(self.first_s)} to {show_time(self.end_s)} UTC"


def check_length(grid: Grid, context: Context) -> None:
    if grid.count > MAX_STEPS:
        raise context.error(
            f"{grid.describe()} makes {grid.count:,} steps, and the limit is {MAX_STEPS:,}",
            "Look for a mistyped year, or use longer steps.",
        )


def to_grid(
    start_s: Integers, step_s: int, columns: dict[str, Floats], context: Context
) -> tuple[Grid, dict[str, Floats]]:
    """Put each row in the nearest step. Rows in one step are averaged; empty steps are NaN."""
    phase_s = commonest(start_s % step_s)
    slots = (start_s - phase_s + (step_s - 1) // 2) // step_s
    grid = Grid(int(slots.min()) * step_s + phase_s, step_s, int(slots.max() - slots.min()) + 1)
    check_length(grid, context)
    slots -= slots.min()
    if moved := np.count_nonzero(start_s % step_s != phase_s):
        (context.warn if moved > len(slots) / 20 else context.assume)(
            f"{moved:,} row(s) lie off the usual {step_s // 60}-minute step and count towards "
            "the nearest one"
        )
    if (np.diff(slots) <= 0).any():
        _check_repeats(start_s, next(iter(columns.values())), context)
    return grid, {
        name: _mean_by_slot(slots, values, grid.count) for name, values in columns.items()
    }


def _mean_by_slot(slots: Integers, values: Floats, count: int) -> Floats:
    known = ~np.isnan(values)
    rows = np.bincount(slots[known], minlength=count)
    totals = np.bincount(slots[known], values[known], minlength=count)
    return np.divide(totals, rows, out=np.full(count, np.nan), where=rows > 0)


def _check_repeats(start_s: Integers, values: Floats, context: Context) -> None:
    order = np.argsort(start_s, kind="stable")
    repeated = np.diff(start_s[order]) == 0
    differing = repeated & (np.abs(np.diff(values[order])) > 0)
    if differing.sum() > max(6, len(start_s) // 50):
        raise context.error(
            f"{differing.sum():,} times appear again with another value, first "
            f"{show_time(start_s[order][differing.argmax()])} UTC",
            "Keep one site or meter in the file, with a 24-hour clock or AM and PM.",
        )
    if repeated.any():
        (context.warn if differing.any() else context.assume)(
            f"{repeated.sum():,} row(s) repeat a time, first "
            f"{show_time(start_s[order][repeated.argmax()])} UTC; the mean of each time is used"
        )
    elif (np.diff(start_s) < 0).any():
        context.assume("the rows are not in order of time, and are sorted")
