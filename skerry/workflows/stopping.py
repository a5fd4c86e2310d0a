"""Ending a search before its budget: by the clock, or because the front has stopped improving."""

import time

import numpy as np

from evo.search import Search
from simcore.arrays import Floats
from skerry.campaign.schema import SearchTable
from targets.goal import gain


class Stopping:
    def __init__(self, settings: SearchTable, search: Search) -> None:
        self._settings, self._search = settings, search
        self._began: float | None = None
        self._rows = np.empty(0, np.int64)
        """The front at the last check, whose scores come first in `_scores`."""
        self._scores: list[Floats] = []
        self._checked = 0

    def after(self, scores: Floats) -> str | None:
        """Given each batch's scores: the key that ends the search now, if any."""
        settings, search, now = self._settings, self._search, time.monotonic()
        self._began = self._began or now  # From the first batch's end, so not compiling.
        if search.evaluated == search.total:
            return None
        if settings.time_limit_s and now - self._began > settings.time_limit_s:
            return "search.time_limit_s"
        if not settings.stall_evaluations or search.enumerated:
            return None
        self._scores.append(scores)
        if search.evaluated - self._checked < settings.stall_evaluations:
            return None
        rows = np.concatenate([self._rows, np.arange(self._checked, search.evaluated)])
        known = np.concatenate(self._scores)
        before, front = known[: len(self._rows)], known[np.searchsorted(rows, search.front())]
        self._rows, self._scores, self._checked = search.front(), [front], search.evaluated
        return (
            "search.stall_evaluations" if gain(before, front) < settings.stall_tolerance else None
        )
