"""The dispatch rule: who serves the load in one step, and who takes the surplus.

Power is in kW at the bus, as a mean over the step. Battery power is positive when it discharges:

    wind + pv + battery + fuel_cell + generator + unmet = load + electrolyser + spilled

A component that the system lacks is None, and its branches are gone before the rule is compiled.
"""

from typing import NamedTuple

from simcore.arrays import Lanes
from simcore.generator import Genset, output_kw
from simcore.hydrogen import Chain, chain_limits, fill
from simcore.jit import inline
from simcore.lanes import maximum, minimum, splat, where
from simcore.state import State, Step
from simcore.storage import Storage, advance, limits


class Flows(NamedTuple):
    """What the rule decided for one step."""

    battery_kw: Lanes
    generator_kw: Lanes
    electrolyser_kw: Lanes
    fuel_cell_kw: Lanes
    unmet_kw: Lanes
    spilled_kw: Lanes
    unmet_hydrogen_kg: Lanes


@inline
def dispatch(
    net_load_kw: Lanes,
    hydrogen_demand_kg: float,
    step: Step,
    battery: Storage,
    genset: Genset | None,
    chain: Chain | None,
    state: State,
) -> tuple[Flows, State]:
    """A deficit falls to the battery, the fuel cell and the generator, in that order.

    A surplus goes to the battery, then to the electrolyser, which takes nothing made from fuel.
    """
    generator_kw = electrolyser_kw = fuel_cell_kw = unmet_kg = splat(0.0)
    hydrogen_kg, charging = state.hydrogen_kg, state.charging
    most_in_kw, most_out_kw = limits(battery, state, step)
    most_in_kw = minimum(most_in_kw, battery.rating.most_in_kw)
    most_out_kw = minimum(most_out_kw, battery.rating.most_out_kw)
    short_kw, left_kw = net_load_kw - most_out_kw, net_load_kw

    if chain is not None:
        spare_kg = state.hydrogen_kg - hydrogen_demand_kg
        most_made_kw, most_used_kw = chain_limits(chain, spare_kg, step)
        short_kw = short_kw - most_used_kw
    if genset is not None:
        generator_kw = output_kw(genset, short_kw, net_load_kw + most_in_kw, state.charging)
        left_kw = left_kw - generator_kw

    battery_kw = maximum(minimum(left_kw, most_out_kw), -most_in_kw)
    stored_kwh, available_kwh = advance(battery, state, battery_kw, step)
    left_kw = left_kw - battery_kw

    if chain is not None:
        fuel_cell_kw = minimum(maximum(left_kw, 0.0), most_used_kw)
        electrolyser_kw = minimum(maximum(-left_kw - generator_kw, 0.0), most_made_kw)
        hydrogen_kg, unmet_kg = fill(chain, spare_kg, electrolyser_kw, fuel_cell_kw, step)
        left_kw = left_kw - fuel_cell_kw + electrolyser_kw
    if genset is not None:
        charging = where((generator_kw > 0.0) & (stored_kwh < genset.set_point_kwh), 1.0, 0.0)

    unmet_kw = maximum(left_kw, 0.0)
    spilled_kw = unmet_kw - left_kw
    return (
        Flows(
            battery_kw, generator_kw, electrolyser_kw, fuel_cell_kw, unmet_kw, spilled_kw, unmet_kg
        ),
        State(stored_kwh, available_kwh, hydrogen_kg, charging),
    )
