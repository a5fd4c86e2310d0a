"""The [wind] table."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from skerry.campaign.base import Amount, Efficiency, Positive, Section, Years
from skerry.campaign.design_keys import Design, DesignKey
from skerry.campaign.messages import Bounds

Speed = Annotated[float, Field(ge=0, le=100)]


class Curve(Section):
    """A power curve: two lists, or a file."""

    speed_ms: list[Speed] | None = None
    """Hub-height wind speeds, rising."""
    power_kw: list[float] | None = None
    """Power at each speed. Negative values are standby consumption."""
    file: str | None = None
    """A table with a column of speed and one of power. `curve = "FILE"` means the same."""

    @model_validator(mode="after")
    def _is_one_curve(self) -> Self:
        if self.given("speed_ms", "power_kw", "file") not in (["file"], ["speed_ms", "power_kw"]):
            raise ValueError("the curve is incomplete. Give either speed_ms and power_kw, or file")
        if self.speed_ms is None or self.power_kw is None:
            return self
        if len(self.speed_ms) != len(self.power_kw):
            raise ValueError(
                f"speed_ms has {len(self.speed_ms)} values and power_kw has "
                f"{len(self.power_kw)}. Give one power for each speed"
            )
        if len(self.speed_ms) < 2 or max(self.power_kw) <= 0:
            raise ValueError("the curve gives no power. List two points or more, one above zero")
        for slower, faster in pairwise(self.speed_ms):
            if faster <= slower:
                raise ValueError(f"speed_ms goes from {slower:g} to {faster:g}. List rising speeds")
        return self


class TurbineModel(Section):
    """One kind of turbine. In [wind.turbines.NAME], a key left out comes from [wind]."""

    rated_kw: Positive | None = None
    """Nameplate power of one turbine; prices are per kW of this."""
    curve: Curve | None = None
    """The power curve. Without it, give `cut_in_ms`, `rated_ms` and `cut_out_ms`."""
    cut_in_ms: Speed | None = None
    """Speed at which power begins."""
    rated_ms: Speed | None = None
    """Speed at which power reaches `rated_kw`."""
    curve_exponent: Annotated[float, Field(ge=0.5, le=4)] | None = None
    """From cut-in to rated speed, power rises with speed to this power. Default: 3."""
    cut_out_ms: Speed | None = None
    """Speed above which the turbine stops. Default: the curve's last speed."""
    capex_per_kw: Amount | None = None
    """Installed price."""
    tower_capex_per_m: Amount | None = None
    """Added to each turbine's price for each metre of hub height. Default: 0."""
    replacement_per_kw: Amount | None = None
    """Price of a replacement. Default: `capex_per_kw`."""
    opex_per_kw_year: Amount | None = None
    """Running cost. Default: 0."""
    life_years: Years | None = None
    """Time between replacements. Default: the project's length."""

    @field_validator("curve", mode="before")
    @classmethod
    def _file_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @property
    def has_curve(self) -> bool:
        return bool(self.given("curve", *_SHAPE_KEYS))

    def fault(self, named: bool = False) -> str | None:
        """Why the keys do not describe a turbine, or None. A name may stand for a curve."""
        if self.capex_per_kw is None:
            return "capex_per_kw is missing. Add it"
        if named and not self.has_curve:
            return None
        if self.rated_kw is None:
            return "rated_kw is missing. Add it"
        if self.curve:
            idle = self.given(*_SHAPE_KEYS)
            return f"curve and {idle[0]} both set the power. Remove one" if idle else None
        if self.cut_in_ms is None or self.rated_ms is None or self.cut_out_ms is None:
            return "there is no power curve. Give curve, or cut_in_ms, rated_ms and cut_out_ms"
        if not self.cut_in_ms < self.rated_ms <= self.cut_out_ms:
            return "the speeds are out of order. Make cut_in_ms < rated_ms <= cut_out_ms"
        return None


_SHAPE_KEYS = ("cut_in_ms", "rated_ms", "curve_exponent")


class WindTable(TurbineModel):
    """[wind]: identical turbines."""

    count: Annotated[
        Design, DesignKey("Turbines", "", Bounds(least=0, most=1e6), whole=True, size=True)
    ]
    """Number of turbines."""
    hub_height_m: Annotated[Design, DesignKey("Hub height", "m", Bounds(above=0, most=400))]
    """Height of the rotor's centre above ground."""
    turbine: str | Annotated[list[str], Field(min_length=1)] | None = None
    """A name from `turbines`, or a list to choose from. Default: all of `turbines`. A turbine
    without a curve comes from NREL's catalogue, such as "BergeyExcel10" (extra: `turbines`)."""
    turbines: dict[str, TurbineModel] = Field(default_factory=dict)
    """Kinds of turbine, each in a table [wind.turbines.NAME]."""
    shear_exponent: Annotated[float, Field(ge=0, le=1)] | None = None
    """Power-law shear from the measured height to the hub; 0.14 suits open, flat land."""
    roughness_m: Annotated[float, Field(gt=0, le=5)] | None = None
    """Roughness length for log-law shear, in place of `shear_exponent`; 0.03 suits grassland."""
    air_density: Annotated[float, Field(ge=0.5, le=1.7)] | Literal["weather"] | None = None
    """In kg/m3, or "weather" for the record's temperature and pressure (else the altitude's).
    Default: no correction."""
    converter_efficiency: Efficiency = 1.0
    """Share of the turbine's power that reaches the bus."""

    @property
    def names(self) -> list[str]:
        """The turbines to choose from; empty if [wind] describes a single, unnamed one."""
        if self.turbine is None:
            return list(self.turbines)
        return [self.turbine] if isinstance(self.turbine, str) else self.turbine

    def kind(self, name: str | None) -> TurbineModel:
        """A turbine's own keys over those of [wind]."""
        keys = {key: getattr(self, key) for key in TurbineModel.model_fields}
        own = self.turbines.get(name or "", TurbineModel())
        if own.curve:
            keys |= dict.fromkeys(_SHAPE_KEYS)
        elif own.given(*_SHAPE_KEYS):
            keys["curve"] = None
        return TurbineModel(**keys | {key: getattr(own, key) for key in own.given(*keys)})

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if len(self.given("shear_exponent", "roughness_m")) > 1:
            raise ValueError("shear_exponent and roughness_m both set the shear. Keep one")
        if len(set(self.names)) < len(self.names):
            raise ValueError("turbine repeats a name. Keep each once")
        for name in self.names:
            if name not in self.turbines and self.has_curve:
                raise ValueError(
                    f'turbine "{name}" is not under [wind.turbines], yet [wind] has a curve. '
                    "Describe it there, or remove the curve to take it from NREL's catalogue"
                )
            if fault := self.kind(name).fault(named=True):
                raise ValueError(f'for turbine "{name}", {fault}')
        if not self.names and (fault := self.fault()):
            raise ValueError(fault)
        return self
