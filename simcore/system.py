"""A site with the components that may be built on it, and the sizes that make a design."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from simcore.arrays import HOURS_PER_YEAR, Floats
from simcore.costs import Finance, Outlay, Price, outlay
from simcore.sources import Source
from simcore.storage import Charge, Linear, Rating, Storage
from simcore.wear import CycleLife

if TYPE_CHECKING:
    from simcore.compact.correction import Correction


class Designs(NamedTuple):
    """A batch of designs, an array for each design key. An absent component has size zero."""

    wind_count: Floats
    wind_turbine: Floats
    """The turbine's number in `Wind.turbines`."""
    wind_hub_height_m: Floats
    pv_capacity_kw: Floats
    pv_tilt_deg: Floats
    pv_azimuth_deg: Floats
    battery_capacity_kwh: Floats
    battery_max_dod: Floats
    battery_c_rate: Floats

    @staticmethod
    def of(size: int, **given: Floats | float) -> "Designs":
        """`size` designs. Keys left out are zero, but the battery's limits do not bind."""
        values = {"battery_max_dod": 1.0, "battery_c_rate": 1e9, **given}
        designs = Designs(*np.zeros((len(Designs._fields), size)))
        for name, value in values.items():
            getattr(designs, name)[:] = value
        return designs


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
    VARIANT = ("wind_turbine", "wind_hub_height_m")

    turbines: tuple[Turbine, ...]

    def outlay(self, designs: Designs) -> Outlay:
        table = np.array(
            [(t.rated_kw, *t.price, t.tower_per_m, t.life_years) for t in self.turbines]
        )
        chosen = table[designs.wind_turbine.astype(np.int64)]
        rated_kw, capital, replacement, per_year, tower_per_m, life_years = chosen.T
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

    def outlay(self, designs: Designs) -> Outlay:
        return outlay(self.price, designs.pv_capacity_kw, self.life_years)


@dataclass(frozen=True)
class Battery:
    price: Price
    calendar_life_years: float
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    wear: CycleLife | None = None
    initial_soc: float | None = None
    """None for a cyclic start."""

    @property
    def loss_per_kwh_drawn(self) -> float:
        """What is lost on the way in and out, for each kWh drawn from the store."""
        return 1 / self.charge_efficiency - self.discharge_efficiency

    def storage(self, designs: Designs) -> Storage:
        full_kwh = designs.battery_capacity_kwh
        return Linear(
            Rating(
                full_kwh,
                full_kwh * (1.0 - designs.battery_max_dod),
                full_kwh * designs.battery_c_rate,
                float(self.charge_efficiency),
                float(self.discharge_efficiency),
            )
        )

    def start(self, rating: Rating) -> Charge | None:
        """The first charge, never under the depth limit; None for a cyclic start."""
        if self.initial_soc is None:
            return None
        return Charge(np.maximum(rating.full_kwh * self.initial_soc, rating.floor_kwh))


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
