"""What the benchmarks share: stopwatches, a yardstick, random designs and tables."""

import itertools
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import microgrids
import moocore
import numpy as np

from benchmarks.peers import microgrid
from simcore.arrays import Floats
from skerry.assembly.case import Case, assemble
from skerry.assembly.loading import CampaignLike, load

_COMMAND = """
import atexit
from benchmarks.memory import peak_mb
from skerry.cli.main import main
atexit.register(lambda: print(peak_mb()))
main()
"""


def in_turn(
    *works: tuple[Callable[[], object], int],
    rounds: int = 5,
    clock: Callable[[], float] = time.perf_counter,
) -> list[float]:
    """For each work and its number of items, the least seconds an item, after a warm-up.

    The works take turns, so that a slow spell of the machine falls on all of them.
    """
    times = np.empty((rounds + 1, len(works)))
    for turn, (at, (work, items)) in itertools.product(range(rounds + 1), enumerate(works)):
        start = clock()
        work()
        times[turn, at] = (clock() - start) / items
    return times[1:].min(axis=0).tolist()


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    return in_turn((work, 1), rounds=repeats)[0]


class Used(NamedTuple):
    seconds: float
    peak_mb: float


def command(*arguments: str, **environment: str) -> Used:
    """Run `skerry` as a process of its own."""
    settings = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **environment}
    began = time.perf_counter()
    printed = subprocess.run(
        [sys.executable, "-c", _COMMAND, *arguments], capture_output=True, check=True, env=settings
    ).stdout
    return Used(time.perf_counter() - began, float(printed.split()[-1]))


def against_aim(figure: float, aim: float = 0, unit: str = "x", at_most: bool = False) -> str:
    """A measured figure, and the project's aim for it if there is one."""
    text = f"{figure:,.0f}{unit}" if figure >= 100 else f"{figure:.3g}{unit}"
    missed = ", **missed**" * (figure > aim if at_most else figure < aim)
    return f"{text} (aim: {'at most' if at_most else 'at least'} {aim:,g}{missed})" if aim else text


def hypervolume_share(found: Floats, reference: Floats) -> float:
    """With objectives scaled to the reference's range, and the reference point at 1.1."""
    low, span = reference.min(axis=0), np.ptp(reference, axis=0).clip(1e-9)
    ours, theirs = (moocore.hypervolume((f - low) / span, ref=1.1) for f in (found, reference))
    return float(ours / theirs)


def case_of(campaign: CampaignLike, overrides: Mapping[str, Any] | None = None) -> Case:
    return assemble(load(campaign, overrides))


def random_values(case: Case, size: int, seed: int = 0) -> Floats:
    """Designs drawn evenly from a campaign's space."""
    return case.space.sample(size, np.random.default_rng(seed))


def microgrids_work() -> tuple[Callable[[], object], int]:
    """For `in_turn`: Microgrids.py dispatching and pricing designs of the farm for a year."""
    case = case_of("farm")
    designs = (
        dict(zip(case.space.columns, row, strict=True)) for row in random_values(case, 40).tolist()
    )
    grids = [microgrid(case.problem.system, design) for design in designs]
    return lambda: [microgrids.simulate(grid) for grid in grids], len(grids)


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        """As Markdown."""
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return f"**{self.title}**\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
