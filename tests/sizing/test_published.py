"""The papers' tables, from their intermediate values. `benchmarks.published` names each source."""

from benchmarks import published


def misses(rows, tolerance):
    return {
        row.what: row.ours - row.published
        for row in rows
        if abs(row.ours - row.published) > tolerance
    }


def test_san_martins_counts_but_for_two_that_printed_rounding_tips_over():
    assert misses(published.san_martin_table_1(), 0) == {"Turbines at f = 0.3": 1}
    assert misses(published.san_martin_table_3(), 0) == {"Cells at f = 0": 1}


def test_san_martins_costs_to_the_cent_with_the_least_at_seven_tenths():
    rows = published.san_martin_table_4()
    assert not misses(rows, 0.005)
    assert min(rows, key=lambda row: row.ours).what == "Cost at f = 0.7 (EUR)"


def test_lis_modules_within_rounding():
    assert len(published.li_table_3()) == 23 and not misses(published.li_table_3(), 0.75)


def test_rianos_regulator_and_battery():
    assert not misses(published.riano_table_5(), 0.01)
