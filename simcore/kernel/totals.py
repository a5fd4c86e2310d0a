"""What is summed over the steps."""

from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import NEGLIGIBLE_KW, Lanes
from simcore.designs import blank
from simcore.kernel.dispatch import add_extras
from simcore.kernel.records import Extras, Flows, Moment, State
from simcore.parts.battery.climate import less_leak
from simcore.parts.battery.storage import Storage, drawn_kwh
from simcore.parts.battery.wear import Strain, Wear, add_strain
from simcore.parts.converter import lacking_on_dc
from simcore.parts.deferrable import with_pumped
from simcore.parts.part import Buses, Done, Step
from simcore.parts.supplied import Supplied, add_supplied
from simcore.vector.jit import inline
from simcore.vector.lanes import maximum, minus, plus, splat, where


class Totals(NamedTuple):
    unmet_kwh: Lanes
    """At the user's load."""
    unmet_h: Lanes
    spilled_kwh: Lanes
    throughput_kwh: Lanes
    drawdown_kwh: Lanes
    """How far an unlimited store that started full is now below full."""
    storage_need_kwh: Lanes
    strain: Strain
    supplied: Any
    """`Supplied`, where there is a generator or a grid."""
    extras: Extras

    @staticmethod
    def fresh(size: int, parts: Extras = Extras()) -> "Totals":  # noqa: B008
        """Before the first step."""
        extras = Extras._make(part and blank(part.Sums, size) for part in parts)
        supplied = blank(Supplied, size) if parts.generator or parts.grid else None
        return Totals._make(
            [*np.zeros((len(Totals._fields) - 3, size)), blank(Strain, size), supplied, extras]
        )


@inline
def with_step(
    sums: Totals,
    net: Buses,
    moment: Moment,
    step: Step,
    flows: Flows,
    before: State,
    after: State,
    battery: Storage,
    extras: Extras,
    wear: Wear | None,
) -> Totals:
    hours, strain = step.hours, sums.strain
    net_load_kw = lacking_on_dc(extras.converter, net, splat(0.0))
    if wear is not None:
        strain = add_strain(wear, strain, battery, before.stored_kwh, after.stored_kwh, step)
    asked_kwh = drawn_kwh(net_load_kw, net_load_kw, step)
    drawdown_kwh = maximum(plus(sums.drawdown_kwh, asked_kwh), 0.0)
    need = with_pumped(extras.deferrable, net, after.extras.deferrable)
    done = Done(hours, moment.delivered, need, flows, extras.converter, moment.extras)
    given_kwh = less_leak(after.extras.climate, minus(before.stored_kwh, after.stored_kwh))
    return Totals(
        plus(sums.unmet_kwh, flows.unserved_kw * hours),
        where(flows.unserved_kw > NEGLIGIBLE_KW, plus(sums.unmet_h, hours), sums.unmet_h),
        plus(sums.spilled_kwh, flows.spilled_kw * hours),
        plus(sums.throughput_kwh, maximum(given_kwh, 0.0)),
        drawdown_kwh,
        maximum(sums.storage_need_kwh, drawdown_kwh),
        strain,
        add_supplied(sums.supplied, done),
        add_extras(extras, sums.extras, before.extras, after.extras, done),
    )
