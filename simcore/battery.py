"""The battery as a part of a system."""

from dataclasses import dataclass

import numpy as np

from simcore.costs import Price
from simcore.designs import Designs
from simcore.storage import Charge, Linear, Rating, Storage
from simcore.wear import CycleLife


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
