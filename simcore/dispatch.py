"""The dispatch rule: who serves the load in one step.

Power is in kW at the bus, as a mean over the step. Battery power is positive when it discharges:

    wind + pv + battery + unmet = load + spilled
"""

from typing import NamedTuple

from simcore.arrays import Lanes
from simcore.jit import inline
from simcore.lanes import maximum, minimum
from simcore.storage import Charge, Storage


class Flows(NamedTuple):
    """What the rule decided for one step."""

    battery_kw: Lanes
    unmet_kw: Lanes
    spilled_kw: Lanes


@inline
def dispatch(
    net_load_kw: Lanes, step_h: float, battery: Storage, charge: Charge
) -> tuple[Flows, Charge]:
    """The battery covers a deficit or takes a surplus as far as it can; the rest is lost."""
    most_in_kw, most_out_kw = battery.limits(charge, step_h)
    battery_kw = maximum(minimum(net_load_kw, most_out_kw), -most_in_kw)
    left_kw = net_load_kw - battery_kw
    unmet_kw = maximum(left_kw, 0.0)
    flows = Flows(battery_kw, unmet_kw, unmet_kw - left_kw)
    return flows, battery.advance(charge, battery_kw, step_h)
