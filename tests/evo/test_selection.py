"""The array selections against DEAP's own, on the same designs."""

import random

import numpy as np
import pytest
from deap import tools

from evo import selection


def pool_of(objectives, violation=None):
    """Designs whose only gene is their position."""
    objectives = np.array(objectives, dtype=float)
    count = len(objectives)
    violation = np.zeros(count) if violation is None else np.array(violation, dtype=float)
    return selection.Scored(np.arange(count), np.arange(count)[:, None], objectives, violation)


def for_deap(pool):
    made = list(map(selection.Individual, pool.genes.tolist()))
    for individual, values in zip(made, pool.objectives, strict=True):
        individual.fitness = selection.Fitness(-values)
    return made


def positions(chosen):
    genes = chosen.genes if isinstance(chosen, selection.Scored) else chosen
    return [design[0] for design in genes]


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(5))
def test_the_survivors_are_those_of_deap(objectives, seed):
    pool = for_deap(scored := pool_of(np.random.default_rng(seed).random((100, objectives))))
    ours, theirs = selection.select_nsga2(scored, 50), tools.selNSGA2(pool, 50)
    # The ends of the last front tie at infinity, and either choice among them is right.
    disputed = set(positions(ours)) ^ set(positions(theirs))
    assert len(ours.rows) == 50
    assert all(pool[index].fitness.crowding_dist == np.inf for index in disputed)
    fronts = tools.sortNondominated(pool, 100)
    rank = {index: number for number, front in enumerate(fronts) for index in positions(front)}
    assert [rank[index] for index in positions(ours)] == [rank[i] for i in positions(theirs)]


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_crowding_is_that_of_deap_even_with_ties(objectives):
    rng = np.random.default_rng(objectives)
    points = rng.integers(12, size=(90, objectives)).astype(float)
    fronts = np.arange(90) % 3
    points[fronts == 1, 0] = 4
    pool = for_deap(pool_of(points))
    for front in range(3):
        tools.emo.assignCrowdingDist(pool[front::3])
    expected = [individual.fitness.crowding_dist for individual in pool]
    assert selection.crowding(points, fronts) == pytest.approx(expected)


def test_feasible_designs_come_first_and_the_rest_by_violation():
    pool = pool_of([[0, 0], [9, 9], [1, 1], [8, 8], [2, 2]], [np.inf, 0, 2, 0, 1])
    assert positions(selection.select_nsga2(pool, 5)) == [3, 1, 4, 2, 0]


def test_an_infinite_objective_flattens_no_distance():
    # In the first objective designs 1 and 3 tie for the widest gap (0.5 of the span); in the
    # second it is design 3 by far (0.9 against 0.1 of the finite span).
    pool = pool_of([[0, selection.HUGE], [0.45, 10], [0.5, 9], [0.9, 8], [1, 0]])
    assert positions(selection.select_nsga2(pool, 3)) == [0, 4, 3]


def test_near_misses_are_undominated_and_least_violating():
    population = pool_of([[2, 2], [0, 0]], [0, 1])
    pool = pool_of([[3, 3], [1, 5], [5, 1], [1, 1], [0, 9]], [0.1, 0.4, 0.2, 0.3, 0])
    assert positions(selection.select_near_misses(pool, population, 2)) == [2, 3]


def test_niches_share_places_as_one_to_a_half_to_a_third():
    genes = np.repeat([7.0, 3.0, 5.0], 20)[:, None]
    pool = selection.Scored(np.arange(60), genes, np.arange(60.0)[:, None], np.zeros(60))
    chosen = selection.select_by_niche(pool, 11, columns=np.array([True]))
    costs = sorted(chosen.objectives[:, 0])
    assert costs == [0, 1, 2, 3, 4, 5, 20, 21, 22, 40, 41]


def test_mates_come_from_all_of_the_same_niche():
    niche = np.array([0, 1, 0, 2, 1, 0])
    mates = selection.niche_mates(niche, np.tile([0, 1, 3], (50, 1)), np.random.default_rng(0))
    assert [set(column) for column in mates.T] == [{0, 2, 5}, {1, 4}, {3}]


def test_tournaments_are_won_as_often_as_in_deap(monkeypatch):
    monkeypatch.setattr(tools.selection, "random", random.Random(0))
    pool = for_deap(pool_of([[0], [1], [2], [3]]))
    theirs = positions(tools.selTournament(pool, 10_000, tournsize=2))
    ours = selection.tournament(4, 10_000, np.random.default_rng(0))
    assert np.bincount(ours) == pytest.approx(np.bincount(theirs), abs=250)


def test_lists_of_individuals_are_selected_as_arrays_are():
    rng = np.random.default_rng(0)
    columns = np.arange(40), rng.random((40, 3)), rng.random((40, 2)), rng.integers(3, size=40) / 2
    pool, listed = selection.Scored(*columns), selection.individuals(*columns)
    best, chosen = selection.select_nsga2(pool, 3), selection.select_nsga2(listed, 3)
    assert [each.row for each in chosen] == best.rows.tolist()
    misses = [each.row for each in selection.select_near_misses(listed, population=chosen, k=5)]
    assert misses and misses == selection.select_near_misses(pool, best, 5).rows.tolist()
