"""NSGA-II's two selections with constraints, on arrays with a row for each design.

Source: Deb, Pratap, Agarwal and Meyarivan's NSGA-II, as DEAP's `selNSGA2` implements it. DEAP's
`ConstrainedFitness` does not work with that function, so feasibility is ranked here.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple

import moocore
import numpy as np
from deap import base

from evo.space import Flags, Floats, Ints

HUGE = 1e300  # stands for infinity, which would corrupt ranks and distances
LEADERS = 200  # a bound on the comparisons, so that their time is linear in the population


class Fitness(base.Fitness):
    """Minimised objectives, with the violation of the constraints (0 where feasible)."""

    def __init__(self, wvalues: Sequence[float] = (), violation: float = 0.0) -> None:
        self.wvalues = tuple(wvalues)
        self.violation = violation

    @property
    def weights(self) -> tuple[float, ...]:
        return (-1.0,) * len(self.wvalues)


class Individual(list[float]):
    """Genes with a fitness. A plain class, since `deap.creator` shares its own process-wide."""

    __slots__ = ("fitness", "row")
    fitness: Fitness
    row: int  # in order of evaluation


def individuals(
    rows: Ints, genes: Floats, objectives: Floats, violation: Floats
) -> list[Individual]:
    """One individual for each row."""
    made = list(map(Individual, genes.tolist()))
    fitnesses = map(Fitness, (-objectives).tolist(), violation.tolist())
    for individual, fitness, row in zip(made, fitnesses, rows.tolist(), strict=True):
        individual.fitness, individual.row = fitness, row
    return made


class Scored(NamedTuple):
    """Designs with their row numbers, minimised objectives and violation (0 where feasible)."""

    rows: Ints
    genes: Floats
    objectives: Floats
    violation: Floats

    def take(self, which: Ints) -> "Scored":
        return Scored._make([column.take(which, 0) for column in self])

    def join(self, other: "Scored") -> "Scored":
        return Scored._make(map(np.concatenate, zip(self, other, strict=True)))


def _of_individuals_too(select: Callable[..., Scored]) -> Callable[..., Any]:
    """Given lists of individuals, as DEAP's selections are, it gives such a list."""

    def scored(pool: Sequence[Individual], like: Individual) -> Scored:
        genes = np.reshape(pool, (-1, len(like)))
        values = np.reshape([each.fitness.values for each in pool], (-1, len(like.fitness.values)))
        violation = np.array([each.fitness.violation for each in pool])
        return Scored(np.arange(len(pool)), genes, values, violation)

    @wraps(select)
    def either(pool: Scored | Sequence[Individual], *more: Any, **named: Any) -> Any:
        if isinstance(pool, Scored):
            return select(pool, *more, **named)
        if not pool:
            return []
        given = signature(select).bind(pool, *more, **named).arguments
        lists = {name: scored(given[name], pool[0]) for name in {"pool", "population"} & {*given}}
        return [pool[index] for index in select(**given | lists).rows.tolist()]

    return either


@_of_individuals_too
def select_nsga2(pool: Scored, k: int, one_front: bool = False) -> Scored:
    """The best `k`, best first: the feasible by front and crowding, then the rest by violation.

    Where all are feasible, these are the survivors of DEAP's `selNSGA2`. A pool that is known to
    be `one_front` of feasible designs needs no ranking.
    """
    if one_front and pool.objectives.shape[1] > 1:
        distance = crowding(_tamed(pool.objectives))
        return pool.take((-distance).argsort(kind="stable")[:k])
    rank, distance = np.zeros((2, len(pool.rows)))
    if pool.objectives.shape[1] == 1:
        rank = pool.objectives[:, 0]
    elif len(feasible := (pool.violation == 0).nonzero()[0]):
        points = _tamed(pool.objectives.take(feasible, 0))
        rank[feasible] = fronts = moocore.pareto_rank(points)
        distance[feasible] = crowding(points, fronts)
    return pool.take(np.lexsort((-distance, rank, pool.violation))[:k])


