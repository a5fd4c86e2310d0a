"""A site with the components that may be built on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from simcore.arrays import HOURS_PER_YEAR, Floats
from simcore.battery import Battery
from simcore.costs import Finance, Price
from simcore.generation import Pv, Wind

if TYPE_CHECKING:
    from simcore.compact.correction import Correction


@dataclass(frozen=True)
class System:
    """Everything that is the same for all designs of a campaign."""

    step_h: Floats
    load_kw: Floats
    finance: Finance
    wind: Wind | None = None
    pv: Pv | None = None
    battery: Battery | None = None
    correction: "Correction | None" = None
    """What a compact profile's long steps hide; None on a whole record."""

    @property
    def store(self) -> Battery:
        """The battery, or where there is none a free and lossless one that designs size at zero."""
        return self.battery or Battery(Price(), calendar_life_years=np.inf)

    @cached_property
    def hours(self) -> float:
        return float(self.step_h.sum())

    @property
    def per_year(self) -> float:
        """Scales a total over the record to one of 8,760 hours."""
        return HOURS_PER_YEAR / self.hours

    @cached_property
    def demand_kwh(self) -> float:
        # Summed in the kernel's order, so that a design which serves nothing has LPSP 1 exactly.
        return float(np.cumsum(self.load_kw * self.step_h)[-1])
