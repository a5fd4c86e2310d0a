"""The turbine's own parameters as design keys, and the price that follows them."""

import numpy as np
import pytest

import skerry
from tests.campaigns import ONE_DESIGN

SPEEDS = ONE_DESIGN | {"wind.curve": None, "wind.cut_in_ms": 3, "wind.rated_ms": 11}
PASSIVE = ONE_DESIGN | {"wind.curve": None, "wind.model": "passive", "wind.bus_voltage_v": 60}
PASSIVE |= {"wind.rated_kw": 8, "wind.air_density": 1.2}
SHARES = {"rotor_share": 0.5, "generator_share": 0.3}
PRICED = {"wind.scaling": SHARES | {"rated_ms": 11, "cut_in_ms": 3}}
WINDINGS = {"pole_pairs": 3, "flux_wb": 0.4708, "resistance_ohm": 0.0148, "inductance_h": 1.2e-3}
RANGES = {
    "radius_m": {"min": 2, "max": 4},
    "pole_pairs": {"min": 2, "max": 5},
    "flux_wb": {"min": 0.3, "max": 0.8},
    "resistance_ohm": [0.01, 0.05],
    "inductance_h": {"min": 0.001, "max": 0.004, "step": 0.001},
}
FEW = {"search.evaluations": 40, "search.population": 20, "search.constraints": {}}


def costs(small, keys, **columns):
    table = skerry.simulate(small, columns, overrides=keys).designs
    return table["npc_wind"].to_numpy() / table["npc_wind"][0].as_py()


@pytest.mark.parametrize(
    "keys",
    [
        SPEEDS | {"wind.rated_ms": {"min": 7, "max": 13}, "wind.cut_in_ms": [0, 2.5]},
        SPEEDS | PRICED | {"wind.rated_ms": [8, 11], "wind.cut_in_ms": {"min": 2, "max": 4}},
        PASSIVE | {"wind.passive": RANGES},
        PASSIVE | {"wind.passive": RANGES, "wind.scaling": SHARES},
    ],
)
def test_a_searched_machine_has_the_figures_of_its_plain_numbers(small, keys):
    result = skerry.run(small, overrides=keys | FEW | {"search.objectives": ["npc", "lpsp"]})
    assert len(set(result.evaluations["wind_kwh_per_year"].to_pylist())) > 30
    design = result.evaluations.slice(7, 1).to_pylist()[0]
    alone = skerry.simulate(small, overrides=keys | result.fixed_settings(design))
    assert alone.metrics == pytest.approx({name: design[name] for name in alone.metrics}, rel=1e-12)
    again = skerry.simulate(small, result.front, overrides=keys).designs
    assert again.equals(result.front)
    assert any("No price follows" in w for w in result.warnings) == ("wind.scaling" not in keys)


def test_a_plain_number_has_a_column_only_where_something_reads_it(small):
    def columns(keys):
        return [name for name in skerry.simulate(small, overrides=keys).design if "_ms" in name]

    assert columns(SPEEDS) == []
    assert columns(SPEEDS | {"search.objectives": ["wind_rated_ms"]}) == ["wind_rated_ms"]
    assert columns(SPEEDS | PRICED) == ["wind_cut_in_ms", "wind_rated_ms"]


def test_the_price_of_three_speeds_by_hand(small):
    # A quarter of the rated speed takes 8 times the radius; an eighth of the cut-in, 4 times.
    keys = SPEEDS | {"wind.scaling": SHARES | {"rated_ms": 16, "cut_in_ms": 2}}
    speeds = {"wind_rated_ms": [16, 4, 16], "wind_cut_in_ms": [2, 2, 0.25]}
    expected = [1, 0.2 + 0.5 * 8**2.5 + 0.3 * 32, 0.2 + 0.5 * 32 + 0.3 * 4]
    assert costs(small, keys, **speeds) == pytest.approx(expected)
    tower = {"wind.capex_per_kw": 0, "wind.tower_capex_per_m": 100}
    assert costs(small, keys | tower, **speeds) == pytest.approx([1, 64, 16])


