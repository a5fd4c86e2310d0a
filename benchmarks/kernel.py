"""random designs of the farm example, for one hourly year, with wind and PV per unit ready.

Microgrids.py dispatches in plain Python from a given charge, and prices the design. helionyx is a
Numba kernel that takes one design at a time; it also keeps monthly sums and tests for a grid and a
generator in every step, so it computes more than Skerry's dispatch alone. That starts full and sums
unmet, spilled and cycled energy and the storage need. Skerry's full evaluation adds the cyclic
start, rainflow counting and battery life. Both of Skerry's figures include costs and every metric.
`simulate --designs` is timed from a Parquet table to its Parquet result, weather included, in a
process that has done its imports; the other rows are CPU time. Before timing, all three must agree
on unmet energy. Rainflow counting is quickest on a processor with AVX-512.
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import microgrids
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import skerry
from benchmarks.measuring import Table, against_aim, case_of, in_turn, random_values
from benchmarks.peers import LOSS, helionyx_batch, microgrid

DESIGNS, TABLE_DESIGNS, SLOW_DESIGNS = 4096, 200_000, 8
_LIKE_PEERS = {
    "battery.charge_efficiency": 1 - LOSS,
    "battery.discharge_efficiency": 1 / (1 + LOSS),
    "battery.max_dod": 0.8,
    "battery.initial_soc": 1,
    "battery.cycle_life": None,
    "wind.hub_height_m": 24,
}


def measure() -> list[Table]:
    full, plain = case_of("farm"), case_of("farm", _LIKE_PEERS)
    values, plain_values = random_values(full, DESIGNS), random_values(plain, DESIGNS)
    ours = plain.problem.columns(plain_values, plain.problem(plain_values))
    system = plain.problem.system
    grids = [microgrid(system, {n: c[i] for n, c in ours.items()}) for i in range(SLOW_DESIGNS)]
    helionyx = helionyx_batch(system, {name: column[:256] for name, column in ours.items()})
    for theirs in helionyx(), [microgrids.simulate(grid)[0].shed_energy for grid in grids]:
        np.testing.assert_allclose(ours["unmet_kwh_per_year"][: len(theirs)], theirs, atol=1e-6)

    grids_s, helionyx_s, dispatch_s, full_s, one_s = in_turn(
        (lambda: [microgrids.simulate(grid) for grid in grids], SLOW_DESIGNS),
        (helionyx, 256),
        (lambda: plain.problem(plain_values), DESIGNS),
        (lambda: full.problem(values), DESIGNS),
        (lambda: full.problem(values[:1]), 1),
        rounds=30,
        clock=time.thread_time,
    )
    with tempfile.TemporaryDirectory() as out:
        table = Path(out) / "table.parquet"
        pq.write_table(
            pa.table(list(random_values(full, TABLE_DESIGNS).T), full.space.columns), table
        )
        work = partial(skerry.simulate, "farm", table, out=out, overwrite=True, threads=2)
        (table_s,) = in_turn((work, TABLE_DESIGNS))

    def row(work: str, seconds: float, aim: float = 0, helionyx_aim: float = 0) -> list[str]:
        ratios = (
            against_aim(grids_s / seconds, aim),
            against_aim(helionyx_s / seconds, helionyx_aim),
        )
        return [work, f"{seconds * 1e6:,.1f} us", *ratios]

    rows = [
        row("Microgrids.py", grids_s),
        row("helionyx, one core", helionyx_s),
        row("Skerry, dispatch alone, one core", dispatch_s, 2000, 10),
        row("Skerry, full evaluation, one core", full_s, 1500),
        row(f"Skerry, `simulate --designs` on {TABLE_DESIGNS:,}, two cores", table_s, 1000),
        row("Skerry, full evaluation of one design alone", one_s),
    ]
    return [
        Table("Speed", ["Work", "A design-year", "Against Microgrids.py", "Against helionyx"], rows)
    ]
