"""A script's own genes, power curve, price and metrics."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import skerry
from skerry.campaign.functions import UNVERIFIED, Function
from tests.campaigns import ONE_DESIGN, cli

FEW = {"search.evaluations": 60, "search.population": 20, "search.objectives": ["npc", "noise"]}
FEW |= {"search.constraints": {"lpsp": {"max": 0.3}}}


def cubic(speed_ms, design):
    return 5 * ((speed_ms**3 - 27) / (design["full_ms"] ** 3 - 27)).clip(0, 1)


OWN = {
    "genes": {"full_ms": {"min": 8, "max": 13}},
    "power_curve": cubic,
    "price_factor": lambda design: (11 / design["full_ms"]) ** 3.75,
    "metrics": {"noise": {"function": lambda c: c["wind_count"] * c["full_ms"], "unit": "dB"}},
}


def test_functions_that_restate_the_built_in_turbine_give_its_figures(small):
    site = {"wind.air_density": 1.1, "wind.size_kw": 7, "wind.converter_efficiency": 0.9}
    result = skerry.run(small, overrides=FEW | site, **OWN, out="out")
    tried = result.evaluations.to_pandas()
    assert np.array_equal(tried.noise, tried.wind_count * tried.full_ms)
    assert tried.full_ms.nunique() > 30 and "No price" not in str(result.warnings)
    built_in = {"wind.curve": None, "wind.cut_in_ms": 3, "wind.rated_ms": 11}
    built_in |= {"wind.scaling": {"rotor_share": 1, "generator_share": 0, "rated_ms": 11}}
    designs = tried.rename(columns={"full_ms": "wind_rated_ms"}).drop(columns="noise")
    same = skerry.simulate(small, designs, overrides=site | built_in).designs
    for name in "npc", "lpsp", "wind_kwh_per_year":
        assert np.allclose(same[name], tried[name], rtol=1e-9)

    assert skerry.prepare(small, overrides=site, **OWN).evaluate(result.front).equals(result.front)
    choice = skerry.pick("out", out="design.toml")
    functions = OWN | {"genes": None}
    assert skerry.simulate("design.toml", **functions).metrics["npc"] == choice.design["npc"]
    without = cli("simulate", "design.toml")
    assert without.exit_code == 2 and "no file can hold" in " ".join(without.stderr.split())
    page = skerry.report("out").read_text("utf-8")
    assert "needs the Python function" in page and "; Full ms " in page


def test_an_unpriced_gene_is_warned_of_and_a_baseline_without_wind_needs_none(small):
    keys = FEW | {"baseline": {"wind": False, "pv.capacity_kw": 9, "battery": False}}
    result = skerry.run(small, overrides=keys, **OWN | {"price_factor": None})
    assert "No price follows genes.full_ms" in str(result.warnings) and result.baseline


CURVE = """
import blades
curve = lambda v, design: blades.power(v / design["full_ms"])
"""
BEGIN = """
import skerry
from tests.workflows.test_functions import FEW, OWN
keys = FEW | {"search.evaluations": 40}
skerry.run("small.toml", overrides=keys, out="out", **OWN | {"power_curve": curve})
"""


def test_a_resume_in_another_process_and_on_dask_is_the_unbroken_run(small, monkeypatch):
    Path("blades.py").write_text("KW = {5}\ndef power(x):\n    return max(KW) * x.clip(0, 1) ** 3")
    folders = os.pathsep.join([str(Path(__file__).parents[2]), os.environ["PYTHONPATH"]])
    environment = os.environ | {"PYTHONPATH": folders}
    subprocess.run([sys.executable, "-c", CURVE + BEGIN], check=True, env=environment)
    monkeypatch.syspath_prepend(".")
    exec(CURVE, scope := {"__name__": "__main__"})
    Path("blades.py").unlink()  # The worker must do without it.
    own = OWN | {"power_curve": scope["curve"]}
    resumed = skerry.run(small, overrides=FEW, out="out", resume=True, workers=1, **own)
    assert resumed.evaluations.equals(skerry.run(small, overrides=FEW, **own).evaluations)
    monkeypatch.setattr(scope["blades"], "KW", {6})
    with pytest.raises(skerry.InputError, match=r"python\.power_curve was"):
        skerry.run(small, overrides=FEW, out="out", resume=True, **own)


@pytest.mark.parametrize("sweep", [{}, {"sweep.seed": [1, 2]}], ids=["search", "study"])
def test_a_resume_refuses_what_it_cannot_verify(small, sweep):
    def run(noise, out, **options):
        own = OWN | {"metrics": {"noise": noise}}
        return skerry.run(small, overrides=FEW | sweep, out=out, resume=True, **own, **options)

    def from_a_file(columns):
        return columns["npc"] * float(Path("weight").read_text())

    Path("weight").write_text("1")
    assert run(from_a_file, "a", threads=1).front.equals(run(from_a_file, "a", threads=1).front)
    Path("weight").write_text("2")
    with pytest.raises(skerry.InputError, match="what the functions give has changed"):
        run(from_a_file, "a", threads=1)

    def locked(columns, lock=threading.Lock()):  # noqa: B008
        return columns["npc"]

    assert run(locked, "b").feasible
    with pytest.raises(skerry.InputError, match=r"metrics\.noise holds something that cannot be"):
        run(locked, "b")
    with pytest.raises(skerry.InputError, match="cannot be sent to a worker"):
        run(locked, "c", workers=1)


SOURCE = """
import dataclasses, functools, numpy as np
TABLE = np.array([1.0, 2.0])
@functools.cache
def helper(n): return 3 if n else helper(n + 1)
@dataclasses.dataclass
class Blade:
    width: float
    @property
    def area(self): return self.width * 4
    def __call__(self, x, k=5): return [np.interp(x, TABLE, TABLE) * helper(k) for _ in {"a", "b"}]
