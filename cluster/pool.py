"""What every place to run batches offers."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[np.float64]
Batched: TypeAlias = Callable[[Rows], Rows]
"""A function that gives a row for each row. A row's result must not depend on the others."""

_GRAIN = 16
"""Parts are multiples of this many rows, since batched functions work in blocks."""


class ClusterError(Exception):
    """The cluster cannot do the work. The message gives the cause and a remedy."""


class Pool(Protocol):
    @property
    def description(self) -> str:
        """Where the work runs, for the user to read."""

    def spread(self, function: Batched, expected_rows: int = 0) -> Batched:
        """`function`, with each call shared out over the pool.

        `expected_rows` is the number of rows that all calls will add up to, if known.
        """

    def close(self) -> None: ...


def split(rows: Rows, parts: int) -> list[Rows]:
    """At most `parts` consecutive, nearly equal slices."""
    size = _GRAIN * max(1, -(-len(rows) // (_GRAIN * parts)))
    return [rows[first : first + size] for first in range(0, max(len(rows), 1), size)]
