"""`skerry run`: from a campaign to its Pareto front."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cluster.pool import Pool
from evo.search import Search
from evo.space import Gene, Space
from simcore.arrays import Floats
from skerry.assembly.case import Case, assemble
from skerry.assembly.on_profile import assemble_on_profile
from skerry.assembly.profile_fit import record_at_hand
from skerry.campaign.loading import Loaded
from skerry.outputs.columns import Column, with_columns
from skerry.outputs.folders import claim
from skerry.results.profile import Profile
from skerry.results.search import SearchResult
from skerry.workflows import advice
from skerry.workflows.observer import Observer
from skerry.workflows.running import Job
from targets.space import DesignSpace

_POLISH_SHARE = 0.1
_FEASIBLE = Column("feasible", "Feasible", meaning="Whether it meets every constraint.")
_VIOLATION = Column("violation", "Violation", meaning="Summed relative excess over constraints.")


@dataclass(frozen=True)
class Searched:
    """A finished search, and everything that it tried."""

    search: Search
    genes: Floats
    columns: dict[str, Floats]
    """Design columns and metrics."""


def run(loaded: Loaded, profile: Profile | None, job: Job) -> SearchResult:
    with claim(job.destination, loaded.campaign.name, SearchResult.FILES) as folder:
        guide = None
        if profile and not record_at_hand(loaded):
            case = assemble_on_profile(loaded, profile)
        else:
            case = assemble(loaded)
            guide = profile and assemble_on_profile(loaded, profile, whole=case)
        with job.pool() as pool:
            if guide:
                result = _guided(case, guide, pool, job.observer)
            else:
                result = conclude(case, explore(case, pool, job.observer))
        return replace(result, folder=folder)._store()


def _guided(case: Case, guide: Case, pool: Pool, observer: Observer) -> SearchResult:
    """Search on the profile, then check its best designs on the record and polish them there."""
    settings = case.campaign.search
    rough = explore(guide, pool, observer, math.ceil(settings.evaluations * (1 - _POLISH_SHARE)))
    violation = guide.goal.violation(rough.columns)
    missed = np.flatnonzero(violation)
    near = missed[np.argsort(violation[missed], kind="stable")[: settings.population]]
    start = rough.genes[np.concatenate([rough.search.front(), near])]
    polish = min(settings.evaluations - len(rough.genes), int(settings.evaluations * _POLISH_SHARE))
    observer.say(f"Checking {len(start):,} designs on the whole record, and polishing there.")
    found = explore(case, pool, observer, len(start) + polish, start)
    return conclude(case, found, evaluations_on_profile=len(rough.genes))


def gene_space(space: DesignSpace) -> Space:
    return Space(
        [
            Gene(0, d.levels - 1, d.levels, d.ordered) if d.levels else Gene(d.low, d.high)
            for d in space.domains.values()
        ]
    )


def explore(
    case: Case,
    pool: Pool,
    observer: Observer,
    budget: int | None = None,
    start: Floats | None = None,
) -> Searched:
    """Run a search to its end, with the campaign's budget unless given another."""
    search = Search(
        gene_space(case.space),
        objectives=len(case.goal.objectives),
        budget=budget or case.campaign.search.evaluations,
        seed=case.campaign.seed,
        population=case.campaign.search.population,
        start=start,
    )
    simulate = pool.spread(case.problem, search.total)
    asked, figures = [], []
    with observer.progress("evaluations", search.total) as advance:
        while len(genes := search.ask()):
            values = case.space.decode(genes)
            asked.append(genes)
            figures.append(simulate(values))
            batch = case.problem.columns(values, figures[-1])
            search.tell(case.goal.scores(batch), case.goal.violation(batch))
            advance(search.evaluated, f"front of {len(search.front()):,}")
    genes = np.concatenate(asked)
    columns = case.problem.columns(case.space.decode(genes), np.concatenate(figures))
    return Searched(search, genes, columns)


def conclude(case: Case, searched: Searched, **details: Any) -> SearchResult:
    search, columns = searched.search, searched.columns
    table, violation = case.table(columns), case.goal.violation(columns)
    rows = search.front()
    scores = case.goal.scores({name: columns[name][rows] for name in case.goal.objectives})
    front = table.take(rows[np.lexsort(scores.T[::-1])])
    nearest = table.slice(search.nearest(), 1).to_pylist()[0]
    provenance = case.provenance(
        *advice.front_warnings(case, front),
        objectives=list(case.goal.objectives),
        searched=[case.shown_name(name) for name in case.space.searched],
        fixed=[
            case.shown_name(name) for name in case.space.columns if name not in case.space.searched
        ],
        enumerated=search.enumerated,
        nearest_row=None if len(front) else search.nearest(),
        advice=[] if len(front) else advice.how_to_reach(case, nearest, search.enumerated),
        **details,
    )
    evaluations = with_columns(table, {_FEASIBLE: violation == 0, _VIOLATION: violation})
    return SearchResult(provenance=provenance, front=front, evaluations=evaluations)
