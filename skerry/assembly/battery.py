"""The [battery] table as a store."""

from simcore.battery import Battery
from simcore.wear import cycle_life
from skerry.assembly.site import Site, price
from skerry.campaign.battery import BatteryTable


def build_battery(table: BatteryTable, site: Site) -> Battery:
    curve = table.cycle_life
    if curve is None:
        site.notes.assumptions.append("battery.cycle_life is not given: cycling does no harm.")
    return Battery(
        price(table.capex_per_kwh, table.replacement_per_kwh, table.opex_per_kwh_year),
        site.life_years("battery.calendar_life_years", table.calendar_life_years),
        table.charge_efficiency,
        table.discharge_efficiency,
        cycle_life(curve.dod, curve.cycles) if curve else None,
        None if table.initial_soc == "cyclic" else table.initial_soc,
    )
