"""The kinetic battery model (KiBaM) of Manwell and McGowan, for lead-acid.

A share c of the capacity is available at once. The rest is bound, and flows to it at a rate k times
the difference in level, so a fast discharge finds less energy and the last of a charge is slow.
With e = exp(-k dt), a step at constant power P leaves the available energy at

    Q1 e + Q c (1 - e) - P (1 - e + c (k dt - 1 + e)) / k.

Voltage is ignored, and the constants do not change with temperature.
"""

import math
from typing import NamedTuple

from simcore.arrays import Lanes
from simcore.parts.battery.storage import Charge, Rating, in_window
from simcore.parts.part import Step
from simcore.vector.jit import inline
from simcore.vector.lanes import maximum, minimum


class _Decay(NamedTuple):
    kept: float
    """e."""
    share: float
    """The share of the energy drawn in a step that the available tank loses."""
    per_share: float


class Kinetic(NamedTuple):
    rating: Rating
    capacity_ratio: float
    rate_per_h: float

    def constants(self, step_h: float) -> _Decay:
        span = self.rate_per_h * step_h
        lost = -math.expm1(-span)
        share = (lost + self.capacity_ratio * (span - lost)) / span
        return _Decay(1.0 - lost, share, 1.0 / share)

    def limits(
        self, state: Charge, step: Step, low_kwh: Lanes, high_kwh: Lanes
    ) -> tuple[Lanes, Lanes]:
        rating, at_rest_kwh = self.rating, _at_rest(self, state, step)
        room_kwh = (self.capacity_ratio * rating.full_kwh - at_rest_kwh) * step.own.per_share
        room_kwh = minimum(maximum(room_kwh, 0.0), high_kwh - state.stored_kwh)
        usable_kwh = minimum(at_rest_kwh * step.own.per_share, state.stored_kwh - low_kwh)
        return room_kwh * step.kw_in_per_stored, usable_kwh * step.kw_out_per_drawn

    def advance(self, state: Charge, out_kwh: Lanes, step: Step) -> tuple[Lanes, Lanes]:
        available_kwh = maximum(_at_rest(self, state, step) - out_kwh * step.own.share, 0.0)
        return in_window(self.rating, state.stored_kwh - out_kwh), available_kwh

    def available_share(self) -> float:
        return self.capacity_ratio


@inline
def _at_rest(battery: Kinetic, state: Charge, step: Step) -> Lanes:
    """The available energy after a step without current."""
    levelled = battery.capacity_ratio * (1.0 - step.own.kept)
    return state.available_kwh * step.own.kept + state.stored_kwh * levelled
