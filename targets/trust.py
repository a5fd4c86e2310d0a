"""How far a compact profile's figures lie from the whole record's."""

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
    "battery_throughput_kwh_per_year": Tolerance(True),
    "npc": Tolerance(True),
}


def errors(profile: Mapping[str, Floats], record: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each design's signed error, by metric. Positive means that the profile's figure is higher."""
    return {
        name: (profile[name] - record[name]) / (_divisor(record[name]) if how.relative else 1)
        for name, how in TOLERANCES.items()
        if name in record
    }


def _divisor(true: Floats) -> Floats:
    """The true figure; where that is zero, its mean over the designs."""
    return np.where(np.abs(true) > 1e-6, np.abs(true), np.abs(true).mean() or 1.0)


def summary(signed: Mapping[str, Floats]) -> dict[str, dict[str, float]]:
    """The median and 95th percentile of each metric's absolute error."""
    return {
        name: dict(zip(("median", "p95"), np.percentile(np.abs(e), [50, 95]).tolist(), strict=True))
        for name, e in signed.items()
    }


def beyond_tolerance(summarised: Mapping[str, Mapping[str, float]]) -> list[str]:
    """The metrics on which a profile should not be relied."""
    return [
        name
        for name, found in summarised.items()
        if found["median"] > TOLERANCES[name].median or found["p95"] > TOLERANCES[name].p95
    ]
