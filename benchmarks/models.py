"""The time of a full evaluation with each model, against the linear battery."""

from functools import partial
from typing import Any

from benchmarks.measuring import Table, best_seconds, case_of, random_values, show

DESIGNS = 2048
_GENERATOR = {
    "capacity_kw": {"min": 2, "max": 8},
    "fuel_l_per_rated_kw_h": 0.03,
    "fuel_l_per_kwh": 0.25,
    "fuel_price_per_l": 1.4,
    "capex_per_kw": 700,
    "life_h": 15000,
}
_CYCLING = {"strategy": "cycle-charging", "set_point": 0.8, "min_load": 0.3}
_CIRCUIT = {"battery.preset": "nmc-40ah", "battery.model": "circuit"}
MODELS: dict[str, dict[str, Any]] = {
    "Linear battery": {},
    "KiBaM": {"battery.preset": "yuasa-np38-12", "battery.model": "kibam"},
    "Circuit": _CIRCUIT,
    "Circuit with ageing": {**_CIRCUIT, "battery.ageing": True, "battery.cycle_life": None},
    "Generator, load following": {"generator": _GENERATOR},
    "Generator, cycle charging": {"generator": _GENERATOR | _CYCLING},
    "Hydrogen with a fuel cell": {
        "electrolyser": {"count": [1, 2, 4], "rated_kw": 2, "kwh_per_kg": 55, "capex_per_kw": 1500},
        "tank": {"count": {"min": 1, "max": 20}, "capacity_kg": 10, "capex_per_kg": 600},
        "fuel_cell": {"capacity_kw": 3, "kwh_per_kg": 17, "capex_per_kw": 3000},
    },
}


def measure() -> list[Table]:
    seconds = {}
    for name, overrides in MODELS.items():
        case = case_of("farm", overrides)
        system = case.problem.system
        years = system.finance.years if system.changes_with_age else 1
        values = random_values(case, DESIGNS // years)
        seconds[name] = best_seconds(partial(case.problem, values), 9) / len(values) / years
    linear_s = seconds["Linear battery"]
    rows = [[name, f"{s * 1e6:.0f} us", f"{s / linear_s:.1f}x"] for name, s in seconds.items()]
    title = "Each model on the farm example, one core, with cyclic start, rainflow and costs"
    return [Table(title, ["Model", "A design-year", "Against linear"], rows)]


if __name__ == "__main__":
    show(measure)
