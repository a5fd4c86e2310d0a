"""`prepare`, and the turbine searched together with its battery.

`evaluate` is timed from designs to the Arrow table, on one core, with other random designs of the
example in every call. Microgrids.py dispatches and prices random designs of the farm, one at a
time. Where the turbine's own parameters are searched, each design needs its own power in every
hour. The fronts are `passive-farm`'s with its own budget and seed: with up to four of the paper's 8
kW machine on any of the voltages, and with the machine searched too. That search runs through a
profile, and its front is simulated on the record.
"""

from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd

import skerry
from benchmarks.measuring import Table, against_aim, in_turn, microgrids_work
from skerry.views.plots import style

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "joint-front.png"
DESIGNS, CALLS, ROUNDS = 16, 20, 30
LIMITS = (0.3, 0.2, 0.1, 0.05, 0.02, 0.01)


def measure() -> list[Table]:
    fixed = skerry.run("passive-farm", overrides={"wind.passive": None}).front.to_pandas()
    joint = skerry.run("passive-farm", profile=skerry.compact("passive-farm")).front.to_pandas()
    _draw(fixed, joint)
    return [_speed(), _fronts(fixed, joint)]


def _calls(example: str, form: type):
    site, rng = skerry.prepare(example, threads=1), np.random.default_rng(0)
    shape = CALLS * (ROUNDS + 1), DESIGNS, len(site.columns)
    batches = map(site.snap, rng.uniform(*site.bounds.T, shape))
    given = cycle(
        [
            x if form is np.ndarray else form(dict(zip(site.columns, x.T, strict=True)))
            for x in batches
        ]
    )
    return lambda: [site.evaluate(next(given)) for _ in range(CALLS)], CALLS


def _speed() -> Table:
    works = {
        "`evaluate`, 16 designs of the farm as an array": (_calls("farm", np.ndarray), 10),
        "The same as a dictionary": (_calls("farm", dict), 10),
        "The same as a data frame": (_calls("farm", pd.DataFrame), 10),
        "16 of `passive-farm`, each a machine of its own": (_calls("passive-farm", np.ndarray), 0),
    }
    peer_s, *own_s = in_turn(
        microgrids_work(), *(work for work, _ in works.values()), rounds=ROUNDS
    )
    rows = [["Microgrids.py, one design", f"{peer_s * 1e3:.3g} ms", "1x"]] + [
        [name, f"{seconds * 1e3:.3g} ms", against_aim(peer_s / seconds, aim)]
        for (name, (_, aim)), seconds in zip(works.items(), own_s, strict=True)
    ]
    return Table("One call, for one hourly year", ["Work", "Time", "Faster than that by"], rows)


def _fronts(fixed: pd.DataFrame, joint: pd.DataFrame) -> Table:
    def words(design: pd.Series) -> str:
        radius_m = design.get("wind_passive_radius_m", 2.67)
        return f"{design.wind_count:g} x {radius_m:g} m, {design.battery_capacity_kwh:.0f} kWh"

    rows = []
    for limit in LIMITS:
        before, after = (front[front.lpsp <= limit] for front in (fixed, joint))
        cells = [
            f"{each.npc.iloc[0]:,.0f} ({words(each.iloc[0])})" if len(each) else "none"
            for each in (before, after)
        ]
        both = len(before) and len(after)
        saving = f"{1 - after.npc.iloc[0] / before.npc.iloc[0]:.0%}" if both else ""
        rows.append([f"{limit:.0%}", *cells, saving])
    header = ["LPSP at most", "The paper's machine", "Machine searched too", "Saving"]
    return Table("Least net present cost (EUR), with rotors' radius and battery", header, rows)


@style.styled
def _figure(fixed: pd.DataFrame, joint: pd.DataFrame):
    figure = style.new_figure("passive-farm: the machine designed with its battery", 7, 4)
    axes = figure.add_subplot(xlabel="LPSP (%)", ylabel="Net present cost (EUR)")
    for front, label in (fixed, "The paper's machine"), (joint, "Machine searched too"):
        axes.plot(100 * front.lpsp, front.npc, ".", markersize=5, label=label)
    style.plain_ticks(axes.yaxis)
    axes.legend()
    return figure


def _draw(fixed: pd.DataFrame, joint: pd.DataFrame) -> None:
    style.save(_figure(fixed, joint), PICTURE)
