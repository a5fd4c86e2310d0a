"""Every metric, declared once. Objectives, result files, plots and docs all read this table."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from simcore.arrays import Floats, ratio

if TYPE_CHECKING:
    from simcore.evaluation import Outcome

MONEY = "currency"
"""In a unit, this stands for the campaign's currency."""


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    unit: str
    meaning: str
    compute: Callable[[Outcome], Floats | float]
    sense: Literal["min", "max"] = "min"
    """Which way is better when it is an objective."""
    needs: str | None = None
    """The campaign table without which it does not exist."""
    on_long_steps: bool = True
    """Whether a chronological profile can represent it."""


def _yearly(total: Callable[[Outcome], Floats | float]) -> Callable[[Outcome], Floats | float]:
    return lambda outcome: total(outcome) * outcome.system.per_year


def _cost_of(component: str, label: str) -> Metric:
    return Metric(
        f"npc_{component}",
        f"{label} cost",
        MONEY,
        f"The part of `npc` that falls to `[{component}]`.",
        lambda o: o.costs[component].total,
        needs=component,
    )


_DECLARED = (
    Metric(
        "npc",
        "Net present cost",
        MONEY,
        "Capital, replacements and running costs less salvage, discounted to year 0.",
        lambda o: o.npc,
    ),
    Metric(
        "lcoe",
        "Cost of energy",
        f"{MONEY}/kWh",
        "The annuity of `npc` over the energy served in a year; infinite if none is served.",
        lambda o: o.lcoe,
    ),
    Metric(
        "capex",
        "Initial cost",
        MONEY,
        "Capital spent at year 0.",
        lambda o: sum(part.capital for part in o.costs.values()),
    ),
    Metric(
        "lpsp",
        "LPSP",
        "fraction",
        "Loss of power supply probability: unmet energy over demand.",
        lambda o: np.minimum(ratio(o.operation.totals.unmet_kwh, o.system.demand_kwh), 1.0),
    ),
    Metric(
        "autonomy_h",
        "Autonomy",
        "h",
        "Capacity x `max_dod` x discharge efficiency, over the mean load.",
        lambda o: o.autonomy_h,
        "max",
    ),
    Metric(
        "battery_life_years",
        "Battery life",
        "years",
        "The lesser of calendar life and 1 / yearly rainflow damage.",
        lambda o: o.battery_life_years,
        "max",
        "battery",
    ),
    Metric(
        "storage_need_kwh",
        "Storage need",
        "kWh",
        "Deepest drawdown of an unlimited store that starts full and spills when full, "
        "efficiencies included.",
        lambda o: o.operation.totals.storage_need_kwh,
    ),
    Metric(
        "unmet_kwh_per_year",
        "Unmet energy",
        "kWh/year",
        "Demand that was not served.",
        _yearly(lambda o: o.operation.totals.unmet_kwh),
    ),
    Metric(
        "unmet_h_per_year",
        "Time short of power",
        "h/year",
        "The length of all steps in which some demand was not served.",
        _yearly(lambda o: o.operation.totals.unmet_h),
        on_long_steps=False,
    ),
    Metric(
        "spilled_kwh_per_year",
        "Spilled energy",
        "kWh/year",
        "Generation that nothing could take.",
        _yearly(lambda o: o.operation.totals.spilled_kwh),
    ),
    Metric(
        "battery_throughput_kwh_per_year",
        "Battery throughput",
        "kWh/year",
        "Energy drawn from the store, before discharge losses.",
        _yearly(lambda o: o.operation.totals.throughput_kwh),
    ),
    Metric(
        "fuel_l_per_year",
        "Fuel",
        "l/year",
        "Fuel burnt; zero without a generator.",
        lambda o: 0.0,
    ),
    Metric(
        "load_kwh_per_year",
        "Demand",
        "kWh/year",
        "Energy that the load asks for.",
        _yearly(lambda o: o.system.demand_kwh),
    ),
    Metric(
        "wind_kwh_per_year",
        "Wind energy",
        "kWh/year",
        "What the turbines offer, used or not.",
        _yearly(lambda o: o.wind_kwh),
        "max",
        "wind",
    ),
    Metric(
        "pv_kwh_per_year",
        "PV energy",
        "kWh/year",
        "What the modules offer, used or not.",
        _yearly(lambda o: o.pv_kwh),
        "max",
        "pv",
    ),
    _cost_of("wind", "Wind"),
    _cost_of("pv", "PV"),
    _cost_of("battery", "Battery"),
)

METRICS = {metric.name: metric for metric in _DECLARED}


def metrics_for(components: Collection[str]) -> tuple[str, ...]:
    """The names of the metrics that a system with these components has."""
    return tuple(m.name for m in _DECLARED if m.needs is None or m.needs in components)
