"""What counted cycles do to a battery."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Lanes
from simcore.elementary import exp, log
from simcore.jit import model
from simcore.lanes import splat, where


@model
class CycleLife(NamedTuple):
    """Miner's rule: a cycle of depth d uses 1 / N(d) of the battery's life.

    N is a straight line between the datasheet's points on log-log axes, and the end segments are
    extended. Depth is a share of nominal capacity. Mean charge, rate and temperature are ignored.
    """

    segments: tuple[tuple[float, float, float], ...]
    """For each segment: log d at its start, log N there, and its slope."""

    def damage(self, depth: Lanes, mean: Lanes) -> Lanes:
        log_depth = log(depth)
        log_cycles = splat(0.0)
        for i in range(len(self.segments)):
            start, at_start, slope = self.segments[i]
            reached = log_depth >= (start if i else -np.inf)
            log_cycles = where(reached, at_start + slope * (log_depth - start), log_cycles)
        return where(depth > 0.0, exp(-log_cycles), 0.0)

    def cycles_at(self, depth: Floats | float) -> Floats:
        """N at any depth, for use outside kernels."""
        starts, at_starts, slopes = np.array(self.segments).T
        i = np.searchsorted(starts[1:], np.log(depth), side="right")
        return np.exp(at_starts[i] + slopes[i] * (np.log(depth) - starts[i]))


def cycle_life(dod: Sequence[float], cycles: Sequence[float]) -> CycleLife:
    """The curve through a datasheet's points. One point means a fixed lifetime throughput."""
    order = np.argsort(dod)
    x, y = np.log(dod)[order], np.log(cycles)[order]
    slopes = np.diff(y) / np.diff(x) if len(x) > 1 else np.array([-1.0])
    return CycleLife(tuple(zip(x.tolist(), y.tolist(), slopes.tolist(), strict=False)))
