"""Numbers that the sizing papers print, beside what Skerry's functions make of their inputs."""

import math
from typing import NamedTuple

from simcore.rules import daily_balance
from simcore.rules.cycle_invariance import modules_for_balance
from simcore.rules.worst_month import PV_FRACTIONS, WorstMonth, cells_for, purchase_cost


class Row(NamedTuple):
    what: str
    source: str
    published: float
    ours: float


# San Martin et al. 2018, for PV fractions from 0 to 1.
WIND_M2 = (2.94, 2.65, 2.36, 1.05, 0.90, 0.75, 0.60, 0.45, 0.30, 0.15, 0.00)
PV_M2 = (0.00, 0.31, 0.62, 1.98, 2.64, 3.30, 3.96, 4.62, 5.27, 5.93, 6.59)
TURBINES = (3, 3, 3, 1, 1, 1, 1, 1, 1, 1, 0)
MODULES = (0, 1, 2, 4, 6, 7, 8, 10, 11, 12, 13)
DEFICIT_KWH = (14.95, 7.59, 5.09, 19.32, 10.66, 8.01, 6.19, 5.29, 5.06, 4.68, 16.14)
CELLS = (101, 52, 35, 131, 73, 55, 42, 36, 35, 32, 110)
COST_EUR = (
    *(11854.00, 8390.64, 7295.28, 11804.56, 7837.84, 6668.48),
    *(5869.12, 5750.40, 5839.04, 5779.68, 10254.32),
)
ROTOR_M2, MODULE_M2, CELL_KWH = math.pi * 1.15**2 / 4, 0.51, 40 * 3.7 / 1000
PRICES_EUR = (1460, 162.64, 74)
"""The text rounds the module's price to 162.6; Table 4 implies the cents."""

# Li, Wei and Xiang 2012, Table 3, for 1 to 23 turbines.
LI_MODULES = (
    *(2200, 2100, 2001, 1902, 1802, 1702, 1603, 1503, 1403, 1303, 1204, 1104),
    *(1005, 905, 805, 706, 606, 506, 407, 307, 207, 108, 8),
)
LI_LOAD, LI_TURBINE = 2300.0, 99.645
"""A day's energies over that of a module. The paper prints neither: they are the table's line."""


def san_martin_table_1() -> list[Row]:
    """Counts from areas. At f = 0.3 the printed 1.05 m2 is just over one rotor's 1.039."""
    source, rows = "San Martin 2018, Table 1", []
    for at, fraction in enumerate(PV_FRACTIONS):
        turbines, modules = WorstMonth(0, WIND_M2[at], PV_M2[at]).counts(ROTOR_M2, MODULE_M2)
        rows.append(Row(f"Turbines at f = {fraction:g}", source, TURBINES[at], turbines))
        rows.append(Row(f"Modules at f = {fraction:g}", source, MODULES[at], modules))
    return rows


def san_martin_table_3() -> list[Row]:
    """Cells from deficits. At f = 0 the printed 14.95 kWh is 101.01 cells, which rounds up."""
    return [
        Row(f"Cells at f = {f:g}", "San Martin 2018, Table 3", cells, cells_for(kwh, 1.0, CELL_KWH))
        for f, kwh, cells in zip(PV_FRACTIONS, DEFICIT_KWH, CELLS, strict=True)
    ]


def san_martin_table_4() -> list[Row]:
    """Costs from counts."""
    source = "San Martin 2018, Table 4"
    return [
        Row(f"Cost at f = {f:g} (EUR)", source, cost, purchase_cost(counts, PRICES_EUR))
        for f, cost, *counts in zip(PV_FRACTIONS, COST_EUR, TURBINES, MODULES, CELLS, strict=True)
    ]


def li_table_3() -> list[Row]:
    """Modules before rounding. Two inputs are fitted, so this shows only the form of Eq. 17."""
    return [
        Row(
            f"Modules with {turbines} turbines",
            "Li 2012, Table 3",
            modules,
            modules_for_balance(LI_LOAD, turbines, LI_TURBINE, 1.0),
        )
        for turbines, modules in enumerate(LI_MODULES, 1)
    ]


def riano_table_5() -> list[Row]:
    """One string of 9.65 A, and 243.575 Ah a day. Days over depth, 2.5, is inferred."""
    source = "Riano 2021, Table 5"
    return [
        Row("Regulator current (A)", source, 11.58, daily_balance.regulator_a(1, 9.65, 1.2)),
        Row("Battery capacity (Ah)", source, 608.93, daily_balance.battery_ah(243.575, 2.5, 1.0)),
    ]
