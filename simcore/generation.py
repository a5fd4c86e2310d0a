"""Wind and PV as parts of a system: a series for each variant, and prices."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.costs import Outlay, Price, outlay
from simcore.designs import Designs
from simcore.sources import Source


class Turbine(NamedTuple):
    """The money side of one turbine model."""

    rated_kw: float
    price: Price
    """For a kW of rating."""
    tower_per_m: float
    life_years: float


@dataclass(frozen=True)
class Generating:
    """A component whose output is a number of units times a series."""

    VARIANT: ClassVar[tuple[str, ...]]
    """The design columns that change the series, in the order that `source` takes them."""

    source: Source

    def variants(self, designs: Designs) -> Floats:
        return np.column_stack([getattr(designs, name) for name in self.VARIANT])


@dataclass(frozen=True)
class Wind(Generating):
    VARIANT = ("wind_turbine", "wind_hub_height_m", "wind_size_kw", "wind_bus_voltage_v")

    turbines: tuple[Turbine, ...]

    def outlay(self, designs: Designs) -> Outlay:
        table = np.array(
            [(t.rated_kw, *t.price, t.tower_per_m, t.life_years) for t in self.turbines]
        )
        chosen = table[designs.wind_turbine.astype(np.int64)]
        rated_kw, capital, replacement, per_year, tower_per_m, life_years = chosen.T
        rated_kw = np.where(designs.wind_size_kw > 0, designs.wind_size_kw, rated_kw)
        tower = tower_per_m * designs.wind_hub_height_m
        each = Price(
            capital * rated_kw + tower, replacement * rated_kw + tower, per_year * rated_kw
        )
        return outlay(each, designs.wind_count, life_years)


@dataclass(frozen=True)
class Pv(Generating):
    VARIANT = ("pv_tilt_deg", "pv_azimuth_deg")

    price: Price
    life_years: float
    degradation_per_year: float = 0.0

    def outlay(self, designs: Designs) -> Outlay:
        return outlay(self.price, designs.pv_capacity_kw, self.life_years)
