"""NSGA-II with a local search around the front: a DEAP toolbox, and the generation made with it."""

from itertools import compress
from typing import NamedTuple

import numpy as np
from deap import base

from evo import selection, variation
from evo.archive import Archive, Designs
from evo.space import Flags, Floats, Ints, Space

COARSE_LEVELS = 16  # up to this many levels, one step of a gene is a different kind of design


class Shares(NamedTuple):
    """Where proposed points come from. Crossover and mutation make the rest."""

    front: float  # neighbours of the front
    near_misses: float  # neighbours of designs that just miss a constraint
    differential: float


# A front must be filled in; a single optimum must be closed in on.
SEVERAL_OBJECTIVES = Shares(front=0.35, near_misses=0.25, differential=0.15)
ONE_OBJECTIVE = Shares(front=0.1, near_misses=0.05, differential=0.55)


def make_toolbox(space: Space, rng: np.random.Generator) -> base.Toolbox:
    """The operators, bound to a space and to the run's only source of randomness."""
    toolbox = base.Toolbox()
    toolbox.register("individuals", selection.individuals)
    toolbox.register("select", selection.select_nsga2)
    toolbox.register("near_misses", selection.select_near_misses)
    toolbox.register("tournament", selection.tournament, rng=rng)
    toolbox.register("niche_mates", selection.niche_mates, rng=rng)
    toolbox.register("mate", variation.mate, space=space, rng=rng, eta=15.0)
    toolbox.register("mutate", variation.mutate, space=space, rng=rng, eta=20.0)
    toolbox.register("neighbours", variation.neighbours, space=space, rng=rng)
    toolbox.register("differential", variation.differential, space=space, rng=rng)
    return toolbox


class Nsga2:
    """A population that proposes points and absorbs scored designs.

    With one objective there is no crowding to keep it varied, so its coarse genes form niches.
    """

    def __init__(
        self, space: Space, objectives: int, size: int, archive: Archive, rng: np.random.Generator
    ) -> None:
        self.toolbox = make_toolbox(space, rng)
        self.population: list[selection.Individual] = []  # best first
        self._shares = ONE_OBJECTIVE if objectives == 1 else SEVERAL_OBJECTIVES
        coarse = space.choice | (space.stepped & (space.counts <= COARSE_LEVELS))
        self._niche_genes: Flags = coarse & (objectives == 1)
        if self._niche_genes.any():
            self.toolbox.register("select", selection.select_by_niche, columns=self._niche_genes)
        self._misses: list[selection.Individual] = []
        self._size = size
        self._archive = archive
        self._rng = rng

    def absorb(self, designs: Designs, violation: Floats) -> None:
        """Let scored designs, which the archive has seen, compete for the population's places.

        With three or four objectives a small population dominates little, and drifts back to
        designs that were beaten earlier. So members of the archive go first if there are enough.
        """
        toolbox = self.toolbox
        offspring = toolbox.individuals(*designs, violation)
        pool = self.population + offspring
        unbeaten = self._archive.holds([individual.row for individual in pool])
        if unbeaten.sum() >= self._size:
            pool = list(compress(pool, unbeaten))
        self.population = toolbox.select(pool, self._size)
        infeasible = [child for child in offspring if child.fitness.violation > 0]
        self._misses = toolbox.near_misses(self._misses + infeasible, self.population, self._size)

    def propose(self, count: int) -> Floats:
        """About `count` points in random order. Some may round to designs that are known."""
        toolbox = self.toolbox
        genes = np.array(self.population)
        local = toolbox.neighbours(self._centres(count))
        stepped = self._differential(genes, round(self._shares.differential * count))
        pairs = (count - len(local) - len(stepped) + 1) // 2
        bred = toolbox.mutate(
            toolbox.mate(genes[self._parents(pairs)], genes[self._parents(pairs)])
        )
        return self._rng.permutation(np.concatenate([bred, stepped, local]))

    def _parents(self, count: int) -> Ints:
        return self.toolbox.tournament(len(self.population), count)

    def _centres(self, count: int) -> Floats:
        """The designs to search around, out of `count` proposals."""
        front = self._archive.sample(round(self._shares.front * count), self._rng)
        if not self._misses:
            return front
        picks = self._rng.integers(len(self._misses), size=round(self._shares.near_misses * count))
        return np.concatenate([front, np.array(self._misses)[picks]])

    def _differential(self, genes: Floats, count: int) -> Floats:
        niche = np.zeros(len(genes), dtype=np.int64)
        if self._niche_genes.any():
            niche = selection.niches(genes[:, self._niche_genes])
        parents = self._parents(count)
        peers = self.toolbox.niche_mates(niche, np.array([parents, parents]))
        better, worse = genes[np.sort(peers, axis=0)]
        return self.toolbox.differential(genes[parents], better, worse)
