"""What a search promises whatever the space and the scores."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo import search as search_module
from evo.search import Search
from evo.space import Gene, Space
from tests.evo.problems import constr, pareto_rows, run

MIXED = [Gene(0.1, 1), Gene(0, 5, 11)]
GENES = [
    Gene(0, 1),
    Gene(-3e6, 1e-3),
    Gene(2, 2),
    Gene(2, 2, 5),
    Gene(0, 0, 1),
    Gene(0, 1, 2),
    Gene(0, 6, 7),
    Gene(0, 3, 4, ordered=False),
    Gene(0, 10**9 - 1, 10**9),
]


def rough(objectives):
    """Scores with no structure, full of ties, infinities and NaN."""

    def score(x):
        noise = np.abs(np.sin(x @ np.arange(1.0, x.shape[1] + 1) + 1) * 1e9).astype(int)
        values = np.array([*range(12), np.inf, -np.inf, np.nan])
        columns = [values[noise // 15**column % 15] for column in range(objectives)]
        return np.column_stack(columns), np.array([0, 0, 0, 0.5, 2, np.inf, np.nan])[noise % 7]

    return score


searches = given(
    genes=st.lists(st.sampled_from(GENES), max_size=4),
    objectives=st.integers(1, 4),
    budget=st.integers(1, 150),
    population=st.integers(1, 30),
    seed=st.integers(0, 1000),
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=100)
@searches
def test_invariants(genes, objectives, budget, population, seed):
    search, asked, scores, violation, batches = run(
        genes, rough(objectives), budget=budget, population=population, seed=seed, ahead=seed % 3
    )
    size = Space(genes).size
    assert len(set(map(tuple, asked))) == len(asked) == min(budget, size or budget)
    assert search.evaluated == search.total == len(asked)
    assert search.enumerated == (len(asked) == size)
    assert search.enumerated or set(batches[:-1]) <= {population}
    for gene, values in zip(genes, asked.T, strict=True):
        assert gene.low <= values.min() <= values.max() <= gene.high
        assert gene.levels is None or (values == values.round()).all()
    assert search.front().tolist() == pareto_rows(asked, scores, violation)
    violation = np.fmin(violation, np.inf)
    assert violation[search.nearest()] == violation.min()
    assert search.logbook.select("evals") == np.cumsum(batches).tolist()
    last = search.logbook[-1]
    assert (last["front"], last["violation"]) == (len(search.front()), violation.min())
    assert last["best"] == tuple(np.fmin.reduce(scores[violation == 0], initial=np.inf))


@searches
def test_a_longer_search_extends_a_shorter_one(genes, objectives, budget, population, seed):
    genes = [*genes, Gene(0, 60, 61)]
    short, long = (
        run(genes, rough(objectives), budget=limit, population=population, seed=seed).genes
        for limit in (budget % 60 + 1, 60)
    )
    assert np.array_equal(short, long[: len(short)])


def test_the_seed_alone_decides():
    def meddling(x):
        random.seed()
        np.random.seed()  # noqa: NPY002
        return constr(x)

    first = run(MIXED, constr, budget=600, seed=7).genes
    assert np.array_equal(first, run(MIXED, meddling, budget=600, seed=7).genes)
    assert not np.array_equal(first, run(MIXED, constr, budget=600, seed=8).genes)


def test_global_random_states_are_left_alone():
    before = random.getstate(), np.random.get_state()  # noqa: NPY002
    run(MIXED, constr, budget=600)
    np.testing.assert_equal((random.getstate(), np.random.get_state()), before)  # noqa: NPY002


def test_a_small_space_is_listed_in_batches(monkeypatch):
    monkeypatch.setattr(search_module, "LISTING_BATCH", 5)
    result = run([Gene(1, 3, 3), Gene(0, 3, 4)], constr, budget=12)
    assert result.batches == [5, 5, 2]
    assert list(map(tuple, result.genes)) == list(itertools.product([1, 2, 3], range(4)))


def test_a_space_barely_larger_than_the_budget():
    result = run([Gene(1, 50, 50), Gene(0, 59, 60)], constr, budget=2_999)
    assert len(np.unique(result.genes, axis=0)) == 2_999
    assert result.batches == [100] * 29 + [99]


def test_a_converged_search_still_spends_its_budget():
    result = run([Gene(0, 1)], lambda x: ((x - 0.3) ** 2, np.zeros(len(x))), budget=10_000)
    assert len(np.unique(result.genes)) == 10_000
    assert result.genes[result.search.front(), 0] == pytest.approx([0.3], abs=1e-12)


def test_a_range_of_five_floats_runs_out():
    result = run([Gene(1, 1 + 4 * 2**-52)], lambda x: (x, np.zeros(len(x))), budget=1_000)
    assert result.search.evaluated == result.search.total == 5


def test_starting_designs_come_first_snapped_and_once():
    start = [[0.5, 1], [0.5, 1.1], [7, -2], [0.2, 4], [0.3, 5]]
    result = run(MIXED, constr, budget=20, population=3, start=np.array(start))
    assert result.genes[:4].tolist() == [[0.5, 1], [1, 0], [0.2, 4], [0.3, 5]]
    assert result.batches == [3] * 6 + [2]


def test_with_nothing_feasible_the_nearest_design_is_sought():
    result = run([Gene(0, 99, 100)] * 2, lambda x: (x, 500 - x.sum(axis=1)), budget=1_000)
    assert len(result.search.front()) == 0
    assert result.genes[result.search.nearest()].tolist() == [99, 99]


def test_misuse_is_refused():
    space = Space(MIXED)
    with pytest.raises(ValueError, match="at least 1"):
        Search(space, objectives=1, budget=0, seed=1)
    with pytest.raises(ValueError, match="2 finite genes"):
        Search(space, objectives=1, budget=9, seed=1, start=np.array([[np.nan, 1]]))
    search = Search(space, objectives=1, budget=2, seed=1)
    with pytest.raises(RuntimeError, match="Ask for"):
        search.tell(np.zeros((2, 1)), np.zeros(2))
    with pytest.raises(RuntimeError, match="No design"):
        search.nearest()
    search.ask()
    with pytest.raises(RuntimeError, match="Tell the"):
        search.ask()
    with pytest.raises(ValueError, match="Expected 2 x 1"):
        search.tell(np.zeros((2, 2)), np.zeros(2))
    with pytest.raises(ValueError, match="negative"):
        search.tell(np.zeros((2, 1)), -np.ones(2))
