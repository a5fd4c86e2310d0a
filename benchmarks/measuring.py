"""What the benchmarks share: a stopwatch, and random designs of a campaign."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simcore.arrays import Floats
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
