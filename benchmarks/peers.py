"""The same system, described to Microgrids.py."""

from collections.abc import Mapping

import microgrids as mg
import numpy as np

from simcore.system import System

LOSS = 0.05
"""Microgrids.py's loss factor: a charge efficiency of 1 - LOSS, a discharge one of 1/(1 + LOSS)."""


def microgrid(
    system: System,
    design: Mapping[str, float],
    generator: mg.DispatchableGenerator | None = None,
) -> mg.Microgrid:
    """`system` needs wind, PV and a battery, and equal steps. The battery starts full."""
    assert system.wind and system.pv and system.battery
    turbine, pv, battery = system.wind.turbines[0], system.pv, system.battery
    wind_kw = system.wind.source.output(0, design.get("wind_hub_height_m"))
    pv_kw = pv.source.output(design.get("pv_tilt_deg"), design.get("pv_azimuth_deg"))
    return mg.Microgrid(
        mg.Project(system.finance.years, system.finance.real_rate, float(system.step_h[0])),
        system.load_kw,
        generator or mg.DispatchableGenerator(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 15000.0),
        mg.Battery(
            energy_rated=design["battery_capacity_kwh"],
            investment_price=battery.price.capital,
            om_price=battery.price.per_year,
            lifetime_calendar=battery.calendar_life_years,
            lifetime_cycles=np.inf,
            charge_rate=design["battery_c_rate"],
            discharge_rate=design["battery_c_rate"],
            loss_factor=LOSS,
            SoC_min=1 - design["battery_max_dod"],
            SoC_ini=1.0,
        ),
        {
            "wind": mg.WindPower(
                power_rated=design["wind_count"] * turbine.rated_kw,
                capacity_factor=wind_kw / turbine.rated_kw,
                investment_price=turbine.price.capital,
                om_price=turbine.price.per_year,
                lifetime=turbine.life_years,
            ),
            "pv": mg.Photovoltaic(
                power_rated=design["pv_capacity_kw"],
                irradiance=pv_kw,
                investment_price=pv.price.capital,
                om_price=pv.price.per_year,
                lifetime=pv.life_years,
                derating_factor=1.0,
            ),
        },
    )
