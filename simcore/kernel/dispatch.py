"""The dispatch rule: who serves the load in one step, and who takes the surplus.

Power is in kW, as a mean over the step. Battery power is positive when it discharges. The battery
and the hydrogen chain are on the DC bus, and the generator and the grid on the AC bus; without a
converter the two are one:

    wind + pv + battery + fuel_cell + generator + import + unmet
        = load + deferrable + electrolyser + export + losses + spilled

A part that the system lacks is None, and its branches are gone before the rule is compiled.
"""

from simcore.kernel.records import Extras, Flows, Moment, State
from simcore.parts.battery.climate import Exposed, Leaked, leak, window
from simcore.parts.battery.storage import Storage, advance, drawn_kwh, limits
from simcore.parts.converter import (
    Link,
    convert,
    lacking_on_ac,
    lacking_on_dc,
    left_over,
    shortage_kw,
    unserved_kw,
)
from simcore.parts.deferrable import Pump, refill, spare_on, with_load, with_pumped
from simcore.parts.generator import Asked, Genset, run_sets, wanted_kw
from simcore.parts.grid import Line, Traded, battery_at_price
from simcore.parts.hydrogen import Chain, chain_limits, fill
from simcore.parts.part import Buses, Done, Step, add_step
from simcore.parts.reserve import Held, Shortage
from simcore.vector.jit import inline
from simcore.vector.lanes import maximum, minimum, splat, where


