"""Battery models as the dispatch rule sees them: power limits, and the charge after a step."""

from typing import NamedTuple, Protocol

from simcore.arrays import Lanes
from simcore.jit import inline, model
from simcore.lanes import maximum, minimum, where


class Charge(NamedTuple):
    """A battery's state."""

    stored_kwh: Lanes


class Rating(NamedTuple):
    """What every battery model has: a window of charge, a power limit and losses at the bus."""

    full_kwh: Lanes
    floor_kwh: Lanes
    limit_kw: Lanes
    charge_efficiency: float
    discharge_efficiency: float


class Storage(Protocol):
    """What the dispatch rule asks of a battery model."""

    @property
    def rating(self) -> Rating: ...

    def limits(self, charge: Charge, step_h: float) -> tuple[Lanes, Lanes]:
        """The most that it can take from and give to the bus throughout the step, both >= 0."""

    def advance(self, charge: Charge, battery_kw: Lanes, step_h: float) -> Charge:
        """The state after giving `battery_kw`, which lies within the limits."""


@model
class Linear(NamedTuple):
    """A store with constant efficiencies, and no self-discharge or loss of capacity."""

    rating: Rating

    def limits(self, charge: Charge, step_h: float) -> tuple[Lanes, Lanes]:
        rating = self.rating
        room_kwh = rating.full_kwh - charge.stored_kwh
        usable_kwh = charge.stored_kwh - rating.floor_kwh
        return (
            minimum(room_kwh * (1.0 / (rating.charge_efficiency * step_h)), rating.limit_kw),
            minimum(usable_kwh * (rating.discharge_efficiency / step_h), rating.limit_kw),
        )

    def advance(self, charge: Charge, battery_kw: Lanes, step_h: float) -> Charge:
        stored_kwh = charge.stored_kwh - drawn_kwh(self.rating, battery_kw, step_h)
        return Charge(maximum(minimum(stored_kwh, self.rating.full_kwh), self.rating.floor_kwh))


@inline
def drawn_kwh(rating: Rating, bus_kw: Lanes, step_h: float) -> Lanes:
    """Energy that leaves the store for `bus_kw` at the bus; negative when it charges."""
    out, into = step_h / rating.discharge_efficiency, step_h * rating.charge_efficiency
    return bus_kw * where(bus_kw > 0.0, out, into)
