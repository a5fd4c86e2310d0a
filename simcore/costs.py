"""Life-cycle cost, by the conventions of HOMER and Microgrids.py.

Capital falls at year 0, running costs at year ends, replacements at multiples of the (fractional)
life, and salvage at the end, in proportion to the life left. All money is in year-0 prices.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats

Amount = Floats | float


class Price(NamedTuple):
    """The cost of one unit of a component (a kW, a kWh)."""

    capital: Amount = 0.0
    replacement: Amount = 0.0
    per_year: Amount = 0.0


class Outlay(NamedTuple):
    """What a component costs before discounting."""

    capital: Floats
    replacement: Floats
    """The cost of one replacement."""
    operation_per_year: Floats
    fuel_per_year: Floats
    life_years: Floats


class Costs(NamedTuple):
    """A component's costs by kind. Salvage is negative."""

    capital: Floats
    replacement: Floats
    operation: Floats
    fuel: Floats
    salvage: Floats

    @property
    def total(self) -> Floats:
        return self.capital + self.replacement + self.operation + self.fuel + self.salvage


def outlay(price: Price, units: Floats, life_years: Amount) -> Outlay:
    """The outlay for `units` of a component that burns no fuel."""
    none = np.zeros_like(units)
    return Outlay(
        price.capital * units,
        price.replacement * units,
        price.per_year * units,
        none,
        none + life_years,
    )


@dataclass(frozen=True)
class Finance:
    """How the project values the future."""

    years: int
    discount_rate: float
    """Nominal where there is inflation."""
    inflation_rate: float = 0.0
    salvage: bool = True

    @property
    def real_rate(self) -> float:
        return (self.discount_rate - self.inflation_rate) / (1 + self.inflation_rate)

    def discount(self, year: Amount) -> Floats:
        """Today's value of 1 paid in `year`."""
        return np.exp(-np.log1p(self.real_rate) * np.asarray(year))

    @cached_property
    def annuity(self) -> float:
        """Today's value of 1 paid at the end of every year."""
        return float(self.discount(np.arange(1.0, self.years + 1)).sum())

    def replacements(self, life_years: Floats) -> Floats:
        """How often a component is bought again. One that dies with the project is not."""
        return np.maximum(np.ceil(self.years / life_years - 1e-12) - 1, 0.0)

    def cash_flow(self, spent: Outlay) -> Costs:
        """One design's undiscounted costs in each year, from year 0."""
        flow, life = Costs(*np.zeros((len(Costs._fields), self.years + 1))), spent.life_years[:1]
        flow.capital[0] = spent.capital[0]
        flow.operation[1:], flow.fuel[1:] = spent.operation_per_year[0], spent.fuel_per_year[0]
        bought = np.minimum(
            np.floor(np.arange(self.years + 1) / life + 1e-9), self.replacements(life)
        )
        flow.replacement[1:] = np.diff(bought) * spent.replacement[0]
        flow.salvage[-1] = self.present_value(spent).salvage[0] / self.discount(self.years)
        return flow

    def present_value(self, spent: Outlay) -> Costs:
        """Discount an outlay. An infinite life means no replacement and full salvage."""
        count = self.replacements(spent.life_years)
        if self.real_rate == 0:
            factor = count
        else:  # The geometric series q + q^2 + ... + q^count, with q the discount over one life.
            log_q = -np.log1p(self.real_rate) * np.minimum(spent.life_years, self.years)
            factor = np.exp(log_q) * np.expm1(count * log_q) / np.expm1(log_q)
        life_left = np.maximum(count + 1 - self.years / spent.life_years, 0.0)
        return Costs(
            spent.capital,
            spent.replacement * factor,
            spent.operation_per_year * self.annuity,
            spent.fuel_per_year * self.annuity,
            0.0 - spent.replacement * life_left * (self.discount(self.years) * self.salvage),
        )
