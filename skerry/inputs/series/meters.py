"""Loads given as energy: per interval, or as a meter's running total."""

from dataclasses import replace

import numpy as np

from skerry.campaign.sources import SeriesFile
from skerry.inputs.context import Context
from skerry.inputs.timing.gaps import in_long_gap, interpolate
from skerry.inputs.timing.grid import Grid
from skerry.inputs.types import Floats


def is_running_total(
    written: Floats, is_energy: bool, options: SeriesFile, context: Context
) -> bool:
    """The campaign's `cumulative`, or else whether energies keep rising (in either row order)."""
    stated: bool | None = getattr(options, "cumulative", None)
    if stated and not is_energy:
        raise context.error(
            "a running total needs a unit of energy", context.setting("unit", "kWh")
        )
    if stated is not None:
        return stated
    changes = np.diff(written[~np.isnan(written)])
    falls, rises = sorted((np.count_nonzero(changes < 0), np.count_nonzero(changes > 0)))
    if rises <= max(5, 0.3 * len(changes)) or falls > 0.1 * rises:
        return False
    is_steady = falls <= 0.005 * rises
    if is_energy and not is_steady:
        raise context.error(
            f"the energy rises in {rises:,} rows and falls in only {falls:,}, so it may be a "
            "running total that is reset",
            "If it is energy per row, write false instead. " + context.setting("cumulative", True),
        )
    if is_energy:
        context.assume(
            "the load keeps rising and is read as a meter's running total",
            context.setting("cumulative", True),
        )
    elif is_steady:
        context.warn(
            "the load keeps rising like a meter's running total, but is read as a power",
            "If it is a total: " + context.setting("unit", "kWh"),
        )
    return is_energy


def from_totals(grid: Grid, totals: Floats, context: Context) -> tuple[Grid, Floats]:
    """Mean power between readings, which are already divided by the step."""
    if np.count_nonzero(~np.isnan(totals)) < 2:
        raise context.error("a meter's running total needs two readings or more")
    power = np.diff(interpolate(totals))
    unknown = in_long_gap(totals, grid.step_s)
    known = np.flatnonzero(~np.isnan(totals))
    unknown[: known[0]] = unknown[known[-1] + 1 :] = True
    if lacking := np.count_nonzero(np.isnan(totals) & ~unknown):
        context.assume(f"{lacking:,} missing reading(s) are interpolated, which keeps the energy")
    if (power < 0).any():
        context.warn(
            f"the meter runs back in {(power < 0).sum():,} step(s), which count as missing"
        )
    power[unknown[1:] | unknown[:-1] | (power < 0)] = np.nan
    return replace(grid, count=grid.count - 1), power


def check_steady_step(values: Floats, grid: Grid, context: Context) -> None:
    """Energy per row means nothing if the rows' intervals change along the file."""
    known = np.flatnonzero(~np.isnan(values))
    between = np.diff(known)
    if np.count_nonzero((between[1:] > 1) & (between[1:] == between[:-1])) > max(
        10, len(known) // 50
    ):
        raise context.error(
            f"it gives energy per row, but not all rows are {grid.step_s // 60} minutes apart",
            "Split it where the step changes, and list the parts as its files.",
        )
