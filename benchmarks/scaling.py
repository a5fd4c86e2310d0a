"""How studies and searches scale: over workers, and with the number of evaluations."""

import subprocess
import sys
import tempfile
import time
from contextlib import closing

import numpy as np

from benchmarks.measuring import Table, best_seconds, case_of, random_values, show
from cluster.dask_pool import DaskPool
from cluster.pool import Placement
from skerry.versions import engine_versions

STUDY = [
    "sweep.battery.capex_per_kwh=[200,250,300,350]",
    "sweep.seed=[1,2,3,4]",
    "search.evaluations=60000",
]
CONTINUOUS = ["pv.capacity_kw={min=0,max=60}", "battery.capacity_kwh={min=20,max=300}"]
_RUN = """
import resource, sys
from skerry.cli.main import app
app(sys.argv[1:], standalone_mode=False)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak * (1 if sys.platform == "darwin" else 1024))
"""


def whole_run(settings: list[str], *options: str) -> tuple[float, float]:
    """Seconds and peak MB of `skerry run farm`, as a process of its own. Not for Windows."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-c", _RUN, "run", "farm", "--out", out, *options]
        began = time.perf_counter()
        done = subprocess.run(
            [*command, *(f"--set={s}" for s in settings)],
            capture_output=True,
            text=True,
            check=True,
        )
        return time.perf_counter() - began, int(done.stdout.split()[-1]) / 1e6


def measure() -> list[Table]:
    case = case_of("farm")
    values = random_values(case, 100)
    batch_s = best_seconds(lambda: case.problem(values), 20)
    with closing(DaskPool(Placement(workers=1), engine_versions, print)) as pool:
        echo = pool.spread(np.negative)
        trip_s = best_seconds(lambda: [echo(values) for _ in range(50)], 3) / 50
    one_s, two_s = (whole_run(STUDY, "--workers", workers)[0] for workers in "12")
    sizes = {n: whole_run([*CONTINUOUS, f"search.evaluations={n}"]) for n in (100_000, 1_000_000)}
    (short_s, _), (long_s, _) = sizes.values()
    rows = [
        ["A study of 16 searches of 60,000 evaluations, one worker", f"{one_s:.1f} s"],
        ["The same on two workers", f"{two_s:.1f} s, {one_s / two_s:.2f}x"],
        ["A round trip to a worker", f"{trip_s * 1e3:.0f} ms"],
        ["Simulating a generation of 100 on one core", f"{batch_s * 1e3:.1f} ms"],
        *(
            [f"A search of {n:,} on a continuous space", f"{s:.1f} s, {mb:,.0f} MB"]
            for n, (s, mb) in sizes.items()
        ),
        ["Ten times the evaluations", f"{long_s / short_s:.1f}x the time"],
    ]
    return [
        Table("Scaling on the farm example; runs are whole processes", ["Work", "Measured"], rows)
    ]


if __name__ == "__main__":
    show(measure)
