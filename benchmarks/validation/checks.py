"""What the validation page is made of."""

from collections.abc import Sequence
from typing import NamedTuple


class Check(NamedTuple):
    what: str
    theirs: float
    ours: float
    tolerance: float
    """The largest difference that counts as agreement, in the figure's own unit."""
    excuse: str = ""
    """Why the two are known to differ."""

    @property
    def agrees(self) -> bool:
        return bool(abs(self.ours - self.theirs) <= self.tolerance)

    @property
    def fails(self) -> bool:
        return not (self.agrees or self.excuse)


def relative(what: str, theirs: float, ours: float, share: float, excuse: str = "") -> Check:
    return Check(what, theirs, ours, share * abs(theirs), excuse)


class Section(NamedTuple):
    title: str
    about: str
    checks: Sequence[Check]
    beyond_reach: Sequence[str] = ()
    """What cannot be reproduced, and why."""
