"""DEAP individuals, and NSGA-II's two selections among them with constraints.

Source: Deb, Pratap, Agarwal and Meyarivan's NSGA-II, as DEAP's `selNSGA2` implements it. DEAP's
`ConstrainedFitness` does not work with that function, so feasibility is ranked here.
"""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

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


def select_nsga2(pool: Sequence[Individual], k: int) -> list[Individual]:
    """The best `k`, best first: the feasible by front and crowding, then the rest by violation.

    Where all are feasible, these are the survivors of DEAP's `selNSGA2`.
    """
    objectives = _objectives(pool)
    violation = np.array([individual.fitness.violation for individual in pool])
    rank, distance = np.zeros((2, len(pool)))
    feasible = violation == 0
    if objectives.shape[1] == 1:
        rank = objectives[:, 0]
    elif feasible.any():
        points = _tamed(objectives[feasible])
        rank[feasible] = fronts = moocore.pareto_rank(points)
        distance[feasible] = crowding(points, fronts)
    return [pool[index] for index in np.lexsort((-distance, rank, violation))[:k].tolist()]


def select_by_niche(pool: Sequence[Individual], k: int, *, columns: Flags) -> list[Individual]:
    """The best `k` for one objective, best first, with places kept for rival niches.

    A niche is the designs that agree in the genes of `columns`. The n-th best niche gets 1/n of
    the places of the best, so a rival has its other genes tuned before it is judged. Otherwise
    whichever niche is tuned first takes over the population, be it the best or not.
    """
    ranked = select_nsga2(pool, len(pool))
    niche = niches(np.array(ranked)[:, columns])
    grouped = np.argsort(niche, kind="stable")
    place = np.empty(len(pool), dtype=np.int64)
    place[grouped] = np.arange(len(pool)) - np.searchsorted(niche[grouped], niche[grouped])
    order = np.argsort((place + 1) * (niche + 1), kind="stable")
    return [ranked[index] for index in order[:k].tolist()]


def niches(genes: Floats) -> Ints:
    """Number the distinct rows from 0, in order of first appearance."""
    numbers: dict[tuple[float, ...], int] = {}
    return np.array([numbers.setdefault(tuple(row), len(numbers)) for row in genes.tolist()])


def select_near_misses(
    pool: Sequence[Individual], population: Sequence[Individual], k: int
) -> list[Individual]:
    """The `k` least violating of an infeasible pool that no leader of the population dominates.

    They mark where a constraint is all that holds the front back. Thin parts of a front along a
    constraint are hard to reach from the feasible side, where their neighbours are dominated.
    """
    leaders = [leader for leader in population[:LEADERS] if leader.fitness.violation == 0]
    if leaders and pool:
        beaten = all_at_most(_objectives(leaders).T[:, None, :], _objectives(pool).T[:, :, None])
        pool = [pool[index] for index in np.flatnonzero(~beaten.any(axis=1)).tolist()]
    return sorted(pool, key=attrgetter("fitness.violation"))[:k]


def crowding(points: Floats, fronts: Ints) -> Floats:
    """Each point's crowding distance within its front, as DEAP's `assignCrowdingDist` gives it.

    It is the mean, over the objectives, of the gap between the two neighbours as a share of the
    front's span, and infinite at the ends. Fronts are numbered from 0 without gaps.
    """
    sizes = np.bincount(fronts)
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    distance = np.zeros(len(points))
    gaps = np.zeros(len(points))
    order = np.arange(len(points))
    for column in points.T:
        order = order[np.lexsort((column[order], fronts[order]))]
        values = column[order]
        span = np.repeat(values[last] - values[first], sizes) * points.shape[1]
        gaps[1:-1] = values[2:] - values[:-2]
        gaps[first] = gaps[last] = np.inf
        distance[order] += gaps / np.where(span > 0, span, 1.0)
    return distance


def tournament(size: int, k: int, rng: np.random.Generator) -> Ints:
    """The winners of `k` binary tournaments in a population of `size` that is sorted best first."""
    return np.minimum(*rng.integers(size, size=(2, k)))


def all_at_most(left: Floats, right: Floats) -> Flags:
    """Whether left <= right all along the first axis, without a temporary of the full size."""
    result = left[0] <= right[0]
    for one, other in zip(left[1:], right[1:], strict=True):
        result &= one <= other
    return result


def niche_mates(niche: Ints, members: Ints, rng: np.random.Generator) -> Ints:
    """For each of the members, one drawn from its own niche; it may draw itself."""
    sizes = np.bincount(niche)
    own = niche[members]
    return np.argsort(niche, kind="stable")[np.cumsum(sizes)[own] - 1 - rng.integers(sizes[own])]


def _objectives(pool: Sequence[Individual]) -> Floats:
    values = chain.from_iterable([individual.fitness.wvalues for individual in pool])
    return -np.fromiter(values, float).reshape(len(pool), -1)


def _tamed(points: Floats) -> Floats:
    """Bring infinite values to just outside the others, so that they flatten no distance."""
    finite = np.abs(points) < HUGE
    if finite.all():
        return points
    least = points.min(axis=0, where=finite, initial=0.0)
    most = points.max(axis=0, where=finite, initial=0.0)
    return np.clip(points, np.nextafter(least, -HUGE), np.nextafter(most, HUGE))
