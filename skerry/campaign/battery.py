"""The [battery] table."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.campaign.base import Amount, Efficiency, Positive, Section, Years
from skerry.campaign.design_keys import Design, DesignKey
from skerry.campaign.messages import Bounds


class CycleLifeTable(Section):
    """A datasheet's cycles to failure against depth of discharge."""

    dod: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=1)]
    """Depths, as shares of nominal capacity."""
    cycles: list[Annotated[float, Field(ge=1, le=1e9)]]
    """Cycles to failure at each depth. A single point means a fixed lifetime throughput."""

    @model_validator(mode="after")
    def _falls_with_depth(self) -> Self:
        if len(self.dod) != len(self.cycles):
            raise ValueError(
                f"dod has {len(self.dod)} values and cycles has {len(self.cycles)}. "
                "Give a number of cycles for each depth"
            )
        for shallow, deep in pairwise(sorted(zip(self.dod, self.cycles, strict=True))):
            if shallow[0] == deep[0] or shallow[1] <= deep[1]:
                raise ValueError(
                    f"{shallow[1]:g} cycles at depth {shallow[0]:g} and {deep[1]:g} at "
                    f"{deep[0]:g} do not fall with depth. Give fewer cycles for each deeper point"
                )
        return self


class BatteryTable(Section):
    """[battery]: one bank."""

    model: Literal["linear"] = "linear"
    """How the battery is simulated."""
    capacity_kwh: Annotated[
        Design, DesignKey("Battery", "kWh", Bounds(least=0, most=1e10), size=True)
    ]
    """Nominal capacity."""
    cell_capacity_ah: Positive | None = None
    """Capacity of one cell or block."""
    cell_voltage_v: Positive | None = None
    """Its nominal voltage."""
    max_dod: Annotated[Design, DesignKey("Depth limit", "fraction", Bounds(above=0, most=1))] = 1.0
    """Deepest discharge allowed, as a share of capacity."""
    c_rate: Annotated[Design | None, DesignKey("C-rate", "1/h", Bounds(above=0, most=1e3))] = None
    """Largest power into or out of the battery, at the bus, over capacity. Default: no limit."""
    charge_efficiency: Efficiency = 1.0
    """Share of the power taken from the bus that is stored."""
    discharge_efficiency: Efficiency = 1.0
    """Share of the power drawn from the store that reaches the bus."""
    initial_soc: Annotated[float, Field(ge=0, le=1)] | Literal["cyclic"] = "cyclic"
    """The first state of charge, or "cyclic" for the one at which the record also ends."""
    capex_per_kwh: Amount
    """Installed price."""
    replacement_per_kwh: Amount | None = None
    """Price of a replacement. Default: `capex_per_kwh`."""
    opex_per_kwh_year: Amount = 0.0
    """Running cost."""
    calendar_life_years: Years | None = None
    """Life without cycling. Default: the project's length."""
    cycle_life: CycleLifeTable | None = None
    """Cycles to failure. Default: cycling does no harm."""

    @property
    def cell_kwh(self) -> float | None:
        """The energy of one cell, if the campaign describes one."""
        if self.cell_capacity_ah and self.cell_voltage_v:
            return self.cell_capacity_ah * self.cell_voltage_v / 1000
        return None

    @model_validator(mode="after")
    def _has_whole_cell(self) -> Self:
        if len(self.given("cell_capacity_ah", "cell_voltage_v")) == 1:
            raise ValueError("the cell is half described. Give cell_capacity_ah and cell_voltage_v")
        return self
