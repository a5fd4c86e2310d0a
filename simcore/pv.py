"""Photovoltaics through pvlib: from irradiance to the output of 1 kWp. No shading or snow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import iam, irradiance, pvsystem, solarposition, temperature

from simcore.arrays import Floats


class Light(Protocol):
    """Sunlight that can fall on a tilted plane."""

    def on_plane_wm2(self, tilt_deg: float, azimuth_deg: float) -> tuple[Floats, Floats]:
        """The irradiance that heats the module, and the part of it that reaches the cells."""


@dataclass(frozen=True)
class Sky:
    """The sun's place, with beam and diffuse light, at each time of a record."""

    zenith_deg: Floats
    azimuth_deg: Floats
    ghi_wm2: Floats
    dni_wm2: Floats
    dhi_wm2: Floats
    above_air_wm2: Floats
    albedo: float = 0.2
    transposition: str = "haydavies"
    reflection: bool = False

    @staticmethod
    def locate(
        middle: NDArray[np.datetime64],
        latitude: float,
        longitude: float,
        altitude_m: float,
        ghi_wm2: Floats,
        dni_wm2: Floats | None = None,
        dhi_wm2: Floats | None = None,
    ) -> "Sky":
        """Place the sun at the UTC times `middle`, and supply whichever component is missing.

        With GHI alone, beam and diffuse light come from the Erbs correlation.
        """
        times = pd.DatetimeIndex(middle, tz="UTC")
        sun = solarposition.get_solarposition(times, latitude, longitude, altitude_m)
        zenith_deg, day = sun["zenith"].to_numpy(), times.day_of_year.to_numpy()
        if dni_wm2 is None and dhi_wm2 is None:
            split = irradiance.erbs(ghi_wm2, zenith_deg, day)
            dni_wm2, dhi_wm2 = split["dni"], split["dhi"]
        above_air_wm2 = irradiance.get_extra_radiation(day)
        if dni_wm2 is None:
            closure = irradiance.dni(ghi_wm2, dhi_wm2, zenith_deg)
            dni_wm2 = np.minimum(np.nan_to_num(closure), above_air_wm2)
        if dhi_wm2 is None:
            dhi_wm2 = (ghi_wm2 - dni_wm2 * np.cos(np.radians(zenith_deg)).clip(0.0)).clip(0.0)
        seen_at = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
        return Sky(*seen_at, ghi_wm2, dni_wm2, dhi_wm2, above_air_wm2)

    def on_plane_wm2(self, tilt_deg: float, azimuth_deg: float) -> tuple[Floats, Floats]:
        lit = (self.ghi_wm2 > 0) | (self.dni_wm2 > 0) | (self.dhi_wm2 > 0)
        geometry = tilt_deg, azimuth_deg, self.zenith_deg[lit], self.azimuth_deg[lit]
        parts = irradiance.get_total_irradiance(
            *geometry,
            dni=self.dni_wm2[lit],
            ghi=self.ghi_wm2[lit],
            dhi=self.dhi_wm2[lit],
            dni_extra=self.above_air_wm2[lit],
            albedo=self.albedo,
            model=self.transposition,
        )
        beam, diffuse = parts["poa_direct"], np.nan_to_num(parts["poa_diffuse"])
        passed = iam.physical(irradiance.aoi(*geometry)) if self.reflection else 1.0
        incident, absorbed = np.zeros((2, len(lit)))
        incident[lit], absorbed[lit] = beam + diffuse, beam * passed + diffuse
        return incident, absorbed


@dataclass(frozen=True)
class MeasuredPlane:
    """Irradiance given on the modules' own plane."""

    poa_wm2: Floats

    def on_plane_wm2(self, tilt_deg: float, azimuth_deg: float) -> tuple[Floats, Floats]:
        return self.poa_wm2, self.poa_wm2


class Module(Protocol):
    """Anything that turns light and cell temperature into DC power."""

    def kw_per_kwp(self, absorbed_wm2: Floats, cell_c: Floats) -> Floats: ...


@dataclass(frozen=True)
class LinearModule:
    """PVWatts: P = G / 1000 x (1 + coefficient x (T_cell - 25))."""

    temperature_coefficient_per_c: float = 0.0

    def kw_per_kwp(self, absorbed_wm2: Floats, cell_c: Floats) -> Floats:
        return pvsystem.pvwatts_dc(absorbed_wm2, cell_c, 1.0, self.temperature_coefficient_per_c)


@dataclass(frozen=True)
class SolarSite:
    """The sun record and the modules that may stand in it."""

    light: Light
    air_temperature_c: Floats | float
    module: Module
    noct_c: float
    efficiency: float
    to_steps: Callable[[Floats], Floats]
    """Averages a series from the record's clock onto the simulation's."""

    def __call__(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """The output of 1 kWp in kW, with cell temperature from Ross's NOCT model."""
        incident_wm2, absorbed_wm2 = self.light.on_plane_wm2(tilt_deg, azimuth_deg)
        cell_c = temperature.ross(incident_wm2, self.air_temperature_c, noct=self.noct_c)
        return self.to_steps(self.module.kw_per_kwp(absorbed_wm2, cell_c).clip(0) * self.efficiency)
