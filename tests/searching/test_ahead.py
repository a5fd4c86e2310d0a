"""Breeding ahead, and drawn years that are shared out."""

from dataclasses import replace

import numpy as np
import pytest

import skerry
from skerry.assembly.case import assemble
from skerry.assembly.loading import load
from targets.shared_years import with_shared_years
from tests.campaigns import write_small

AHEAD = {"search.ahead": 3, "search.population": 20}
DRAWN = {"risk.years": 24, "search.constraints": {"lpsp": {"max": 0.05, "in_years": 0.9}}}


def test_a_longer_search_extends_a_shorter_one_on_any_threads(small):
    def run(evaluations, **options):
        return skerry.run(small, overrides=AHEAD | {"search.evaluations": evaluations}, **options)

    unbroken = run(500, threads=1).evaluations
    assert run(230, threads=3, out="out").evaluations.equals(unbroken[:230])
    assert run(500, threads=2, out="out", resume=True).evaluations.equals(unbroken)
    plain = skerry.run(small, overrides={"search.population": 20, "search.evaluations": 500})
    assert plain.evaluations[:20].equals(unbroken[:20]) and not plain.evaluations.equals(unbroken)


def test_a_search_that_stalls_drops_what_it_had_bred_ahead(small):
    stall = {"search.stall_evaluations": 40, "search.stall_tolerance": 0.5}
    stopped = skerry.run(small, overrides=AHEAD | stall)
    budget = {"search.evaluations": len(stopped.evaluations)}
    assert stopped.provenance.details["stopped_by"]
    assert skerry.run(small, overrides=AHEAD | budget).front.equals(stopped.front)


def test_other_shares_of_the_years_are_priced_side_by_side(small):
    write_small(small.parent, hours=8760)
    one, three = (
        skerry.run(small, overrides=AHEAD | DRAWN, threads=n).price_of_confidence for n in (1, 3)
    )
    costs = one["npc"].to_pylist()
    assert one.equals(three) and len(costs) > 2 and costs == sorted(costs)


def test_a_search_that_is_mostly_chance_says_so(small):
    def warned(ahead):
        found = skerry.run(small, overrides=AHEAD | {"search.ahead": ahead}).warnings
        return [text for text in found if "at random" in text]

    assert "600 of the 600 designs" in warned(40)[0] and "200 of the 600" in warned(9)[0]
    assert not warned(3)


def test_deaps_own_search_cannot_breed_ahead(small):
    with pytest.raises(skerry.InputError, match="raise population"):
        skerry.run(small, overrides=AHEAD | {"search.algorithm": "nsga2-classic"})


@pytest.mark.parametrize("more", [{}, {"load.growth_per_year": 0.03, "economics.project_years": 3}])
def test_shares_of_the_years_join_to_the_same_bits(small, more):
    write_small(small.parent, hours=8760)
    case = assemble(load(small, DRAWN | more | {"search.columns": ["longest_outage_h_q50"]}))
    problem = replace(
        case.problem,
        metrics=(*case.problem.metrics, "own"),
        derived={"own": lambda d: d["lpsp_q90"] * d["npc"] + d["pv_capacity_kw"]},
    )
    shared, values = with_shared_years(problem), case.space.sample(21, np.random.default_rng(0))
    assert shared.most_shares == 3
    for shares in 2, 5:
        joined = shared.joined(values, [shared(values, share, shares) for share in range(shares)])
        assert np.array_equal(joined, problem(values), equal_nan=True)