@_of_individuals_too
def select_by_niche(pool: Scored, k: int, one_front: bool = False, *, columns: Flags) -> Scored:
    """The best `k` for one objective, best first, with places kept for rival niches.

    A niche is the designs that agree in the genes of `columns`. The n-th best niche gets 1/n of
    the places of the best, so a rival has its other genes tuned before it is judged. Otherwise
    whichever niche is tuned first takes over the population, be it the best or not.
    """
    size = len(pool.rows)
    ranked = select_nsga2(pool, size, one_front)
    niche = niches(ranked.genes[:, columns])
    grouped = np.argsort(niche, kind="stable")
    place = np.empty(size, dtype=np.int64)
    place[grouped] = np.arange(size) - np.searchsorted(niche[grouped], niche[grouped])
    return ranked.take(np.argsort((place + 1) * (niche + 1), kind="stable")[:k])


def niches(genes: Floats) -> Ints:
    """Number the distinct rows from 0, in order of first appearance."""
    numbers: dict[tuple[float, ...], int] = {}
    return np.array([numbers.setdefault(tuple(row), len(numbers)) for row in genes.tolist()])


@_of_individuals_too
def select_near_misses(pool: Scored, population: Scored, k: int) -> Scored:
    """The `k` least violating of a pool's infeasible that no leader of the population dominates.

    They mark where a constraint is all that holds the front back. Thin parts of a front along a
    constraint are hard to reach from the feasible side, where their neighbours are dominated.
    """
    leaders = population.objectives[:LEADERS].compress(population.violation[:LEADERS] == 0, 0)
    order = pool.violation.argsort(kind="stable")[np.count_nonzero(pool.violation == 0) :]
    points = pool.objectives.T.take(order, 1)
    beaten = all_at_most(leaders.T[:, :, None], points[:, None, :]).any(axis=0)
    return pool.take(order[~beaten][:k])


def crowding(points: Floats, fronts: Ints | None = None) -> Floats:
    """Each point's crowding distance within its front, as DEAP's `assignCrowdingDist` gives it.

    It is the mean, over the objectives, of the gap between the two neighbours as a share of the
    front's span, and infinite at the ends. Fronts are numbered from 0 without gaps.
    """
    distance, gaps = np.zeros((2, len(points)))
    order = np.arange(len(points))
    first: Ints | int = 0
    last: Ints | int = -1
    if fronts is not None:
        sizes = np.bincount(fronts)
        last = (sizes.cumsum() - 1).repeat(sizes)
        first = last - sizes.repeat(sizes) + 1
    for column in points.T:
        order = order[np.lexsort([column[order]] + ([] if fronts is None else [fronts[order]]))]
        values = column[order]
        span = (values[last] - values[first]) * points.shape[1]
        np.subtract(values[2:], values[:-2], out=gaps[1:-1])
        gaps[first] = gaps[last] = np.inf
        distance[order] += gaps / (span + (span == 0))
    return distance


def tournament(size: int, k: int, rng: np.random.Generator) -> Ints:
    """The winners of `k` binary tournaments in a population of `size` that is sorted best first."""
    return tournaments(size, 1, k, rng)[0][0]


def tournaments(size: int, rounds: int, k: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The winners and the losers of several such rounds, a row for each."""
    rivals = rng.integers(size, size=2 * rounds * k).reshape(rounds, 2, k)
    first, second = rivals[:, 0], rivals[:, 1]
    return np.minimum(first, second), np.maximum(first, second)


def all_at_most(left: Floats, right: Floats) -> Flags:
    """Whether left <= right all along the first axis, without a temporary of the full size."""
    result = left[0] <= right[0]
    for axis in range(1, len(left)):
        result &= left[axis] <= right[axis]
    return result


def niche_mates(niche: Ints, members: Ints, rng: np.random.Generator) -> Ints:
    """For each of the members, one drawn from its own niche; it may draw itself."""
    sizes = np.bincount(niche)
    own = niche[members]
    return np.argsort(niche, kind="stable")[np.cumsum(sizes)[own] - 1 - rng.integers(sizes[own])]


def _tamed(points: Floats) -> Floats:
    """Bring infinite values to just outside the others, so that they flatten no distance."""
    finite = np.abs(points) < HUGE
    if np.count_nonzero(finite) == finite.size:
        return points
    least = points.min(axis=0, where=finite, initial=0.0)
    most = points.max(axis=0, where=finite, initial=0.0)
    return np.clip(points, np.nextafter(least, -HUGE), np.nextafter(most, HUGE))