def made(c): return lambda x: blade(x) * blade.area * c
blade = Blade(6)
function = functools.partial(made(7), 8)
"""


def note(source):
    exec(source, scope := {"__name__": "__main__"})
    return Function.of("power_curve", scope["function"]).note


@pytest.mark.parametrize("number", ["2.0", "3", "4", "5", "6", "7", "8", '"b"', "interp"])
def test_a_fingerprint_follows_all_that_a_function_reaches_but_not_its_comments(number):
    first = note(SOURCE)
    assert UNVERIFIED not in first and note(f"# More.\n\nunused = 1\n{SOURCE}") == first
    assert note(SOURCE.replace(number, "add" if number == "interp" else "9")) != first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"power_curve": lambda v, d: 1000 * cubic(v, d)}, "full_ms = .*Give finite kW"),
        ({"power_curve": lambda v, d: v * np.nan}, "gave nan"),
        ({"power_curve": lambda v, d: v[:5]}, r"gave ndarray \(5,\)"),
        ({"power_curve": lambda v, d: None}, "gave NoneType"),
        ({"power_curve": lambda v, d: d["typo"]}, "power_curve: <lambda> raised KeyError"),
        ({"power_curve": "cubic"}, "Give a function"),
        ({"price_factor": lambda d: -1}, "above 0"),
        ({"metrics": {"noise": lambda c: c["npc"] / c["npc"].max()}}, "one design two values"),
        ({"metrics": {"noise": {"function": len, "npc": 1}}}, "both weights and a function"),
        ({"metrics": {"a.b": len}}, "cannot be a name"),
        ({"metrics": [len]}, "Give a dictionary"),
        ({"genes": {"full_ms": {"min": 2}}}, r"genes\.full_ms: the range has no max"),
        ({"overrides": FEW | {"wind": None}}, r"no \[wind\]"),
        ({"overrides": FEW | {"wind.rated_ms": [8, 9]}}, "Make it a gene"),
    ],
)
def test_mistakes_are_named(small, options, message):
    with pytest.raises(skerry.InputError, match=message):
        skerry.run(small, **{"overrides": FEW} | OWN | options)


def test_a_function_can_spoil_neither_wind_nor_figures(small):
    def greedy(values, *design):
        found = cubic(values, *design) if design else values["npc"].copy()
        (values if design else values["npc"])[:] = 0
        return found

    keys = ONE_DESIGN | {"genes.full_ms": 9}
    own = OWN | {"power_curve": greedy, "metrics": {"copy": greedy}}
    twice = skerry.simulate(small, {"full_ms": [8, 9]}, overrides=keys, **own).designs
    assert twice["copy"][1].as_py() == skerry.simulate(small, overrides=keys, **OWN).metrics["npc"]
    assert twice["copy"].equals(twice["npc"]) and twice["lpsp"][1].as_py() < 0.5
