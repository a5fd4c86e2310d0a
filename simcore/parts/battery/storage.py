"""Battery models as the dispatch rule sees them, and the simplest of them."""

from typing import Any, NamedTuple, Protocol

from simcore.arrays import Lanes
from simcore.parts.part import Step
from simcore.vector.jit import inline, method
from simcore.vector.lanes import maximum, minimum, where


class Charge(Protocol):
    @property
    def stored_kwh(self) -> Lanes: ...

    @property
    def available_kwh(self) -> Lanes: ...


class Rating(NamedTuple):
    """What every battery model has: a window of charge, power limits and losses at the bus."""

    full_kwh: Lanes
    floor_kwh: Lanes
    most_in_kw: Lanes
    most_out_kw: Lanes
    charge_efficiency: float
    discharge_efficiency: float


class Storage(Protocol):
    """What the dispatch rule asks of a battery model. It applies the rating's limits itself."""

    @property
    def rating(self) -> Rating: ...

    def constants(self, step_h: float) -> Any:
        """Whatever it wants to find in `Step.own`."""

    def limits(
        self, state: Charge, step: Step, low_kwh: Lanes, high_kwh: Lanes
    ) -> tuple[Lanes, Lanes]:
        """The most that it can take from and give to the bus throughout the step, both >= 0.

        Its charge is between `low_kwh` and `high_kwh`, and has to stay there.
        """

    def advance(self, state: Charge, out_kwh: Lanes, step: Step) -> tuple[Lanes, Lanes]:
        """Stored and available energy after the `drawn_kwh` of a power within the limits."""

    def available_share(self) -> float:
        """The share of the stored energy that is available after a long rest."""


constants = method(Storage.constants)
limits = method(Storage.limits)
advance = method(Storage.advance)


@inline
def step_of(battery: Storage, hours: float) -> Step:
    rating = battery.rating
    into, out = hours * rating.charge_efficiency, hours / rating.discharge_efficiency
    return Step(hours, 1.0 / hours, into, out, 1.0 / into, 1.0 / out, constants(battery, hours))


@inline
def drawn_kwh(bus_kw: Lanes, wanted_kw: Lanes, step: Step) -> Lanes:
    """Energy that leaves the store for `bus_kw` at the bus; negative when it charges.

    `wanted_kw` is that power before any limit. It gives the direction, and is known sooner.
    """
    return bus_kw * where(wanted_kw > 0.0, step.drawn_per_kw_out, step.stored_per_kw_in)


@inline
def in_window(rating: Rating, stored_kwh: Lanes) -> Lanes:
    """Takes off rounding error, so that full and empty are exact."""
    return maximum(minimum(stored_kwh, rating.full_kwh), rating.floor_kwh)


class Linear(NamedTuple):
    """A store with constant efficiencies."""

    rating: Rating

    def constants(self, step_h: float) -> None:
        return None

    def limits(
        self, state: Charge, step: Step, low_kwh: Lanes, high_kwh: Lanes
    ) -> tuple[Lanes, Lanes]:
        return (
            (high_kwh - state.stored_kwh) * step.kw_in_per_stored,
            (state.stored_kwh - low_kwh) * step.kw_out_per_drawn,
        )

    def advance(self, state: Charge, out_kwh: Lanes, step: Step) -> tuple[Lanes, Lanes]:
        return in_window(self.rating, state.stored_kwh - out_kwh), state.available_kwh

    def available_share(self) -> float:
        return 0.0
