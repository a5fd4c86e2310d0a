"""An electrolyser, a tank, a demand for hydrogen and a fuel cell.

After Sanchez-Sainz, Garcia-Vazquez, Llorens Iborra and Fernandez-Ramirez, Sustainability, 2019.
Conversion is at constant kWh a kg, from no load to full. The tank does not leak, and compression
counts only as far as the electrolyser's kWh a kg include it.
"""

from dataclasses import dataclass
from typing import NamedTuple

from simcore.arrays import Floats, Lanes
from simcore.costs import Outlay, Price, outlay
from simcore.designs import Designs
from simcore.jit import inline
from simcore.lanes import maximum, minimum
from simcore.state import Step


class Chain(NamedTuple):
    """The hydrogen parts as the dispatch rule sees them."""

    electrolyser_kw: Lanes
    tank_kg: Lanes
    fuel_cell_kw: Lanes
    kwh_per_kg_made: float
    kwh_per_kg_used: float


class Gas(NamedTuple):
    """The hydrogen totals."""

    least_kg: Lanes
    unmet_kg: Lanes
    electrolyser_kwh: Lanes
    fuel_cell_kwh: Lanes


@inline
def chain_limits(chain: Chain, spare_kg: Lanes, step: Step) -> tuple[Lanes, Lanes]:
    """The most that the electrolyser can take, and the fuel cell give.

    `spare_kg` is the level less the step's demand, which comes before the fuel cell.
    """
    in_kw = (chain.tank_kg - spare_kg) * (chain.kwh_per_kg_made * step.per_hour)
    out_kw = maximum(spare_kg, 0.0) * (chain.kwh_per_kg_used * step.per_hour)
    return minimum(in_kw, chain.electrolyser_kw), minimum(out_kw, chain.fuel_cell_kw)


@inline
def fill(
    chain: Chain, spare_kg: Lanes, electrolyser_kw: Lanes, fuel_cell_kw: Lanes, step: Step
) -> tuple[Lanes, Lanes]:
    """The level after the step, and the demand that went unmet."""
    offered_kg = spare_kg + electrolyser_kw * (step.hours / chain.kwh_per_kg_made)
    level_kg = offered_kg - fuel_cell_kw * (step.hours / chain.kwh_per_kg_used)
    return minimum(maximum(level_kg, 0.0), chain.tank_kg), maximum(-offered_kg, 0.0)


class Unit(NamedTuple):
    """One electrolyser (size in kW), one tank (kg) or a kW of fuel cell, and the price of it."""

    size: float
    price: Price
    life_years: float


@dataclass(frozen=True)
class Hydrogen:
    electrolyser: Unit
    tank: Unit
    kwh_per_kg_made: float
    fuel_cell: Unit | None = None
    kwh_per_kg_used: float = 1.0
    demand_kg_per_h: Floats | None = None
    peak_day_kg: float = 0.0
    initial_level: float | None = None
    """A share of the tank; None for a cyclic start."""

    def chain(self, designs: Designs) -> Chain:
        return Chain(
            designs.electrolyser_count * self.electrolyser.size,
            designs.tank_count * self.tank.size,
            designs.fuel_cell_capacity_kw,
            float(self.kwh_per_kg_made),
            float(self.kwh_per_kg_used),
        )

    def outlays(self, designs: Designs) -> dict[str, Outlay]:
        parts = {
            "electrolyser": (self.electrolyser, designs.electrolyser_count),
            "tank": (self.tank, designs.tank_count),
            "fuel_cell": (self.fuel_cell, designs.fuel_cell_capacity_kw),
        }
        return {
            name: outlay(unit.price, count * unit.size, unit.life_years)
            for name, (unit, count) in parts.items()
            if unit
        }
