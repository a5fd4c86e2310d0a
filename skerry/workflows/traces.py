"""One design's steps and years as tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from simcore.arrays import ratio
from simcore.costs import Costs
from simcore.outcome import History, Outcome
from skerry.assembly.case import Case
from skerry.outputs.columns import Column, make_table, time_column

_OFFERED, _AT_END = "Offered, used or not.", "At the step's end."


def trace_table(case: Case, history: History) -> pa.Table:
    """The columns of absent hydrogen parts and an absent generator are left out."""
    system, campaign, (flows, state) = case.problem.system, case.campaign, history.trace
    soc = ratio(state.stored_kwh, history.full_kwh)
    columns: dict[Column, Any] = {
        **time_column(case.site.record.start),
        Column("step_h", "Step", "h"): system.step_h,
        Column("load_kw", "Load", "kW"): history.load_kw,
        Column("wind_kw", "Wind", "kW", _OFFERED): history.wind_kw,
        Column("pv_kw", "PV", "kW", _OFFERED): history.pv_kw,
        Column("battery_kw", "Battery", "kW", "Positive on discharge."): flows.battery_kw + 0.0,
        Column("unmet_kw", "Unmet", "kW"): flows.unmet_kw,
        Column("spilled_kw", "Spilled", "kW"): flows.spilled_kw,
        Column("stored_kwh", "Stored energy", "kWh", _AT_END): state.stored_kwh,
        Column("soc", "State of charge", "fraction", _AT_END): soc,
    }
    if campaign.battery and campaign.battery.model == "kibam":
        columns[Column("available_kwh", "Available energy", "kWh", _AT_END)] = state.available_kwh
    if campaign.generator:
        columns[Column("generator_kw", "Generator", "kW")] = flows.generator_kw
    if campaign.fuel_cell:
        columns[Column("fuel_cell_kw", "Fuel cell", "kW")] = flows.fuel_cell_kw
    if campaign.tank:
        columns[Column("electrolyser_kw", "Electrolyser", "kW")] = flows.electrolyser_kw
        columns[Column("hydrogen_kg", "Hydrogen in the tank", "kg", _AT_END)] = state.hydrogen_kg
    if campaign.hydrogen_demand:
        demand_kg = system.hydrogen_kg_per_h * system.step_h
        columns[Column("hydrogen_demand_kg", "Hydrogen demand", "kg")] = demand_kg
        columns[Column("unmet_hydrogen_kg", "Unmet hydrogen", "kg")] = flows.unmet_hydrogen_kg
    return make_table(columns)


def years_table(case: Case, outcome: Outcome) -> pa.Table:
    """From year 0, in year-0 prices. Running costs that change over the years are levelised."""
    finance, money = outcome.system.finance, case.describe("npc").unit
    flow = np.sum([finance.cash_flow(spent) for spent in outcome.outlays.values()], axis=0)
    figures = {case.describe("lpsp"): outcome.each_year(outcome.lpsp)}
    if outcome.system.store.end_of_life:
        capacity = outcome.each_year(lambda year: year.age.battery.capacity)
        resistance = outcome.each_year(lambda year: year.age.battery.resistance)
        figures[Column("battery_capacity", "Battery capacity", "fraction")] = capacity
        figures[Column("battery_resistance", "Battery resistance", "fraction")] = resistance
    return make_table(
        {
            Column("year", "Year"): np.arange(finance.years + 1),
            **{
                Column(k, k.capitalize(), money): cash
                for k, cash in zip(Costs._fields, flow, strict=True)
            },
            **{
                Column(c.name, c.label, c.unit): [
                    None,
                    *np.resize(values[:, 0], finance.years).tolist(),
                ]
                for c, values in figures.items()
            },
        }
    )
