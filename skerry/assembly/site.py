"""What every component is built from."""

from dataclasses import dataclass

from simcore.costs import Price
from skerry.campaign.loading import Origin
from skerry.campaign.schema import Campaign
from skerry.inputs.context import Notes
from skerry.inputs.record import Record


@dataclass(frozen=True)
class Site:
    campaign: Campaign
    origin: Origin
    record: Record
    notes: Notes
    """Builders add what they assume and doubt."""

    def life_years(self, key: str, given: float | None) -> float:
        """A component's life, which is the project's unless the campaign gives one."""
        if given is None:
            self.notes.assumptions.append(f"{key} is taken as the project's length.")
        return given or self.campaign.economics.project_years


def price(capital: float, replacement: float | None, per_year: float | None) -> Price:
    """A replacement costs as much as the first unit unless the campaign says otherwise."""
    return Price(capital, capital if replacement is None else replacement, per_year or 0.0)
