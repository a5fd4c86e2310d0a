"""Chronological profiles beside tsam's typical days and segments, with as many steps.

Usage: python -m benchmarks.profiles [CAMPAIGN STEPS]... The farm example is always included.
"""

import sys
import time
from dataclasses import replace
from functools import partial

import moocore
import numpy as np
import pandas as pd
import tsam

import skerry
from benchmarks.measuring import (
    Table,
    best_seconds,
    case_of,
    microgrids_year_s,
    random_values,
    show,
)
from cluster.threads import ThreadPool, usable_cores
from simcore.arrays import Floats
from simcore.compact.steps import on_steps
from simcore.designs import Designs
from simcore.generation import Pv, Wind
from simcore.sources import GivenOutput, Source
from simcore.system import System
from skerry.assembly.case import Case
from skerry.assembly.on_profile import assemble_on_profile
from skerry.compacting.draft import Workshop
from skerry.compacting.testing import Trial
from skerry.outputs.choosing import scores
from skerry.results.profile import error_text
from skerry.workflows.compact import Request, synthesise
from skerry.workflows.observer import Observer
from targets import trust

METRICS = ("storage_need_kwh", "lpsp", "battery_life_years")
YEAR = 8760


def series_of(case: Case) -> pd.DataFrame:
    system, design = case.problem.system, Designs.of(1, **case.middle())
    assert system.wind and system.pv
    wind, pv = (
        p.source.outputs(p.variants(design)).per_unit_kw[0] for p in (system.wind, system.pv)
    )
    hours = pd.date_range("2001", periods=len(wind), freq="h")
    return pd.DataFrame({"wind": wind, "pv": pv, "load": system.load_kw}, hours)


def typical_days(case: Case, steps: int) -> System:
    """Each day of the record replaced by its typical day, in the record's order."""
    system = case.problem.system
    days = tsam.aggregate(series_of(case), steps // 24).reconstructed
    assert system.wind and system.pv

    def given(name: str) -> Source:
        return Source(GivenOutput(days[name].to_numpy()), system.step_h)

    wind, pv = replace(system.wind, source=given("wind")), replace(system.pv, source=given("pv"))
    return replace(system, load_kw=days["load"].to_numpy(copy=True), wind=wind, pv=pv)


def segments(case: Case, steps: int) -> System:
    """tsam's segmentation, a year at a time, as its memory grows with the square of the length."""
    series = series_of(case)
    years = np.array_split(np.arange(len(series)), max(1, len(series) // YEAR))
    durations: list[int] = []
    for hours in years:
        wanted = tsam.SegmentConfig(steps // len(years))
        found = tsam.aggregate(series.iloc[hours], 1, period_duration=len(hours), segments=wanted)
        durations += found.segment_durations[0]
    return on_steps(case.problem.system, np.cumsum([0, *durations]))


def hypervolume_share(found: Floats, reference: Floats) -> float:
    low, span = reference.min(axis=0), np.ptp(reference, axis=0).clip(1e-9)
    ours, theirs = (moocore.hypervolume((f - low) / span, ref=1.1) for f in (found, reference))
    return float(ours / theirs)


def compare(campaign: str, steps: int) -> list[Table]:
    case = case_of(campaign)
    # tsam takes one series for each source, so hub height and plane are fixed for both sides.
    variant = {n: v for n, v in case.middle().items() if n in (*Wind.VARIANT, *Pv.VARIANT)}
    fixed = {name.replace("_", ".", 1): value for name, value in variant.items()}
    case = case_of(campaign, fixed)
    make = partial(
        synthesise,
        case,
        Request("chronological", steps=steps),
        Workshop(ThreadPool(usable_cores()), Observer()),
    )
    profile, made_s = make(), best_seconds(make, 1)
    short = assemble_on_profile(case.loaded, profile)
    trial = Trial.draw(case, case.space, stream=99)

    def row(name: str, system: System, seconds: float) -> list[str]:
        found = trust.summary(trial.errors(system))
        errors = (" / ".join(error_text(m, e) for e in found[m].values()) for m in METRICS)
        return [name, *errors, f"{seconds:.1f} s"]

    rows = [
        row("Skerry", short.problem.system, made_s),
        row("Skerry, uncorrected", replace(short.problem.system, correction=None), made_s),
    ]
    for name, method in ("tsam, segments", segments), ("tsam, typical days in order", typical_days):
        started = time.perf_counter()
        rows.append(row(name, method(case, steps), time.perf_counter() - started))

    values = random_values(case, 2048)
    whole_s, short_s = (best_seconds(partial(c.problem, values), 3) for c in (case, short))
    full, guided = (skerry.run(campaign, overrides=fixed, profile=p) for p in (None, profile))
    again = skerry.simulate(campaign, guided.front, overrides=fixed).designs
    columns = {limit.name: again[limit.name].to_numpy() for limit in case.goal.limits}
    infeasible = sum(
        np.count_nonzero(limit.excess(columns[limit.name])) for limit in case.goal.limits
    )
    share = hypervolume_share(*(scores(r.front, r.objectives) for r in (guided, full)))
    title = f"{case.campaign.name}, {steps:,} steps"
    return [
        Table(
            f"{title}: median / 95th-percentile error on 300 unseen designs",
            ["Method", "Storage need", "LPSP", "Battery life", "Time to make"],
            rows,
        ),
        Table(
            f"{title}: use in a search",
            ["Figure", "Measured"],
            [
                [
                    "Synthesis, in Microgrids.py design-years",
                    f"{made_s / microgrids_year_s():,.0f}",
                ],
                ["Evaluation, against the whole record", f"{whole_s / short_s:.1f}x faster"],
                [
                    "Designs after which the profile has paid for itself",
                    f"{made_s * usable_cores() * len(values) / (whole_s - short_s):,.0f}",
                ],
                ["Hypervolume, against a search on the whole record", f"{share:.4f}"],
                ["Infeasible designs on the front", f"{infeasible}"],
            ],
        ),
    ]


def measure(extra: list[str]) -> list[Table]:
    cases = [("farm", "240"), *zip(extra[::2], extra[1::2], strict=True)]
    return [table for campaign, steps in cases for table in compare(campaign, int(steps))]


if __name__ == "__main__":
    show(lambda: measure(sys.argv[1:]))