def test_the_priced_machine_costs_what_it_did_and_a_better_one_more(small):
    keys = PASSIVE | {"wind.scaling": SHARES, "wind.opex_per_kw_year": 50}
    plain, priced = (
        skerry.simulate(small, overrides=keys | k) for k in ({"wind.scaling": None}, {})
    )
    assert plain.metrics == priced.metrics
    for key, value in (WINDINGS | {"radius_m": 2.67}).items():
        better = value / 2 if key in ("resistance_ohm", "inductance_h") else value * 2
        assert costs(small, keys, **{f"wind_passive_{key}": [value, better]})[1] > 1.05


def test_rewinding_changes_neither_power_nor_price(small):
    turns = np.array([1, 2])
    rewound = {
        f"wind_passive_{key}": WINDINGS[key] * turns**power
        for key, power in (("flux_wb", 1), ("resistance_ohm", 2), ("inductance_h", 2))
    }
    keys = PASSIVE | {"wind.scaling": SHARES}
    first, second = skerry.simulate(
        small, rewound | {"wind_bus_voltage_v": 60 * turns}, overrides=keys
    ).designs.to_pylist()
    for name in "wind_kwh_per_year", "npc":
        assert first[name] == pytest.approx(second[name])


def test_the_papers_two_generators_are_priced_near_their_volumes(small):
    """Belouda et al., Table 2: every length of the smaller is 2.136 times less."""
    smaller = {"flux_wb": 0.211, "resistance_ohm": 0.128, "inductance_h": 1.369e-3}
    keys = PASSIVE | {"wind.scaling": {"rotor_share": 1e-9, "generator_share": 1}}
    both = {f"wind_passive_{key}": [value, WINDINGS[key]] for key, value in smaller.items()}
    assert costs(small, keys, **both)[1] == pytest.approx(2.136**3, rel=0.3)


def test_friction_follows_a_priced_rotor_as_in_the_papers_table_1(small):
    def energy(keys):
        return skerry.simulate(small, overrides=PASSIVE | keys).metrics["wind_kwh_per_year"]

    own = {"radius_m": 2 * 2.67}
    assert energy({"wind.passive": own, "wind.scaling": SHARES}) == pytest.approx(
        energy({"wind.passive": own | {"friction_nms": 16 * 0.52}})
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"wind.cut_in_ms": [3, 9], "wind.rated_ms": [8, 12]}, "cut in at 9, be rated at 8"),
        ({"wind.rated_ms": {"min": 8, "max": 30}}, "rated at 30 and cut out at 25"),
        ({"wind.cut_in_ms": 12}, "out of order"),
        ({"wind.turbines.a.rated_ms": [9, 10]}, "turbines.a.rated_ms is searched only"),
        ({"wind.rated_ms": [9, 10], "wind.existing": True}, "the turbine exists"),
        ({"wind.scaling": SHARES}, "wind.scaling.rated_ms: it is missing"),
        (PRICED | {"wind.scaling.radius_m": 2}, "has none"),
        (PRICED | {"wind.scaling.rotor_share": 0.8}, "add up to over 1"),
        (PRICED | {"wind.cut_in_ms": [0, 3]}, "price is infinite"),
    ],
)
def test_impossible_machines_are_refused(small, keys, message):
    with pytest.raises(skerry.InputError, match=message):
        skerry.check(small, overrides=SPEEDS | keys)


def test_an_impossible_row_is_refused_by_its_line(small):
    with pytest.raises(skerry.InputError, match="line 2: the speeds are out of order"):
        skerry.simulate(small, {"wind_rated_ms": [9, 2.5]}, overrides=SPEEDS)
    with pytest.raises(skerry.InputError, match="not a design column"):
        skerry.simulate(small, {"wind_rated_ms": [9]}, overrides=ONE_DESIGN)


def test_advice_proposes_no_impossible_machine(small):
    keys = SPEEDS | FEW | {"wind.cut_in_ms": 5, "wind.rated_ms": {"min": 6, "max": 8}}
    result = skerry.run(
        small, overrides=keys | {"search.constraints": {"wind_rated_ms": {"max": 4}}}
    )
    assert not result.feasible and "Widen" not in str(result.provenance.details["advice"])
