"""One design's steps and years as tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from simcore.costs import Costs
from simcore.project.outcome import History, Outcome
from skerry.assembly.case import Case
from skerry.parts.catalogue import METRICS, PARTS, heading
from skerry.parts.load import AT_LOAD
from skerry.results.columns import Column, make_table, time_column


def trace_table(case: Case, history: History) -> pa.Table:
    campaign, system = case.campaign, history.system
    columns: dict[Column, Any] = {
        **time_column(case.site.record.start),
        Column("step_h", "Step", "h"): system.step_h,
        Column("load_kw", "Load", "kW", AT_LOAD): history.load_kw * system.delivered,
    }
    present = {part.name: keys for part, keys in campaign.parts}
    for part in PARTS:
        keys = present.get(part.name)
        for series in *part.series, *(part.member_series(keys) if keys else ()):
            wanted = campaign.has(series.needs) if series.needs else keys
            if wanted and (values := series.of(history)) is not None:
                columns[
                    Column(series.name, series.label, case.in_currency(series.unit), series.meaning)
                ] = values
    return make_table(columns)


def years_table(case: Case, outcome: Outcome, traced: int) -> pa.Table:
    """From year 0, in year-0 prices. `traced` is the year of the trace, counted from 0."""
    finance, money = outcome.system.finance, case.describe("npc").unit
    cash = outcome.cash
    kinds = (
        Column(k, heading(k, outcome.outlays), money, "Not discounted.") for k in Costs._fields
    )
    discounted = Column("present_value", "Present value", money, "The year's share of npc.")
    money_columns = {**dict(zip(kinds, cash.kinds, strict=True)), discounted: cash.today}
    if baseline := outcome.system.baseline:
        other = baseline.cash
        money_columns |= {
            Column("baseline", "Baseline", money, "All that it pays; not discounted."): other.spent,
            Column("baseline_present_value", "Baseline, present value", money): other.today,
            Column(
                "saved_to_date", "Saved to date", money, "Against the baseline; not discounted."
            ): np.cumsum(other.spent - cash.spent, axis=0),
        }
    years = [replace(outcome, years=[year]) for year in outcome.years]
    figures: dict[Column, Any] = {
        Column(m.name, m.label, case.in_currency(m.unit)): [
            np.ravel(m.compute(year))[0] for year in years
        ]
        for m in map(METRICS.__getitem__, case.campaign.figures)
        if m.name in case.problem.metrics
        if m.over_years == "mean" or m.name == "lpsp"
    }
    if outcome.system.store.end_of_life:
        capacity = outcome.each_year(lambda year: year.age.battery.capacity)
        resistance = outcome.each_year(lambda year: year.age.battery.resistance)
        figures[Column("battery_capacity", "Battery capacity", "fraction")] = capacity[:, 0]
        figures[Column("battery_resistance", "Battery resistance", "fraction")] = resistance[:, 0]
    if len(years) > 1:
        figures[Column("traced", "Traced", "", "The year of the trace.")] = (
            np.arange(len(years)) == traced
        )
    return make_table(
        {
            Column("year", "Year"): np.arange(finance.years + 1),
            **{column: values[:, 0] for column, values in money_columns.items()},
            **{
                c: [None, *np.resize(values, finance.years).tolist()]
                for c, values in figures.items()
            },
        }
    )
