"""A simulated cluster: a real Dask scheduler, and workers whose evaluations only sleep.

All the workers live in one process, so that two cores can hold many. Run as a module, it is that
process.
"""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
from distributed import Client, Worker, get_worker

from cluster.pool import GRAIN, Batched, Queued, Rows
from cluster.threads import ThreadPool
from skerry.workflows.study_cases import Done

_LOOPBACK = "127.0.0.1"
_UNWATCHED = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "2s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "60s",
    "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED": "False",
}
"""A real worker watches itself on a core of its own. These would all do so on the same one."""


@contextmanager
def simulated_cluster(workers: int) -> Iterator[Client]:
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        file = str(Path(scratch, "scheduler.json"))
        quiet = _UNWATCHED | {"DASK_TEMPORARY_DIRECTORY": scratch}
        scheduler = (
            *("distributed.cli.dask_scheduler", "--scheduler-file", file, "--port", "0"),
            *("--host", _LOOPBACK, "--no-dashboard", "--dashboard-address", f"{_LOOPBACK}:0"),
        )
        for module in scheduler, (__name__, file, str(workers)):
            process = subprocess.Popen(
                [sys.executable, "-m", *module], env=os.environ | quiet, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
        client = stack.enter_context(Client(scheduler_file=file, set_as_default=False))
        client.wait_for_workers(workers, timeout=120)
        yield client


async def _serve(file: str, count: int) -> None:
    logging.disable()
    where = {"host": _LOOPBACK, "dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}
    for name in range(count):
        await Worker(scheduler_file=file, name=name, nthreads=1, memory_limit=0, **where)
    await asyncio.Event().wait()


class Recording(ThreadPool):
    """Keeps the figures of each design, for sleeping workers to give."""

    def __init__(self) -> None:
        super().__init__(1)
        self.figures = dict[bytes, bytes]()

    def queue(self, function: Batched, expected_rows: int = 0, ahead: int = 0) -> Queued:
        def simulated(rows: Rows) -> Rows:
            found = function(rows)
            self.figures.update(zip(map(bytes, rows), map(bytes, found), strict=True))
            return found

        return super().queue(simulated)


_AT_HAND: list[Any] = []


def hand_over(client: Client, answers: dict[bytes, bytes] | Done) -> None:
    """What the workers are to answer with. They share one process, so one is told."""
    client.run(_keep, pickle.dumps(answers), workers=[*client.nthreads()][:1])


def _keep(answers: bytes) -> None:
    _AT_HAND[:] = [pickle.loads(answers)]


@dataclass(frozen=True)
class Sleeper:
    """In place of a problem. A part of a block takes as long as a whole one."""

    record_s: float
    drawn_s: float
    """For a block: what every share of the drawn years repeats, and what they divide."""
    most_shares: int
    ballast: bytes
    """The real problem, so that as much has to be sent."""
    slow_every: int = 0
    """One worker in so many takes ten times as long."""

    def __call__(self, rows: Rows, share: int = 0, shares: int = 1) -> Rows:
        slow = self.slow_every and int(str(get_worker().name)) % self.slow_every == 0
        block_s = (self.record_s + self.drawn_s / shares) * (10 if slow else 1)
        time.sleep(-(-len(rows) // GRAIN) * block_s)
        found = b"".join(_AT_HAND[0][bytes(row)] for row in rows)
        return np.frombuffer(found).reshape(len(rows), -1)

    def joined(self, rows: Rows, shares: Sequence[Rows]) -> Rows:
        return shares[0]


def sleeping_case(seconds: float, *_: object) -> Done:
    """In place of all that a worker does for a case of a study."""
    time.sleep(seconds)
    return cast(Done, _AT_HAND[0])


if __name__ == "__main__":
    asyncio.run(_serve(sys.argv[1], int(sys.argv[2])))
