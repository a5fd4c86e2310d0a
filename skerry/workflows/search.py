"""`skerry run`: from a campaign to its Pareto front."""

from dataclasses import replace

import numpy as np

from cluster.pool import Batched
from evo.search import Search
from evo.space import Gene, Space
from simcore.arrays import Floats
from skerry.assembly.case import Case, assemble
from skerry.campaign.loading import Loaded
from skerry.outputs.columns import Column, with_columns
from skerry.outputs.folders import claim
from skerry.results.search import SearchResult
from skerry.workflows import advice
from skerry.workflows.observer import Observer
from skerry.workflows.running import Job
from targets.space import DesignSpace

_FEASIBLE = Column("feasible", "Feasible", meaning="Whether it meets every constraint.")
_VIOLATION = Column("violation", "Violation", meaning="Summed relative excess over constraints.")


def run(loaded: Loaded, job: Job) -> SearchResult:
    with claim(job.destination, loaded.campaign.name, SearchResult.FILES) as folder:
        case = assemble(loaded)
        search = new_search(case)
        with job.pool() as pool:
            columns = drive(search, case, pool.spread(case.problem, search.total), job.observer)
        return replace(conclude(search, case, columns), folder=folder)._store()


def gene_space(space: DesignSpace) -> Space:
    return Space(
        [
            Gene(0, d.levels - 1, d.levels, d.ordered) if d.levels else Gene(d.low, d.high)
            for d in space.domains.values()
        ]
    )


def new_search(case: Case) -> Search:
    return Search(
        gene_space(case.space),
        objectives=len(case.goal.objectives),
        budget=case.campaign.search.evaluations,
        seed=case.campaign.seed,
        population=case.campaign.search.population,
    )


def drive(search: Search, case: Case, simulate: Batched, observer: Observer) -> dict[str, Floats]:
    """Run a search to its end; return the design columns and metrics of all that it tried."""
    values, figures = [], []
    with observer.progress("evaluations", search.total) as advance:
        while len(genes := search.ask()):
            values.append(case.space.decode(genes))
            figures.append(simulate(values[-1]))
            batch = case.problem.columns(values[-1], figures[-1])
            search.tell(case.goal.scores(batch), case.goal.violation(batch))
            advance(search.evaluated, f"front of {len(search.front()):,}")
    return case.problem.columns(np.concatenate(values), np.concatenate(figures))


def conclude(search: Search, case: Case, columns: dict[str, Floats]) -> SearchResult:
    table, violation = case.table(columns), case.goal.violation(columns)
    rows = search.front()
    scores = case.goal.scores({name: columns[name][rows] for name in case.goal.objectives})
    front = table.take(rows[np.lexsort(scores.T[::-1])])
    nearest = table.slice(search.nearest(), 1).to_pylist()[0]
    provenance = case.provenance(
        *advice.front_warnings(case, front),
        objectives=list(case.goal.objectives),
        searched=list(case.space.searched),
        enumerated=search.enumerated,
        nearest_row=None if len(front) else search.nearest(),
        advice=[] if len(front) else advice.how_to_reach(case, nearest, search.enumerated),
    )
    evaluations = with_columns(table, {_FEASIBLE: violation == 0, _VIOLATION: violation})
    return SearchResult(provenance=provenance, front=front, evaluations=evaluations)
