"""The record of which designs were tried, so that none is tried twice."""

from itertools import filterfalse, islice

import numpy as np

from evo.space import Floats, Space

RANDOM_ROUNDS = 8


class Novelty:
    """Hands out designs of a space, each at most once."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space = space
        self._rng = rng
        self._seen: set[bytes] = set()
        self._swept = 0  # every design listed before this one has been handed out

    def claim(self, points: Floats, limit: int) -> Floats:
        """The first `limit` new designs that the points round to, or as many as there are."""
        designs = np.ascontiguousarray(self._space.snap(points))
        keys = designs.view(f"V{designs.itemsize * designs.shape[1]}").ravel().tolist()
        fresh: list[bytes] = []
        for key in islice(filterfalse(self._seen.__contains__, keys), limit):
            self._seen.add(key)
            fresh.append(key)
        return np.frombuffer(b"".join(fresh)).reshape(len(fresh), designs.shape[1])

    def draw(self, count: int) -> Floats:
        """`count` new designs from anywhere; fewer only if the space has run out.

        Random draws mostly miss in a nearly exhausted space, so a sweep through its list ends
        the job. The sweep never goes back, and costs one pass over a whole run.
        """
        found = np.empty((0, len(self._space.genes)))
        for _ in range(RANDOM_ROUNDS):
            if len(found) < count:
                points = self._space.sample(count, self._rng)
                found = np.concatenate([found, self.claim(points, count - len(found))])
        size = self._space.size or 0
        while len(found) < count and self._swept < size:
            points = self._space.listed(self._swept, min(self._swept + count, size))
            found = np.concatenate([found, self.claim(points, count - len(found))])
            if len(found) < count:
                self._swept += len(points)
        return found
