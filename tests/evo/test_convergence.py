"""The search against fronts and optima known in closed form."""

import math
from functools import partial

import moocore
import numpy as np
import pytest

from evo.space import Gene
from tests.evo.problems import constr, dtlz2, run, zdt1


def front_of(genes, score, **settings):
    result = run(genes, score, **settings)
    return result.objectives[result.search.front()]


@pytest.mark.parametrize("seed", range(3))
def test_zdt1(seed):
    front = front_of([Gene(0, 1)] * 30, zdt1, budget=20_000, seed=seed)
    # The area between f2 = 1 - sqrt(f1) and (1, 1) is 2/3.
    assert moocore.hypervolume(front, ref=1) > 0.99 * 2 / 3
    assert np.median(front[:, 1] - 1 + np.sqrt(front[:, 0])) < 0.005


@pytest.mark.parametrize(
    ("objectives", "share", "radius"), [(2, 0.995, 1.002), (3, 0.965, 1.015), (4, 0.91, 1.06)]
)
def test_dtlz2(objectives, share, radius):
    score = partial(dtlz2, objectives=objectives)
    front = front_of([Gene(0, 1)] * (objectives + 9), score, budget=20_000)
    ball = math.pi ** (objectives / 2) / math.gamma(objectives / 2 + 1)
    assert moocore.hypervolume(front, ref=1.1) > share * (1.1**objectives - ball / 2**objectives)
    assert np.median(np.linalg.norm(front, axis=1)) < radius


@pytest.mark.parametrize("seed", range(3))
def test_constrained_front(seed):
    f1, f2 = front_of([Gene(0.1, 1), Gene(0, 5)], constr, budget=10_000, seed=seed).T
    excess = f2 / np.maximum(7 / f1 - 9, 1 / f1) - 1
    assert excess.min() > -1e-12
    assert np.quantile(excess, 0.95) < 0.01
    assert np.diff([7 / 18, *np.sort(f1), 1]).max() < 0.01


@pytest.mark.parametrize("seed", range(3))
def test_least_cost_in_a_small_feasible_ball(seed):
    prices = np.array([1.0, 2.0, 3.0, 4.0])

    def score(x):
        return x @ prices[:, None], np.maximum(np.linalg.norm(x - 50, axis=1) - 1, 0)

    front = front_of([Gene(0, 100)] * 4, score, budget=8_000, seed=seed)
    # A linear function is least on a unit ball one gradient's length below its central value.
    assert front[0, 0] == pytest.approx(50 * prices.sum() - np.linalg.norm(prices), abs=1e-3)


@pytest.mark.parametrize("ordered", [True, False])
def test_a_kind_of_design_is_tuned_before_it_is_dropped(ordered):
    def score(designs):
        # With x y >= 1, x + y k^2 / 4 is least at k (inequality of the means). So each kind's
        # optimum lies somewhere else, and costs 2 + 0.02 |k - 5|.
        k, x, y = designs.T
        cost = x + y * k**2 / 4 - k + 2 + 0.02 * np.abs(k - 5)
        return cost[:, None], np.maximum(1 - x * y, 0)

    genes = [Gene(1, 7, 7, ordered), Gene(0, 20), Gene(0, 20)]
    costs = [front_of(genes, score, budget=8_000, seed=seed)[0, 0] for seed in range(5)]
    assert sum(cost < 2.002 for cost in costs) >= 4


def test_an_optimum_on_the_bounds_is_reached_exactly():
    front = front_of(
        [Gene(0, 1), Gene(2, 9)], lambda x: (x[:, :1] - x[:, 1:], np.zeros(len(x))), budget=2_000
    )
    assert front.tolist() == [[-9.0]]
