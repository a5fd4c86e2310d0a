"""Genes, and the designs they span."""

import numpy as np
import pytest

from evo.space import Gene, Space


@pytest.mark.parametrize(
    ("genes", "size"),
    [
        ([], 1),
        ([Gene(3, 3), Gene(3, 3, 4), Gene(0, 5, 1)], 1),
        ([Gene(0, 1, 3), Gene(0, 1)], None),
        ([Gene(0, 10**9 - 1, 10**9)] * 3, 10**27),
    ],
)
def test_size(genes, size):
    assert Space(genes).size == size


def test_levels_are_evenly_spaced_with_exact_ends():
    space = Space([Gene(0.1, 0.9, 7)])
    listed = space.listed(0, 7)
    assert listed.ravel().tolist() == np.linspace(0.1, 0.9, 7).tolist()
    assert space.snap(listed + 0.05).tobytes() == listed.tobytes()


def test_a_sample_gives_each_level_its_share():
    sample = Space([Gene(0, 3, 4), Gene(0, 100)]).sample(100, np.random.default_rng(0))
    assert np.bincount(sample[:, 0].astype(int)).tolist() == [25] * 4
    assert sorted(sample[:, 1].astype(int)) == list(range(100))


@pytest.mark.parametrize(
    "fields", [(1, 0), (0, np.inf), (np.nan, 1), (0, 1, 0), (0, 1, None, False)]
)
def test_an_impossible_gene_is_refused(fields):
    with pytest.raises(ValueError, match="needs"):
        Gene(*fields)
