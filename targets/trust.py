"""How far a compact profile's figures lie from the whole record's."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats


class Tolerance(NamedTuple):
    """How a metric's error is measured, and how large it may be in a profile fit to size on."""

    relative: bool
    """Otherwise the error is a plain difference."""
    median: float = np.inf
    p95: float = np.inf


TOLERANCES = {
    "storage_need_kwh": Tolerance(True, median=0.015, p95=0.05),
    "lpsp": Tolerance(False, p95=0.005),
    "battery_life_years": Tolerance(True, median=0.05),
    "fuel_l_per_year": Tolerance(True, p95=0.03),
    "capacity_shortage": Tolerance(False, p95=0.005),
    "battery_throughput_kwh_per_year": Tolerance(True),
    "npc": Tolerance(True),
}


def tolerance(column: str) -> Tolerance:
    """A quantile over the years has that of its metric."""
    return TOLERANCES.get(_metric(column), Tolerance(True))


def _metric(column: str) -> str:
    return re.sub(r"_q\d[\d_]*$", "", column)


def errors(
    profile: Mapping[str, Floats], record: Mapping[str, Floats], floors: Mapping[str, float] = {}
) -> dict[str, Floats]:
    """Each design's signed error, by metric. Positive means that the profile's figure is higher.

    A relative error is a share of the true figure, or of the metric's floor if that is more.
    """
    return {
        name: (found - record[name])
        / (
            _divisor(record[name], floors.get(_metric(name), 0.0))
            if tolerance(name).relative
            else 1
        )
        for name, found in profile.items()
    }


def _divisor(true: Floats, floor: float) -> Floats:
    """Where it would be zero, the mean over the designs."""
    size = np.maximum(np.abs(true), floor)
    return np.where(size > 1e-6, size, size.mean() or 1.0)


def summary(signed: Mapping[str, Floats]) -> dict[str, dict[str, float]]:
    """The median and 95th percentile of each metric's absolute error."""
    return {
        name: dict(zip(("median", "p95"), np.percentile(np.abs(e), [50, 95]).tolist(), strict=True))
        for name, e in signed.items()
    }


def worst(*summaries: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    return {
        name: {key: max(each[name][key] for each in summaries) for key in found}
        for name, found in summaries[0].items()
    }


def beyond_tolerance(summarised: Mapping[str, Mapping[str, float]], margin: float = 1) -> list[str]:
    """The metrics on which a profile should not be relied, were its errors `margin` times these."""
    return [
        name
        for name, found in summarised.items()
        if any(margin * error > getattr(tolerance(name), key) for key, error in found.items())
    ]
