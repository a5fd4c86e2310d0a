"""What the benchmarks share: a stopwatch, a yardstick, random designs and tables."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import microgrids
import numpy as np

from benchmarks.peers import microgrid
from simcore.arrays import Floats
from skerry import SkerryWarning
from skerry.assembly.case import Case, assemble
from skerry.campaign.loading import CampaignLike, load


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def case_of(campaign: CampaignLike, overrides: Mapping[str, Any] | None = None) -> Case:
    return assemble(load(campaign, overrides))


def random_values(case: Case, size: int, seed: int = 0) -> Floats:
    """Designs drawn evenly from a campaign's space."""
    return case.space.sample(size, np.random.default_rng(seed))


def microgrids_year_s() -> float:
    """What Microgrids.py takes to dispatch and price one design of the farm example for a year."""
    case = case_of("farm")
    designs = (
        dict(zip(case.space.columns, row, strict=True)) for row in random_values(case, 10).tolist()
    )
    grids = [microgrid(case.problem.system, design) for design in designs]
    return best_seconds(lambda: [microgrids.simulate(grid) for grid in grids]) / len(grids)


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        """As Markdown."""
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return f"**{self.title}**\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def show(measure: Callable[[], list[Table]]) -> None:
    """Run a benchmark and print its tables."""
    warnings.simplefilter("ignore", SkerryWarning)
    print(*measure(), sep="\n")
