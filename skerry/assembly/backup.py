"""The generator and the hydrogen tables as parts of a system."""

import numpy as np

from simcore.generator import Generator
from simcore.hydrogen import Hydrogen, Unit
from skerry.assembly.hydrogen_demand import hydrogen_kg_per_h
from skerry.assembly.site import Site, price
from skerry.campaign.generator import GeneratorTable
from skerry.campaign.hydrogen import PricedByPower
from skerry.campaign.schema import Campaign


def build_generator(table: GeneratorTable) -> Generator:
    return Generator(
        price(table.capex_per_kw, table.replacement_per_kw, table.opex_per_kw_year),
        cost_per_kw_h=table.opex_per_kw_h,
        life_h=table.life_h,
        idle_l_per_kw_h=table.fuel_l_per_rated_kw_h,
        l_per_kwh=table.fuel_l_per_kwh,
        fuel_price_per_l=table.fuel_price_per_l,
        co2_kg_per_l=table.co2_kg_per_l,
        min_load=table.min_load,
        cycle_charging=table.strategy == "cycle-charging",
    )


def build_hydrogen(campaign: Campaign, site: Site) -> Hydrogen | None:
    electrolyser, tank, fuel_cell = campaign.electrolyser, campaign.tank, campaign.fuel_cell
    if not (electrolyser and tank):
        return None

    def unit(name: str, size_kw: float, table: PricedByPower) -> Unit:
        cost = price(table.capex_per_kw, table.replacement_per_kw, table.opex_per_kw_year)
        return Unit(size_kw, cost, site.life_years(f"{name}.life_years", table.life_years))

    demand, peak_day_kg, record = None, 0.0, site.record
    if campaign.hydrogen_demand:
        demand = np.array(hydrogen_kg_per_h(campaign.hydrogen_demand, record), dtype=float)
        day = record.local_start.astype(np.int64) // 86400
        peak_day_kg = float(np.bincount(day - day.min(), demand * record.step_h).max())
    tank_price = price(tank.capex_per_kg, tank.replacement_per_kg, tank.opex_per_kg_year)
    return Hydrogen(
        unit("electrolyser", electrolyser.rated_kw, electrolyser),
        Unit(tank.capacity_kg, tank_price, site.life_years("tank.life_years", tank.life_years)),
        electrolyser.kwh_per_kg,
        unit("fuel_cell", 1.0, fuel_cell) if fuel_cell else None,
        fuel_cell.kwh_per_kg if fuel_cell else 1.0,
        demand,
        peak_day_kg,
        None if tank.initial_level == "cyclic" else tank.initial_level,
    )
