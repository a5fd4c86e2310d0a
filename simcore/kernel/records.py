"""What the kernel is given, and what it hands from step to step."""

from typing import Any, NamedTuple

from simcore.arrays import Floats, Lanes
from simcore.parts.battery.storage import Storage


class Extras(NamedTuple):
    """Something for each `Extra`: the part itself, its series, its state or its sums.

    It is None where the system lacks that part, so that the compiler leaves out all its code.
    """

    generator: Any = None
    hydrogen: Any = None
    converter: Any = None
    reserve: Any = None
    grid: Any = None
    climate: Any = None
    deferrable: Any = None


class Flows(NamedTuple):
    """What the dispatch rule decided for one step. An extra's own flows are in its state."""

    battery_kw: Lanes
    unmet_kw: Lanes
    spilled_kw: Lanes
    unserved_kw: Lanes
    """What the user's load goes without."""
    supplied_kw: Lanes
    """By generators and the grid."""


class Moment(NamedTuple):
    """What is the same for every design: an array over the steps, or one step's value.

    On an hourly record with no losses, `step_h` and `delivered` are None. The compiler then knows
    that they are 1, which saves a multiplication in every sum.
    """

    step_h: Any
    load_kw: Any
    delivered: Any
    extras: Extras


class Steps(NamedTuple):
    """The record."""

    moments: Moment
    loads_kw: Floats
    shares: tuple[tuple[float, ...], ...]
    """A row of each for every `Need`."""
    per_unit_kw: tuple[Floats, ...]
    """For each source, such as wind, a row of output for each variant."""


class Supply(NamedTuple):
    """For each design, which row of a source's output it uses and how many units it has."""

    row: Floats
    units: Floats


class Plant(NamedTuple):
    """The designs."""

    supplies: tuple[Supply, ...]
    battery: Storage
    extras: Extras


class State(NamedTuple):
    stored_kwh: Lanes
    available_kwh: Lanes
    """The part of it that a kinetic battery can give at once."""
    extras: Extras


class Trace(NamedTuple):
    """Every step of one design."""

    flows: Flows
    state: State
