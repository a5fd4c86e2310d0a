"""NSGA-II with a local search around the front: a DEAP toolbox, and the generation made with it."""

import numpy as np
from deap import base

from evo import selection, variation
from evo.archive import Archive
from evo.space import Floats, Space

# Shares of the points proposed. Crossover and mutation make the rest.
FRONT_SHARE = 0.35
NEAR_MISS_SHARE = 0.2
DIFFERENTIAL_SHARE = 0.15


def make_toolbox(space: Space, rng: np.random.Generator) -> base.Toolbox:
    """The operators, bound to a space and to the run's only source of randomness."""
    toolbox = base.Toolbox()
    toolbox.register("individuals", selection.individuals)
    toolbox.register("select", selection.select_nsga2)
    toolbox.register("near_misses", selection.select_near_misses)
    toolbox.register("tournament", selection.tournament, rng=rng)
    toolbox.register("mate", variation.mate, space=space, rng=rng, eta=15.0)
    toolbox.register("mutate", variation.mutate, space=space, rng=rng, eta=20.0)
    toolbox.register("neighbours", variation.neighbours, space=space, rng=rng)
    toolbox.register("differential", variation.differential, space=space, rng=rng)
    return toolbox


class Nsga2:
    """A population that proposes points and absorbs scored designs."""

    def __init__(self, space: Space, size: int, archive: Archive, rng: np.random.Generator) -> None:
        self.toolbox = make_toolbox(space, rng)
        self.population: list[selection.Individual] = []  # best first
        self._genes = np.empty((0, len(space.genes)))
        self._misses: list[selection.Individual] = []
        self._size = size
        self._archive = archive
        self._rng = rng

    def absorb(self, genes: Floats, objectives: Floats, violation: Floats) -> None:
        """Let scored designs compete with the population for its places."""
        offspring = self.toolbox.individuals(genes, objectives, violation)
        self.population = self.toolbox.select(self.population + offspring, self._size)
        self._genes = np.array(self.population)
        infeasible = [child for child in offspring if child.fitness.violation > 0]
        self._misses = self.toolbox.near_misses(
            self._misses + infeasible, self.population, self._size
        )

    def propose(self, count: int) -> Floats:
        """About `count` points in random order. Some may round to designs that are known."""
        toolbox = self.toolbox
        local = self._archive.sample(round(FRONT_SHARE * count), self._rng)
        if self._misses:
            picks = self._rng.integers(len(self._misses), size=round(NEAR_MISS_SHARE * count))
            local = np.vstack([local, *(self._misses[pick] for pick in picks.tolist())])
        bases = self._parents(round(DIFFERENTIAL_SHARE * count))
        pairs = (count - len(local) - len(bases) + 1) // 2
        points = [
            toolbox.mutate(toolbox.mate(self._parents(pairs), self._parents(pairs))),
            toolbox.differential(bases, self._genes),
            toolbox.neighbours(local),
        ]
        return self._rng.permutation(np.concatenate(points))

    def _parents(self, count: int) -> Floats:
        return self._genes[self.toolbox.tournament(len(self._genes), count)]
