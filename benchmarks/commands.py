"""each command is a process of its own, from start to exit, with Python's bytecode cached.

The first run after installing has an empty cache of compiled kernels.
"""

import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.measuring import Table, against_aim, best_seconds, command, in_turn, microgrids_work

_IMPORTS = """
import gc, os
gc.disable()
import numba, pvlib, pyarrow.parquet, matplotlib.figure, pydantic.main, typer, moocore, deap.tools
os._exit(0)
"""


def measure() -> list[Table]:
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as empty:
        run = partial(command, "run", "farm", "--out", out, "--overwrite")
        bare = partial(subprocess.run, [sys.executable, "-c", _IMPORTS], check=True)
        warm_s, bare_s, design_s = in_turn((run, 1), (bare, 1), microgrids_work())
        cold_s = run(SKERRY_CACHE_DIR=empty).seconds
        light = {"--help": [], "show": [out], "init": ["--out", out, "--overwrite"]}
        rows = [
            [
                "`skerry run farm`, 20,000 evaluations",
                f"{warm_s:.1f} s",
                against_aim(warm_s / design_s, 150, " Microgrids.py designs", at_most=True),
            ],
            [
                "Of that, importing Numba, pvlib, Arrow, matplotlib and the other libraries",
                f"{bare_s:.1f} s",
                against_aim(bare_s / design_s, unit=" Microgrids.py designs"),
            ],
            [
                "The first run",
                f"{cold_s:.1f} s",
                against_aim(cold_s / warm_s, 5, "x the warm run", at_most=True),
            ],
            *(
                [f"`skerry {name}`", f"{best_seconds(partial(command, name, *more), 3):.2f} s", ""]
                for name, more in light.items()
            ),
        ]
    return [Table("Wall time", ["Command", "Time", "As much as"], rows)]
