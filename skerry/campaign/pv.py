"""The [pv] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.campaign.base import Amount, Efficiency, Positive, Section, Years
from skerry.campaign.design_keys import Design, DesignKey
from skerry.campaign.messages import Bounds
from skerry.campaign.sources import OutputSource

SKY_KEYS = ("albedo", "transposition", "reflection_losses")
"""Keys that act only where horizontal irradiance is carried over to the modules' plane."""


class PvTable(Section):
    """[pv]: one fixed array."""

    capacity_kw: Annotated[
        Design | None, DesignKey("PV", "kW", Bounds(least=0, most=1e9), size=True)
    ] = None
    """Peak DC power. Give this or `modules`."""
    modules: Annotated[
        Design | None,
        DesignKey(
            "Modules", "", Bounds(least=0, most=1e9), whole=True, size=True, counts="capacity_kw"
        ),
    ] = None
    """Number of modules of `module_kw`."""
    module_kw: Positive | None = None
    """Nameplate power of one module."""
    tilt_deg: Annotated[Design | None, DesignKey("Tilt", "deg", Bounds(least=0, most=90))] = None
    """Angle from horizontal. Needed unless `output` is given."""
    azimuth_deg: Annotated[
        Design | None, DesignKey("Azimuth", "deg", Bounds(least=0, most=360))
    ] = None
    """Direction faced, clockwise from north: 180 is south. Default: towards the equator."""
    output: OutputSource | None = None
    """The output of 1 kWp from a file, in place of the sun and the array's geometry."""
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.2
    """Share of light that the ground reflects."""
    transposition: Literal["haydavies", "perez", "reindl", "isotropic"] = "haydavies"
    """pvlib's model of diffuse light on a tilted plane. HOMER uses "reindl"."""
    reflection_losses: bool = False
    """Whether the glass reflects beam light that strikes it at an angle."""
    temperature_coefficient_per_c: Annotated[float, Field(ge=-0.02, le=0)] = 0.0
    """Change of power for each degree of cell temperature over 25 C; about -0.0037 for silicon."""
    noct_c: Annotated[float, Field(ge=20, le=80)] = 45.0
    """Cell temperature at 800 W/m2 in air at 20 C."""
    losses: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Share lost to soiling, mismatch and wiring."""
    converter_efficiency: Efficiency = 1.0
    """Share of the array's power that reaches the bus."""
    degradation_per_year: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    """Share of its output that the array loses in each year of its life; about 0.005."""
    capex_per_kw: Amount
    """Installed price."""
    replacement_per_kw: Amount | None = None
    """Price of a replacement. Default: `capex_per_kw`."""
    opex_per_kw_year: Amount = 0.0
    """Running cost."""
    life_years: Years | None = None
    """Time between replacements. Default: the project's length."""

    def unit_size(self, key: str) -> float | None:
        return self.module_kw

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if len(self.given("capacity_kw", "modules")) != 1:
            raise ValueError("the array needs one size. Give either capacity_kw or modules")
        if self.modules is not None and not self.module_kw:
            raise ValueError("modules are of no known size. Add module_kw")
        return self

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        modelled = ("tilt_deg", "azimuth_deg", "temperature_coefficient_per_c", "noct_c", *SKY_KEYS)
        if self.output and (idle := self.given(*modelled)):
            raise ValueError(f"{idle[0]} cannot change a given output series. Remove one of them")
        if not self.output and self.tilt_deg is None:
            raise ValueError("tilt_deg is missing. Add it, or give an output series")
        return self
