import numpy as np
import pytest

from evo.pattern import PatternSearch
from evo.space import Gene, Space


def minimise(genes, cost, violation, budget=10**5):
    """Every design asked, and the search."""
    search, asked = PatternSearch(Space(genes), budget), []
    while len(designs := search.ask()):
        asked.append(designs)
        search.tell(cost(designs), np.maximum(violation(designs), 0))
    return np.concatenate(asked), search


@pytest.mark.parametrize("seed", range(8))
def test_it_follows_a_diagonal_boundary_to_the_closed_form_optimum(seed):
    prices = np.random.default_rng(seed).uniform(0.3, 3, 2 + seed % 3)
    genes = [Gene(0, 20)] * len(prices)
    asked, search = minimise(genes, lambda x: x @ prices, lambda x: 1 - x.prod(axis=1))
    # The inequality of the arithmetic and geometric means.
    least = len(prices) * prices.prod() ** (1 / len(prices))
    assert asked[search.best()] @ prices == pytest.approx(least, rel=2e-3)
    assert search.converged and len(np.unique(asked, axis=0)) == len(asked)


def test_it_slides_along_a_straight_boundary_and_tries_every_choice():
    def cost(x):
        return x[:, 0] + 1.2 * x[:, 1] + np.array([5, 0, 9, 4, 3])[x[:, 2].astype(int)]

    genes = [Gene(0, 100, 101), Gene(0, 100, 101), Gene(0, 4, 5, ordered=False), Gene(7, 7)]
    first, search = minimise(genes, cost, lambda x: 90 - x[:, 0] - x[:, 1])
    assert first[search.best()].tolist() == [90, 0, 1, 7]
    assert np.array_equal(minimise(genes, cost, lambda x: 90 - x[:, 0] - x[:, 1])[0], first)


def test_it_finds_a_feasible_island_that_no_slope_leads_to():
    def off_island(x):
        return (np.abs(x - [0.8, 0.3]).max(axis=1) > 0.09).astype(float)

    asked, search = minimise([Gene(0, 1)] * 2, lambda x: x.sum(axis=1), off_island)
    assert asked[search.best()] == pytest.approx([0.71, 0.21], abs=1e-3)


def test_it_keeps_to_its_budget_and_counts_nan_as_worst():
    def cost(x):
        return np.where(x[:, 0] < 0.4, np.nan, x.sum(axis=1))

    asked, search = minimise([Gene(0, 1)] * 2, cost, lambda x: 0 * x[:, 0], budget=15)
    assert len(asked) == 15 and not search.converged and asked[search.best(), 0] >= 0.4
