"""Operators that make new designs from old ones, a whole generation at a time.

DEAP's own operators draw from the global `random`, which other threads share, and loop over genes
in Python. These take their generator as an argument and work on arrays, a row a design. Their
results are points: `Space.snap` turns them into designs.
"""

import numpy as np

from evo.space import Floats, Space

SMALLEST_STEP = 1e-3  # of a gene's range, in a move to a neighbour
LARGEST_STEP = 0.2


def simulated_binary(
    first: Floats, second: Floats, draws: Floats, low: Floats, high: Floats, eta: float
) -> tuple[Floats, Floats]:
    """DEAP's `cxSimulatedBinaryBounded` on arrays.

    `draws` holds three uniform numbers a gene: whether to cross, how far to spread, and which
    child takes the larger value. A larger `eta` keeps children nearer to their parents.
    """
    least, most = np.minimum(first, second), np.maximum(first, second)
    crossed = (draws[0] <= 0.5) & (most - least > 1e-14)
    gap = np.where(crossed, most - least, 1.0)
    room = np.maximum([least - low, high - most], 0.0)
    reach = draws[1] * (2 - (1 + 2 * room / gap) ** -(eta + 1))
    spread = gap * np.where(reach <= 1, reach, 1 / (2 - reach)) ** (1 / (eta + 1))
    lower, upper = (least + most - spread[0]) / 2, (least + most + spread[1]) / 2
    swapped = draws[2] <= 0.5
    return (
        np.where(crossed, np.where(swapped, upper, lower), first),
        np.where(crossed, np.where(swapped, lower, upper), second),
    )


def polynomial(genes: Floats, draws: Floats, low: Floats, high: Floats, eta: float) -> Floats:
    """DEAP's `mutPolynomialBounded` on every gene, with one uniform draw each; low may be high."""
    width = high - low
    down = draws < 0.5
    behind = np.where(down, high - genes, genes - low) / np.where(width > 0, width, 1.0)
    tail = 2 * np.minimum(draws, 1 - draws)
    shift = 1 - (tail + (1 - tail) * behind ** (eta + 1)) ** (1 / (eta + 1))
    return genes + np.where(down, -shift, shift) * width


def mate(
    first: Floats, second: Floats, *, space: Space, rng: np.random.Generator, eta: float
) -> Floats:
    """Two children a pair: simulated binary crossover, and a plain swap for choices."""
    draws = rng.random((3, *first.shape))
    blended = simulated_binary(first, second, draws, space.outer_low, space.outer_high, eta)
    swapped = np.where(draws[0] <= 0.5, [second, first], [first, second])
    return np.concatenate(np.where(space.choice, swapped, blended))


def mutate(genes: Floats, *, space: Space, rng: np.random.Generator, eta: float) -> Floats:
    """Polynomial mutation of one gene a design on average, and of half the genes at most."""
    chance, draws = rng.random((2, *genes.shape))
    shift = polynomial(genes, draws, space.outer_low, space.outer_high, eta) - genes
    mutated = chance < 1 / max(space.free.sum(), 2)
    return np.where(mutated, _shifted(genes, shift, space, rng), genes)


def neighbours(genes: Floats, *, space: Space, rng: np.random.Generator) -> Floats:
    """Move one or two genes of each design a little, on a scale drawn log-uniformly.

    On a coarse grid most moves are of one level. Moving two genes at once lets a design slide
    along a constraint.
    """
    count = len(genes)
    moved = np.zeros(genes.shape, dtype=bool)
    free = np.flatnonzero(space.free)
    first, second = free[rng.integers(len(free), size=(2, count))]
    moved[np.arange(count), first] = True
    moved[np.arange(count), np.where(rng.random(count) < 0.5, first, second)] = True
    scale = _log_uniform(SMALLEST_STEP, LARGEST_STEP, count, rng)
    shift = scale * (space.high - space.low) * rng.standard_normal(genes.shape)
    return np.where(moved, _shifted(genes, shift, space, rng), genes)


def differential(
    genes: Floats, better: Floats, worse: Floats, *, space: Space, rng: np.random.Generator
) -> Floats:
    """Move each design by a multiple of the step from a worse peer to a better; choices stay.

    Good designs line up along valleys and constraints, so their differences point the way in all
    genes at once, and shrink as the search closes in. Multiples above 1 let a population that
    has drawn together too early spread out again.
    """
    multiple = _log_uniform(0.3, 2.0, len(genes), rng)
    return np.where(space.choice, genes, genes + multiple * (better - worse))


def _log_uniform(least: float, most: float, count: int, rng: np.random.Generator) -> Floats:
    return least * (most / least) ** rng.random((count, 1))


def _shifted(genes: Floats, shift: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """Shift by one level at least, or rounding would undo it. A choice takes any other level."""
    moved = genes + np.copysign(np.maximum(np.abs(shift), space.step), shift)
    if space.choice.any():
        step, counts = space.step[space.choice], space.counts[space.choice]
        low = space.low[space.choice]
        level = np.rint((genes[:, space.choice] - low) / step)
        other = (level + rng.integers(1, counts, size=level.shape)) % counts
        moved[:, space.choice] = low + other * step
    return moved
