"""From designs to what they deliver and cost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simcore import operation
from simcore.arrays import Floats, Ints, ratio
from simcore.blocks import pick
from simcore.costs import Costs, Outlay, outlay
from simcore.designs import Designs
from simcore.generation import Generating
from simcore.kernel import Plant, Steps, Supply, Trace
from simcore.lanes import WIDTH
from simcore.operation import Operation
from simcore.sources import Outputs, distinct_rows
from simcore.system import System

_GROUP_DESIGNS = 4096
_GROUP_BYTES = 32 * 2**20


class Outcome(NamedTuple):
    """What some designs did over the record, and what they cost."""

    system: System
    designs: Designs
    operation: Operation
    wind_kwh: Floats
    pv_kwh: Floats
    autonomy_h: Floats
    battery_life_years: Floats
    outlays: dict[str, Outlay]
    costs: dict[str, Costs]
    """Present values, by component."""

    @property
    def npc(self) -> Floats:
        return sum((part.total for part in self.costs.values()), np.zeros_like(self.pv_kwh))

    @property
    def lcoe(self) -> Floats:
        system = self.system
        served_kwh = system.demand_kwh - self.operation.totals.unmet_kwh
        return ratio(self.npc / system.finance.annuity, served_kwh * system.per_year, np.inf)


class History(NamedTuple):
    """One design, step by step."""

    wind_kw: Floats
    pv_kw: Floats
    trace: Trace


def evaluate(system: System, designs: Designs) -> Iterator[tuple[Ints, Outcome]]:
    """Simulate and price designs, a group at a time: its row numbers and its outcome.

    Groups bound the memory, whatever the number of designs. A design's figures do not depend on
    the others in its batch.
    """
    for rows in _groups(system, designs):
        yield rows, outcome_of(system, pick(designs, rows))


def history(outcome: Outcome) -> History:
    """Every step of the first design of an outcome."""
    steps, plant, _ = kernel_inputs(outcome.system, outcome.designs)
    return History(
        steps.wind_kw[plant.wind.row[0]] * plant.wind.units[0],
        steps.pv_kw[plant.pv.row[0]] * plant.pv.units[0],
        operation.trace(steps, plant, outcome.operation.start),
    )


def _groups(system: System, designs: Designs) -> Iterator[Ints]:
    """Rows sorted by variant, so that a block shares its series, and cut to a bounded size."""
    size = len(designs.wind_count)
    if not size:
        return
    variants = [part.variants(designs) for part in (system.wind, system.pv) if part]
    _, variant = distinct_rows(np.hstack([np.zeros((size, 1)), *variants]))
    order = np.argsort(variant, kind="stable")
    most_variants = max(WIDTH, _GROUP_BYTES // system.step_h.nbytes)
    ranked, first = variant[order], 0
    while first < size:
        last = min(int(np.searchsorted(ranked, ranked[first] + most_variants)), size)
        last = min(last, first + _GROUP_DESIGNS)
        yield order[first:last]
        first = last


def _outputs(system: System, part: Generating | None, designs: Designs) -> Outputs:
    if part is not None:
        return part.source.outputs(part.variants(designs))
    size = len(designs.wind_count)
    return Outputs(np.zeros((1, len(system.step_h))), np.zeros(size, np.int64), np.zeros(size))


def kernel_inputs(system: System, designs: Designs) -> tuple[Steps, Plant, tuple[Floats, Floats]]:
    """The kernel's inputs, and the wind and PV energy of each design."""
    wind, pv = _outputs(system, system.wind, designs), _outputs(system, system.pv, designs)
    steps = Steps(system.step_h, system.load_kw, wind.per_unit_kw, pv.per_unit_kw)
    plant = Plant(
        Supply(wind.row, designs.wind_count),
        Supply(pv.row, designs.pv_capacity_kw),
        system.store.storage(designs),
    )
    energy = wind.per_unit_kwh * designs.wind_count, pv.per_unit_kwh * designs.pv_capacity_kw
    return steps, plant, energy


def outcome_of(system: System, designs: Designs) -> Outcome:
    """`evaluate` for designs that have few enough variants to be one group."""
    steps, plant, (wind_kwh, pv_kwh) = kernel_inputs(system, designs)
    battery = system.store
    wear = None if system.correction else battery.wear  # A correction supplies the damage.
    done = operation.operate(steps, plant, wear, battery.start(plant.battery.rating))

    if system.correction:
        done = system.correction.apply(system, designs, wind_kwh, pv_kwh, done)

    cycle_life_years = ratio(1.0, done.damage * system.per_year, np.inf)
    life_years = np.minimum(cycle_life_years, battery.calendar_life_years)
    usable_kwh = designs.battery_capacity_kwh * designs.battery_max_dod
    autonomy_h = ratio(usable_kwh * battery.discharge_efficiency, system.demand_kwh / system.hours)

    outlays = {}
    if system.wind:
        outlays["wind"] = system.wind.outlay(designs)
    if system.pv:
        outlays["pv"] = system.pv.outlay(designs)
    if system.battery:
        outlays["battery"] = outlay(battery.price, designs.battery_capacity_kwh, life_years)
    costs = {name: system.finance.present_value(spent) for name, spent in outlays.items()}
    return Outcome(system, designs, done, wind_kwh, pv_kwh, autonomy_h, life_years, outlays, costs)
