"""The load at the bus: its parts, scaled, with their conversion losses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Self

import numpy as np

from skerry.campaign.load import LoadSource
from skerry.campaign.load_parts import Supply
from skerry.inputs.context import Context
from skerry.inputs.loads.days import LocalDays
from skerry.inputs.loads.parts import part_kw
from skerry.inputs.types import Floats, Integers, LoadPart

_LOSSES = {"ac": "inverter losses", "dc": "converter losses"}


@dataclass(frozen=True)
class LoadSum:
    """A [load] table on a clock. `file_kw`, if there is a file, is already on the steps."""

    table: LoadSource
    zone: tzinfo
    step_s: int
    file_kw: Floats | None
    scale: float = 1.0

    def __call__(self, start_s: Integers) -> tuple[Floats, tuple[LoadPart, ...]]:
        """The load at the bus in the steps that begin at these UTC times, and what it is of."""
        total_kw, parts, lost_kw = np.zeros(len(start_s)), [], dict.fromkeys(_LOSSES, 0.0)
        for name, supply, unscaled_kw in self._terms(start_s):
            own_kw, efficiency = unscaled_kw * self.scale, self.table.efficiency(supply)
            total_kw += own_kw / efficiency
            parts.append(LoadPart(name, float(own_kw.mean())))
            lost_kw[supply] += parts[-1].mean_kw * (1 / efficiency - 1)
        losses = (LoadPart(_LOSSES[supply], kw) for supply, kw in lost_kw.items() if kw)
        return total_kw, (*parts, *losses)

    def scaled(self, start_s: Integers, context: Context) -> Self:
        """The same, with the mean over these steps that the table asks for."""
        table = self.table
        mean_kw = table.kwh_per_year / 8760 if table.kwh_per_year else table.mean_kw
        if mean_kw is None or not (own_kw := sum(kw.mean() for *_, kw in self._terms(start_s))):
            return self
        scale = float(mean_kw / own_kw)
        context.assume(f"the load is scaled by {scale:.4g} to a mean of {mean_kw:.4g} kW")
        return replace(self, scale=scale)

    def _terms(self, start_s: Integers) -> Iterator[tuple[str, Supply, Floats]]:
        if self.file_kw is not None:
            yield "file", "ac", self.file_kw
        if parts := self.table.parts:
            days = LocalDays(start_s, self.step_s, self.zone)
            for key, part in parts.items():
                yield part.name or key, part.supply, part_kw(part, days)
