"""The project year by year, as the load grows and the PV and the battery age.

Each year of the project is simulated on the whole record. The battery is taken at its worst in
that year: as old as at the year's end, or at the end of its life if it is replaced before then.
"""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, ratio
from simcore.battery import Health, Rates
from simcore.operation import Operation
from simcore.plant import NEW, Age, Built


class Year(NamedTuple):
    age: Age
    operation: Operation


def live(built: Built) -> tuple[list[Year], Floats]:
    """The years of the project, or one that stands for all; and the battery's mean life."""
    system, battery = built.system, built.system.store

    def rates_in(done: Operation) -> Rates:
        return battery.rates(done.damage, done.totals.strain, system.hours)

    first = built.operate()
    rates = rates_in(first)
    years, lives = [Year(NEW, first)], rates.life
    if system.changes_with_age:
        years, lives = [], np.zeros_like(rates.life)
        worn = Rates(lives, lives, lives)
        for year in range(system.finance.years):
            health = _at_worst(worn, rates) if battery.end_of_life else Health()
            age = Age((1 + system.load_growth_per_year) ** year, _pv_share(built, year), health)
            done = built.operate(age) if year or battery.end_of_life else first
            rates = rates_in(done)
            worn, lives = _a_year_on(worn, rates), lives + rates.life / system.finance.years
            years.append(Year(age, done))
    life_years = ratio(1.0, lives, np.inf)
    at_calendar = life_years > battery.calendar_life_years * (1 - 1e-12)
    return years, np.where(at_calendar, battery.calendar_life_years, life_years)


def _pv_share(built: Built, year: int) -> float:
    """Modules give their full output in their first year, also after a replacement."""
    pv = built.system.pv
    return (1 - pv.degradation_per_year) ** int(year % pv.life_years) if pv else 1.0


def _years_left(worn: Rates, rates: Rates) -> Floats:
    return ratio(1 - worn.life, rates.life, np.inf)


def _at_worst(worn: Rates, rates: Rates) -> Health:
    """Ahead of the year, at the rates of the year before."""
    span = np.minimum(_years_left(worn, rates), 1.0)
    lost, gained = worn.capacity + span * rates.capacity, worn.resistance + span * rates.resistance
    return Health(1 - lost, 1 + gained)


def _a_year_on(worn: Rates, rates: Rates) -> Rates:
    """The wear of whichever battery is in place at the year's end."""
    replaced = _years_left(worn, rates) <= 1 + 1e-12
    new_for = ratio(np.maximum(worn.life + rates.life - 1, 0.0) % 1, rates.life)
    return Rates(
        *(np.where(replaced, r * new_for, w + r) for w, r in zip(worn, rates, strict=True))
    )
