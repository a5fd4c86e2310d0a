"""The hydrogen that is drawn from the tank in each step."""

import numpy as np

from skerry.campaign.hydrogen_demand import HydrogenDemandTable
from skerry.inputs.loads.days import LocalDays
from skerry.inputs.timing.intervals import HOUR_S
from skerry.inputs.types import Floats, Record
from skerry.inputs.zones import fixed_zone


def hydrogen_kg_per_h(table: HydrogenDemandTable, record: Record) -> Floats:
    """Mean draw in each step of a record whose steps are equal, on the load's clock.

    A day's hydrogen, the sum of buses x km x kg/km times the calendar's factors, is dispensed at
    a constant rate from the start hour (Sanchez-Sainz et al. 2019, section 4).
    """
    zone = record.load_zone or fixed_zone(record.utc_offset_h)
    days = LocalDays(record.start.astype(np.int64), round(record.step_h[0] * HOUR_S), zone)
    factors = days.factors(table)
    kg_per_h = np.zeros(len(record.start))
    if table.daily_kg_per_h:
        kg_per_h += days.hourly(np.outer(factors, table.daily_kg_per_h))
    if table.start_hour is not None and table.kg_per_min:
        routes_kg = sum(route.kg_per_day * days.factors(route) for route in table.route)
        day_kg = factors * (routes_kg + (table.kg_per_day or 0.0))
        rate_kg_per_h = 60 * table.kg_per_min
        kg_per_h += days.spell(table.start_hour, day_kg / rate_kg_per_h, rate_kg_per_h)
    return kg_per_h
