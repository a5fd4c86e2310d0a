"""A genome of cut points: a fixed number of distinct whole positions along a line, in order."""

from dataclasses import dataclass

import numpy as np

from evo.space import Floats, Ints

_BINS = 128
_CROSSOVER = 0.5
_NUDGES = 0.4


@dataclass(frozen=True)
class Cuts:
    length: int
    """Cuts lie from 1 to `length - 1`."""
    starts: Ints
    """Promising genomes, a row each, to begin from."""
    likely: Ints
    """Promising places for a new cut."""

    def initial(self, count: int, rng: np.random.Generator) -> Floats:
        genes = np.resize(self.starts, (count, self.starts.shape[1])).astype(float)
        genes[len(self.starts) :] = self.mutate(genes[len(self.starts) :], rng)
        return genes

    def mate(self, mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
        """Some children take the father's cuts along a stretch where both parents have as many."""
        children = mothers.copy()
        for row in np.flatnonzero(rng.random(len(mothers)) < _CROSSOVER):
            mother, father = mothers[row], fathers[row]
            seams = np.flatnonzero((mother[:-1] < father[1:]) & (father[:-1] < mother[1:])) + 1
            first, last = np.sort(rng.choice(np.r_[0, seams, len(mother)], 2))
            children[row, first:last] = father[first:last]
        return children

    def mutate(self, genes: Floats, rng: np.random.Generator) -> Floats:
        """Move one cut of each genome: a little way, or to a likely place anywhere."""
        count, size = genes.shape
        rows = np.arange(count)
        at = rng.integers(0, size, rows.shape)
        reach = rng.normal(size=count) * (self.length / size) ** rng.random(count)
        nudged = (genes[rows, at] + np.sign(reach) * np.ceil(np.abs(reach))).clip(
            1, self.length - 1
        )
        place = np.where(rng.random(count) < _NUDGES, nudged, rng.choice(self.likely, count))
        free = ~(genes == place[:, None]).any(axis=1)
        moved = genes.copy()
        moved[rows[free], at[free]] = place[free]
        return np.sort(moved, axis=1, kind="stable")

    def positions(self, genes: Floats) -> Floats:
        """How many cuts fall in each stretch. Moving one to another stretch is a distance of 1."""
        bins = (genes * (_BINS / self.length)).astype(int) + _BINS * np.arange(len(genes))[:, None]
        return np.bincount(bins.ravel(), minlength=_BINS * len(genes)).reshape(-1, _BINS) / np.sqrt(
            2
        )
