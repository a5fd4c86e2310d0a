import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simcore.costs import Finance, Price, outlay


def costs(finance, life):
    return finance.present_value(outlay(Price(100, 80, 3), np.ones(1), life))


@given(st.floats(0.3, 40), st.sampled_from([0, 0.03, 0.08]), st.sampled_from([0, 0.03, 0.05]))
def test_present_value_is_the_sum_of_inflated_and_discounted_payments(life, rate, inflation):
    def today(year):
        return ((1 + inflation) / (1 + rate)) ** year

    bought = [k * life for k in range(1, 100) if k * life < 25 - 1e-9]
    left = ((len(bought) + 1) * life - 25) / life
    expected = (
        100
        + 80 * sum(map(today, bought))
        + 3 * sum(map(today, range(1, 26)))
        - 80 * left * today(25)
    )
    assert costs(Finance(25, rate, inflation), life).total == pytest.approx(expected)


def test_a_life_that_divides_the_project_needs_no_last_replacement():
    parts = costs(Finance(21, 0.0), 21 / 9)
    assert (parts.replacement[0], parts.salvage[0]) == pytest.approx((8 * 80, 0), abs=1e-9)


def test_salvage_is_optional():
    assert costs(Finance(10, 0.0), 40).salvage == pytest.approx(-60)
    assert costs(Finance(10, 0.0, salvage=False), 40).salvage == 0
