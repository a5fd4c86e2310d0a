"""Searches and a study on the simulated cluster. `scaling` describes the method."""

import os
import pickle
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from distributed import Client

import skerry
from benchmarks.measuring import Table, against_aim, case_of, hypervolume_share, random_values
from benchmarks.sleeping import Recording, Sleeper, hand_over, simulated_cluster, sleeping_case
from cluster.dask_pool import DaskPool
from cluster.pool import GRAIN, Placement, Pool
from cluster.threads import ThreadPool
from simcore.arrays import Floats
from skerry.assembly.case import Case
from skerry.assembly.loading import CampaignLike, load
from skerry.observer import Observer
from skerry.results.folders import Destination
from skerry.searching import search_loop
from skerry.versions import engine_versions
from skerry.workflows import study, study_cases
from skerry.workflows.job import Job
from targets.shared_years import SharedYears, with_shared_years

DECADE = Path(__file__).resolve().parents[2] / "shared" / "cases" / "hoek-decade.toml"
AGEING = {"load.growth_per_year": 0.03, "battery.ageing.end_of_life": 0.8}
_DRAWN = {"risk.years": 100, "search.constraints.lpsp.in_years": 0.9}
_SEARCH_WORKERS, _STUDY_WORKERS = 32, 64
_CASES, _CASE_S = 512, 3.0
_SEEDS = 1, 2, 3


def _busy(work_s: float, workers: int, wall_s: float) -> str:
    return against_aim(100 * work_s / workers / wall_s, 80, "%")


def _sleeper(heavy: Case) -> Sleeper:
    """With the processor time that blocks of new designs take."""
    problem, ballast = with_shared_years(heavy.problem), pickle.dumps(heavy.problem)
    assert isinstance(problem, SharedYears)
    seconds = np.empty((4, 2))
    for turn, shares in np.ndindex(4, 2):
        values, began = random_values(heavy, GRAIN, 2 * turn + shares), time.process_time()
        problem(values, 0, 1 + 3 * shares)
        seconds[turn, shares] = time.process_time() - began
    whole_s, quarter_s = seconds[1:].min(axis=0).tolist()
    drawn_s = min(max(whole_s - quarter_s, 0) * 4 / 3, whole_s)
    return Sleeper(whole_s - drawn_s, drawn_s, problem.most_shares, ballast)


def _front(case: Case, pool: Pool) -> Floats:
    found = search_loop.explore(case, pool, Observer())
    return case.goal.scores(found.columns)[found.search.front()]


def _asleep_s(case: Case, sleeper: Sleeper, client: Client) -> float:
    with (
        closing(DaskPool(Placement(client=client), engine_versions, print)) as pool,
        patch.object(search_loop, "with_shared_years", lambda _: sleeper),
    ):
        began = time.perf_counter()
        _front(case, pool)
        return time.perf_counter() - began


def _search(name: CampaignLike, heavy: dict[str, Any], ahead: int, client: Client) -> list[str]:
    def light(seed: int, ahead: int) -> Case:
        return case_of(name, {"seed": seed, "search.ahead": ahead})

    with closing(Recording()) as recording, closing(ThreadPool(2)) as threads:
        plain = [_front(light(seed, 0), threads) for seed in _SEEDS]
        bred = [_front(light(s, ahead), recording if s == 1 else threads) for s in _SEEDS]
    before, after = ([hypervolume_share(f, plain[0]) for f in each] for each in (plain, bred))
    case, sleeper = light(1, ahead), _sleeper(case_of(name, heavy))
    hand_over(client, recording.figures)
    even_s, uneven_s = (_asleep_s(case, replace(sleeper, slow_every=n), client) for n in (0, 8))
    work_s = len(recording.figures) / GRAIN * (sleeper.record_s + sleeper.drawn_s)
    return [
        f"{work_s:.0f} s",
        str(ahead),
        f"{even_s:.1f} s",
        _busy(work_s, _SEARCH_WORKERS, even_s),
        against_aim(uneven_s / even_s, 1.3, at_most=True),
        f"{np.mean(after) / np.mean(before) - 1:+.2%} (seeds span {np.ptp(before):.2%})",
        f"{os.getloadavg()[0]:.1f}",
    ]


def searches() -> Table:
    campaigns = [("`passive-farm`", "passive-farm", _DRAWN, 4)]
    if DECADE.exists():
        campaigns.append(("Hoek van Holland, ageing", str(DECADE), AGEING | _DRAWN, 31))
    with simulated_cluster(_SEARCH_WORKERS) as client:
        rows = [[title, *_search(*campaign, client)] for title, *campaign in campaigns]
    header = "Campaign", "On one core", "`ahead`", "Takes", "Busy", "One in eight ten times slower"
    title = f"Simulation: one search with 100 drawn years on {_SEARCH_WORKERS} workers"
    return Table(title, [*header, "Hypervolume", "Load"], rows)


class _Stopwatch(Observer):
    seconds = 0.0

    @contextmanager
    def progress(self, *_: Any) -> Iterator[Callable[..., None]]:
        began = time.perf_counter()
        yield lambda *_: None
        self.seconds = time.perf_counter() - began


def a_study() -> Table:
    with (
        simulated_cluster(_STUDY_WORKERS) as client,
        tempfile.TemporaryDirectory() as out,
        patch.object(study_cases, "_on_worker", partial(sleeping_case, _CASE_S)),
    ):
        hand_over(client, study_cases._encoded(study_cases.Done(skerry.run("farm"))))
        job = Job(Destination(Path(out)), Placement(client=client), running := _Stopwatch())
        began = time.perf_counter()
        study.of_searches(load("farm", {"sweep.seed": range(_CASES)}), None, job)
        whole_s = time.perf_counter() - began
    rows = [
        [what, f"{seconds:.0f} s", _busy(_CASES * _CASE_S, _STUDY_WORKERS, seconds), load_now]
        for load_now in [f"{os.getloadavg()[0]:.1f}"]
        for what, seconds in (
            ("From the first case sent to the last stored", running.seconds),
            ("With checking the sweep, joining the tables and the picture", whole_s),
        )
    ]
    title = f"Simulation: {_CASES} cases of {_CASE_S:g} s on {_STUDY_WORKERS} workers"
    return Table(title, ["Span", "Takes", "Busy", "Load"], rows)
