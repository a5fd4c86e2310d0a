"""What every component is built from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from simcore.costs import Price
from skerry.campaign.loading import Origin
from skerry.campaign.schema import Campaign
from skerry.inputs.context import Notes
from skerry.inputs.record import Record

T = TypeVar("T")


class Memo:
    """The last of each slow step, for the cases of a study that share their files."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Memo, ()

    def get(self, step: str, key: Any, make: Callable[[], T]) -> T:
        if step not in self._last or self._last[step][0] != key:
            self._last[step] = key, make()
        return self._last[step][1]


@dataclass(frozen=True)
class Site:
    campaign: Campaign
    origin: Origin
    record: Record
    notes: Notes
    """Builders add what they assume and doubt."""
    memo: Memo = field(default_factory=Memo)

    def life_years(self, key: str, given: float | None) -> float:
        """A component's life, which is the project's unless the campaign gives one."""
        if given is None:
            self.notes.assumptions.append(f"{key} is taken as the project's length.")
        return given or self.campaign.economics.project_years


def price(capital: float, replacement: float | None, per_year: float | None) -> Price:
    """A replacement costs as much as the first unit unless the campaign says otherwise."""
    return Price(capital, capital if replacement is None else replacement, per_year or 0.0)
