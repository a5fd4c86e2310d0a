import numpy as np
import pytest

import skerry
from tests.references import model_chain_kw, our_pv_kw, read_sand_point


@pytest.fixture(scope="module")
def sand_point():
    return read_sand_point()


@pytest.mark.parametrize("plane", [(55, 180), (20, 100, "perez"), (90, 270, "reindl")])
def test_output_matches_model_chain(sand_point, plane):
    ours, theirs = our_pv_kw(*sand_point, *plane), model_chain_kw(*sand_point, *plane)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-3)
    assert np.percentile(np.abs(ours - theirs), 99) < 1e-3


@pytest.mark.parametrize(("given", "tolerance"), [((), 0.07), (("dhi",), 0.02), (("dni",), 0.02)])
def test_missing_components_are_supplied(sand_point, given, tolerance):
    ours = our_pv_kw(*sand_point, 40, 180, given=given)
    assert ours.sum() == pytest.approx(model_chain_kw(*sand_point, 40, 180).sum(), rel=tolerance)


def test_the_farm_example_matches_model_chain_from_its_file(sand_point):
    design = {"wind": None, "battery": None, "search": None, "pv.capacity_kw": 1}
    ours = skerry.simulate("farm", overrides=design).trace["pv_kw"].to_numpy()
    theirs = model_chain_kw(*sand_point, 55, 180) * 0.9 * 0.96
    assert ours.sum() == pytest.approx(theirs.sum(), rel=2e-3)
    assert np.percentile(np.abs(ours - theirs), 99) < 5e-3
