"""The [sizing] table."""

from typing import Annotated

from pydantic import Field

from skerry.campaign.base import Section
from skerry.campaign.sources import WeibullLaw


class SizingTable(Section):
    """[sizing]: each key names the methods that read it."""

    weibull: WeibullLaw | None = None
    """Monte Carlo: the law to draw from. Default: the weather's own, or a fit to its record."""
    repeats: Annotated[int, Field(ge=2, le=100_000)] = 50
    """Monte Carlo: random records of each length."""
