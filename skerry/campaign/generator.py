"""The [generator] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.campaign.base import Amount, Section
from skerry.campaign.design_keys import Design, DesignKey
from skerry.campaign.messages import Bounds


class GeneratorTable(Section):
    """[generator]: one fuel generator."""

    capacity_kw: Annotated[
        Design, DesignKey("Generator", "kW", Bounds(least=0, most=1e9), size=True)
    ]
    """Rated power."""
    strategy: Literal["load-following", "cycle-charging"] = "load-following"
    """Once it has to run, whether it makes only what is lacking, or also charges the battery."""
    set_point: Annotated[
        Design | None, DesignKey("Set point", "fraction", Bounds(least=0, most=1))
    ] = None
    """Cycle charging goes on, once begun, up to this state of charge."""
    min_load: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The least output while it runs, as a share of its rating."""
    fuel_l_per_rated_kw_h: Annotated[float, Field(ge=0, le=2)]
    """Fuel for each running hour and kW of rating: the fuel curve's intercept, about 0.03."""
    fuel_l_per_kwh: Annotated[float, Field(gt=0, le=5)]
    """Fuel for each kWh made: the fuel curve's slope, about 0.25."""
    fuel_price_per_l: Amount
    """Delivered price of fuel."""
    co2_kg_per_l: Annotated[float, Field(ge=0, le=10)] = 2.68
    """CO2 from burning a litre; the default is diesel's."""
    capex_per_kw: Amount
    """Installed price."""
    replacement_per_kw: Amount | None = None
    """Price of a replacement. Default: `capex_per_kw`."""
    opex_per_kw_year: Amount = 0.0
    """Running cost that does not depend on use."""
    opex_per_kw_h: Amount = 0.0
    """Running cost for each running hour and kW of rating."""
    life_h: Annotated[float, Field(ge=100, le=1e7)]
    """Running hours between replacements."""

    @model_validator(mode="after")
    def _suits_its_strategy(self) -> Self:
        if self.set_point is not None and self.strategy != "cycle-charging":
            raise ValueError('set_point has no effect here. Add strategy = "cycle-charging"')
        return self
