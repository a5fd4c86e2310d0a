"""What every place to run batches offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[np.float64]
Batched: TypeAlias = Callable[[Rows], Rows]
"""A function that gives a row for each row. A row's result must not depend on the others."""

Versions: TypeAlias = Callable[[], dict[str, str]]
"""An importable function whose result must be the same on every worker."""

WAIT_S = 30.0
_GRAIN = 16
"""Parts are multiples of this many rows, since batched functions work in blocks."""


class ClusterError(Exception):
    """The cluster cannot do the work. The message gives the cause and a remedy."""


class Died:
    """In place of a result: the item kills the workers that try it."""

    MESSAGE = "Several Dask workers died on the same task. Give them more memory"


@dataclass(frozen=True)
class Placement:
    """At most one of the first four is given; with none, the faster of threads and Dask is used."""

    threads: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    client: Any = None
    tls: tuple[str, str, str | None] | None = None
    """The paths of the CA's certificate, the client's, and its key. Default: Dask's settings."""
    wait_s: float = WAIT_S
    """How long a scheduler may have no workers."""

    @property
    def on_dask(self) -> bool:
        return bool(self.workers or self.scheduler) or self.client is not None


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
