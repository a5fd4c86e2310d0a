"""A whole search on one thread, with 100 drawn years and without, for each year that it simulates.
A drawn year counts no cycles and breeds no design, but each turbine and plane has its power worked
out for every year. PV does not age here, so one project year stands for all. Memory is the peak of
`skerry run` with 1,000 drawn years.
"""

import tempfile
import time
from functools import partial
from typing import Any

from benchmarks.measuring import Table, against_aim, case_of, command
from cluster.placement import open_pool
from cluster.pool import Placement
from skerry.observer import Observer
from skerry.searching.search_loop import explore
from skerry.versions import engine_versions

_YEARS = 100
_CASES = {
    "farm": (2000, "three hub heights"),
    "tower": (1000, "a battery that follows each year's air"),
    "passive-farm": (400, "a machine of its own in each design"),
}


def _seconds_a_year(name: str, evaluations: int, overrides: dict[str, Any]) -> float:
    """On a new case, which has no series at hand."""
    case = case_of(name, overrides | {"search.objectives": None, "search.evaluations": evaluations})
    assert not case.problem.system.changes_with_age
    with open_pool(Placement(threads=1), engine_versions, lambda _: None) as pool:
        began = time.process_time()
        years = len(explore(case, pool, Observer()).genes) * (1 + overrides.get("risk.years", 0))
        return (time.process_time() - began) / years


def measure() -> list[Table]:
    rows = []
    for name, (evaluations, what) in _CASES.items():
        steady = {"pv.degradation_per_year": 0} if name == "tower" else {}
        plain = steady | {"risk": None, "search.constraints": {"lpsp": {"max": 0.05}}}
        drawn = steady | {
            "risk.years": _YEARS,
            "search.constraints": {"lpsp": {"max": 0.05, "in_years": 0.9}},
        }
        times = [[_seconds_a_year(name, evaluations, o) for o in (plain, drawn)] for _ in range(2)]
        plain_s, drawn_s = map(min, zip(*times, strict=True))
        with tempfile.TemporaryDirectory() as out:
            run = partial(command, "run", name, "--out", out, "--set", "search.evaluations=100")
            peak_mb = run("--set", "risk.years=1000").peak_mb
        rows.append(
            [
                f"`{name}`: {what}",
                f"{plain_s * 1e6:.0f} us",
                f"{drawn_s * 1e6:.0f} us",
                against_aim(drawn_s / plain_s, 1.2, at_most=True),
                against_aim(peak_mb, 2000, " MB", at_most=True),
            ]
        )
    header = ["Example", "A plain year", "With drawn years", "Ratio", "Memory"]
    return [Table("Time and memory", header, rows)]
