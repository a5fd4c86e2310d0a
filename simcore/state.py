"""What one step hands to the next, and the constants of a step."""

from typing import Any, NamedTuple

from simcore.arrays import Lanes


class State(NamedTuple):
    """A field that no component of the system uses stays as it began."""

    stored_kwh: Lanes
    available_kwh: Lanes
    """The part of it that a kinetic battery can give at once."""
    hydrogen_kg: Lanes
    charging: Lanes
    """1 while the generator is bringing the battery up to its set point."""


class Step(NamedTuple):
    """All that follows from a step's length, worked out only when the length changes."""

    hours: float
    per_hour: float
    stored_per_kw_in: float
    drawn_per_kw_out: float
    """kWh in the store for each kW at the bus."""
    kw_in_per_stored: float
    kw_out_per_drawn: float
    own: Any
    """The battery model's own constants."""