@inline
def dispatch(
    net: Buses,
    firm: Buses,
    moment: Moment,
    step: Step,
    state: State,
    battery: Storage,
    genset: Genset | None,
    chain: Chain | None,
    link: Link | None,
    reserve: Held | None,
    line: Line | None,
    climate: Exposed | None,
    pump: Pump | None,
) -> tuple[Flows, State]:
    """`net` is the load less wind and PV, and `firm` the same with the reserve added.

    A deficit falls to the battery as far as the price allows, the grid, the rest of the battery,
    the fuel cell and the generator, in that order. A surplus goes to the battery, the deferrable
    load, the electrolyser and the grid. The last two take nothing that was bought or burnt for.
    """
    duty, tank, _, shortage, traded, leaked, pumped = state.extras
    rating, now, charge, need = battery.rating, moment.extras, state, net
    none = made_kw = ac_ready_kw = splat(0.0)

    # What the stores can do.
    low_kwh, high_kwh = rating.floor_kwh, rating.full_kwh
    if climate is not None:
        kept_kwh, ready_kwh = leak(rating, state, now.climate)
        charge = State(kept_kwh, ready_kwh, state.extras)
        leaked = Leaked(state.stored_kwh - charge.stored_kwh)
        low_kwh, high_kwh = window(rating, charge.stored_kwh, now.climate)
    room_kw, held_kw = limits(battery, charge, step, low_kwh, high_kwh)
    most_in_kw = minimum(room_kw, rating.most_in_kw)
    dc_ready_kw = most_out_kw = minimum(held_kw, rating.most_out_kw)
    if chain is not None:
        spare_kg = tank.level_kg - now.hydrogen * step.hours
        most_made_kw, most_used_kw = chain_limits(chain, spare_kg, step)
        dc_ready_kw = most_out_kw + most_used_kw

    # What can wait no longer.
    if pump is not None:
        left_kwh = pumped.level_kwh - now.deferrable * step.hours
        forced_kw = minimum(maximum(left_kwh * -step.per_hour, 0.0), pump.most_kw)
        need = with_load(pump.on_ac, net, forced_kw)

    # What the AC bus supplies.
    line_kw = none
    if line is not None:
        ac_ready_kw = line_kw = line.max_import_kw * now.grid.up
    if genset is not None:
        short_kw = lacking_on_ac(link, need, dc_ready_kw)
        firm_kw = lacking_on_ac(link, firm, dc_ready_kw)
        if pump is not None:
            firm_kw = maximum(firm_kw, short_kw)
        asked = Asked(
            firm_kw - line_kw,
            short_kw - line_kw,
            lacking_on_ac(link, need, none) - line_kw,
            lacking_on_ac(link, need, -most_in_kw) - line_kw,
        )
        full_kwh, quiet = rating.full_kwh, now.generator
        duty = run_sets(genset, duty, asked, charge.stored_kwh, full_kwh, quiet, step.hours)
        made_kw, ac_ready_kw = duty.made_kw, duty.sets * genset.rated_kw
        if line is not None:
            ac_ready_kw = ac_ready_kw + line_kw
    ac_kw = supplied_kw = made_kw
    if line is not None:
        given_kw = battery_at_price(
            line, now.grid.price, battery, charge, step, low_kwh, most_in_kw, most_out_kw
        )
        import_kw = lacking_on_ac(link, need, given_kw)
        if genset is not None:  # It makes only what the grid cannot supply.
            own_kw = wanted_kw(genset, asked)
            needed = (duty.sets > 0.0) & (own_kw > 0.0)
            import_kw = where(needed, maximum(own_kw + line_kw, import_kw), import_kw) - made_kw
        import_kw = minimum(maximum(import_kw, 0.0), line_kw)
        ac_kw = supplied_kw = made_kw + import_kw

    # The stores take up the rest. The charge comes in last, as each step has to wait for it.
    left_kw = lacking_on_dc(link, need, ac_kw)
    rated_kw = maximum(minimum(left_kw, rating.most_out_kw), -rating.most_in_kw)
    dc_kw = battery_kw = maximum(minimum(rated_kw, held_kw), -room_kw)
    out_kwh = drawn_kwh(battery_kw, left_kw, step)
    stored_kwh, available_kwh = advance(battery, charge, out_kwh, step)
    if pump is not None:  # It is cut back only where every source already gives its all.
        forced_kw = minimum(forced_kw, spare_on(pump.on_ac, link, net, ac_ready_kw, dc_ready_kw))
        spare_kw = spare_on(pump.on_ac, link, need, ac_kw, -most_in_kw)
        pumped = refill(pump, left_kwh, forced_kw, spare_kw, step)
        need = with_pumped(pump, net, pumped)
    if chain is not None:
        fuel_cell_kw = minimum(maximum(left_kw - battery_kw, 0.0), most_used_kw)
        free_kw = maximum(battery_kw - lacking_on_dc(link, need, none), 0.0)
        tank = fill(chain, spare_kg, minimum(free_kw, most_made_kw), fuel_cell_kw, step)
        dc_kw = battery_kw + tank.fuel_cell_kw - tank.electrolyser_kw
    if line is not None:
        export_kw = maximum(-lacking_on_ac(link, need, dc_kw), 0.0)
        traded = Traded(import_kw, minimum(export_kw, line.max_export_kw * now.grid.takes))
        ac_kw = ac_kw - traded.export_kw

    # What is left.
    passed = convert(link, need, ac_kw, dc_kw)
    unmet_kw, spilled_kw = left_over(link, need, ac_kw, dc_kw)
    if link is None:  # What the bus lacks beyond its load is a turbine's standby.
        lost_kw = minimum(unmet_kw, moment.load_kw) * moment.delivered
    else:
        lost_kw = unserved_kw(passed, now.converter, moment.load_kw)
    if reserve is not None:
        shortage = Shortage(shortage_kw(link, firm, ac_ready_kw, dc_ready_kw, moment))
    extras = Extras(duty, tank, passed, shortage, traded, leaked, pumped)
    return (
        Flows(battery_kw, unmet_kw, spilled_kw, lost_kw, supplied_kw),
        State(stored_kwh, available_kwh, extras),
    )


@inline
def add_extras(parts: Extras, sums: Extras, before: Extras, after: Extras, done: Done) -> Extras:
    """Each part's sums with one more step."""
    return Extras(
        add_step(parts[0], sums[0], before[0], after[0], done),
        add_step(parts[1], sums[1], before[1], after[1], done),
        add_step(parts[2], sums[2], before[2], after[2], done),
        add_step(parts[3], sums[3], before[3], after[3], done),
        add_step(parts[4], sums[4], before[4], after[4], done),
        add_step(parts[5], sums[5], before[5], after[5], done),
        add_step(parts[6], sums[6], before[6], after[6], done),
    )
