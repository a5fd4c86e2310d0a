"""The non-dominated designs among all that were ever added, kept up to date batch by batch.

Sorting a front of 100,000 designs afresh in each generation would cost far more than simulating
the generation. So only recent members are sorted. The others are packed into boxes of neighbours,
and a newcomer meets only those whose box it could dominate or be dominated from.
"""

import math
from typing import NamedTuple

import moocore
import numpy as np

from evo.selection import all_at_most
from evo.space import Flags, Floats, Ints

BOX_SIZE = 64
RECENT_LIMIT = 512
QUERY_LIMIT = 256  # newcomers compared at a time, which bounds the memory of a comparison


class Designs(NamedTuple):
    """Evaluated designs: their row numbers, genes and finite minimised objectives."""

    rows: Ints
    genes: Floats
    objectives: Floats

    def take(self, which: Ints | Flags | slice) -> "Designs":
        return Designs(self.rows[which], self.genes[which], self.objectives[which])

    def join(self, other: "Designs") -> "Designs":
        return Designs._make(np.concatenate(pair) for pair in zip(self, other, strict=True))


class Archive:
    """A Pareto front. Of designs with equal objectives it keeps the one with the least genes."""

    def __init__(self, genes: int, objectives: int) -> None:
        nothing = Designs(np.empty(0, np.int64), np.empty((0, genes)), np.empty((0, objectives)))
        self.rows = nothing.rows  # sorted and read-only
        self.best = np.full(objectives, np.inf)
        self._recent = nothing
        self._boxes = _Boxes(nothing)

    def add(self, new: Designs) -> None:
        """Offer designs whose row numbers rise and exceed all earlier ones."""
        if not len(new.rows):
            return
        self.best = np.minimum(self.best, new.objectives.min(axis=0))
        old = len(self._recent.rows)
        pool = self._recent.join(new)
        keep = _undominated(pool)
        lost = [self._recent.rows[~keep[:old]]]
        if len(self._boxes.members.rows):
            hopeful = old + np.flatnonzero(keep[old:])
            for start in range(0, len(hopeful), QUERY_LIMIT):
                part = hopeful[start : start + QUERY_LIMIT]
                keep[part], ousted = self._boxes.challenge(pool.take(part))
                lost.append(ousted)
        staying = np.delete(self.rows, np.searchsorted(self.rows, np.concatenate(lost)))
        self.rows = np.concatenate([staying, new.rows[keep[old:]]])
        self.rows.flags.writeable = False
        self._recent = pool.take(keep)
        if len(self._recent.rows) > RECENT_LIMIT + len(self.rows) // 100:
            self._boxes = _Boxes(self._boxes.members.take(self._boxes.alive).join(self._recent))
            self._recent = self._recent.take(slice(0))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """The genes of at most `count` members, drawn evenly and with replacement."""
        packed, recent = self._boxes.members.genes, self._recent.genes
        picks = rng.integers(len(packed) + len(recent), size=count if len(self.rows) else 0)
        old = picks[picks < len(packed)]
        new = picks[picks >= len(packed)] - len(packed)
        return np.concatenate([packed[old[self._boxes.alive[old]]], recent[new]])


def _undominated(pool: Designs) -> Flags:
    keep = moocore.is_nondominated(pool.objectives, keep_weakly=True)
    kept = np.flatnonzero(keep)
    if len(np.unique(pool.objectives[kept].sum(axis=1))) < len(kept):  # only then can any tie
        kept = kept[np.lexsort([*pool.genes[kept].T[::-1], *pool.objectives[kept].T])]
        ordered = pool.objectives[kept]
        keep[kept[1:][(ordered[1:] == ordered[:-1]).all(axis=1)]] = False
    return keep


class _Boxes:
    """Members of a front in boxes of neighbours. They can be ousted, but none can join."""

    def __init__(self, members: Designs) -> None:
        self.members = members
        self.alive = np.ones(len(members.rows), dtype=bool)
        self._slots = _tile(members.objectives)
        self._values = np.take(members.objectives.T, self._slots, axis=1)  # objective, box, slot
        self._least = self._values.min(axis=2)
        self._most = self._values.max(axis=2)

    def challenge(self, new: Designs) -> tuple[Flags, Ints]:
        """Which newcomers no member beats, and the rows of the members that they oust.

        Ousted members still take part: whatever they beat, their successor beats too.
        """
        points = new.objectives.T
        near = all_at_most(self._least[:, None, :], points[:, :, None])
        near |= all_at_most(points[:, :, None], self._most[:, None, :])
        comer, box = np.divmod(np.flatnonzero(near), near.shape[1])
        values, rivals = self._values[:, box], points[:, comer, None]
        holds, yields = all_at_most(values, rivals), all_at_most(rivals, values)
        for pair, slot in zip(*np.divmod(np.flatnonzero(holds & yields), BOX_SIZE), strict=True):
            member = self.members.genes[self._slots[box[pair], slot]]
            holds[pair, slot] = member.tolist() < new.genes[comer[pair]].tolist()
            yields[pair, slot] = not holds[pair, slot]
        unbeaten = np.ones(len(new.rows), dtype=bool)
        unbeaten[comer[holds.any(axis=1)]] = False
        ousted = np.unique(self._slots[box][yields])
        ousted = ousted[self.alive[ousted]]
        self.alive[ousted] = False
        return unbeaten, self.members.rows[ousted]


def _tile(points: Floats) -> Ints:
    """Indices of neighbouring points, a row a box: slabs along one axis, each cut along the next.

    A front has one dimension fewer than its space, so one objective is left out: the one with the
    fewest distinct values. A few points are repeated to fill the boxes.
    """
    count, objectives = points.shape
    if not count:
        return np.empty((0, BOX_SIZE), np.int64)
    variety = [len(np.unique(column)) for column in points[:: 1 + count // 1000].T]
    axes = np.argsort(variety, kind="stable")[-max(objectives - 1, 1) :]
    cuts = math.ceil((count / BOX_SIZE) ** (1 / len(axes)))
    slabs = math.ceil(count / (BOX_SIZE * cuts ** (len(axes) - 1)))
    slots = np.resize(np.arange(count), (1, slabs * cuts ** (len(axes) - 1) * BOX_SIZE))
    for axis, parts in zip(axes, [slabs] + [cuts] * (len(axes) - 1), strict=True):
        slots = np.take_along_axis(slots, np.argsort(points[slots, axis], axis=1), axis=1)
        slots = slots.reshape(len(slots) * parts, -1)
    return slots
