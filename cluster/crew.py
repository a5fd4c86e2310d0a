"""A Dask cluster's workers: who is there, whether they are fit, and calls that they answer.

Dask's client runs an event loop on a thread of its own. Everything is sent and fetched there, so
the caller's thread waits only for its inbox, and a worker that hangs holds up nobody.
"""

import asyncio
import inspect
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from distributed import Client, Future, KilledWorker

from cluster import guard, remote
from cluster.connecting import SILENCE_S, other_dask, scheduler_fault
from cluster.pool import ClusterError, Died, Versions

GLANCE_S = 0.02
_POLL_S = 1.0
_NOBODY = "tcp://127.0.0.1:1"
_GREETING_S = 2.0
"""How long the first count of workers waits for them all to be checked."""


class Call(NamedTuple):
    label: Any
    """It comes back with the answer."""
    arguments: tuple[Any, ...]
    worker: str | None = None
    """Without one, Dask chooses, and tries again elsewhere if that one dies."""


class Answer(NamedTuple):
    label: Any
    result: Any
    error: BaseException | None
    at: float


class Crew:
    def __init__(
        self, client: Client, versions: Versions, wait_s: float, say: Callable[[str], None]
    ) -> None:
        self._client, self._wait_s, self._say = client, wait_s, say
        self._address = client.scheduler.address
        check = f"{(versions.__module__, versions.__name__)!r}, {versions()!r}"
        self._code = (
            f"exec({inspect.getsource(guard)!r}, names := {{}}) or names['guarded']({check}, *call)"
        )
        self._threads: dict[str, int] = {}
        self._greeted: dict[str, tuple[str, str, str] | None] = {}
        """Who each worker is, or None until it is found fit."""
        self._working_dasks: set[str] = set()
        self._fault = self._scheduler_fault = ""
        self._tasks: dict[asyncio.Task[None], str | None] = {}
        self._spent: list[Future] = []
        self._shared: tuple[bytes, Future] | None = None
        self._call_for_workers: Future | None = None
        self._counted_at: float | None = None
        self._last_worker_at = time.monotonic()

    @property
    def _poll_s(self) -> float:
        return _POLL_S if self._threads else _POLL_S / 10

    def places(self) -> list[tuple[str, int]]:
        """Each thread of each fit worker. The scheduler is asked once a second."""
        now = time.monotonic()
        if self._counted_at is None or now - self._counted_at >= self._poll_s:
            if self._client.status != "running":
                raise CancelledError
            had = bool(self._threads) or self._counted_at is None
            self._client.sync(self._count, callback_timeout=SILENCE_S)
            self._counted_at = now
            if had and not self._threads and not self._fault:
                self._say(f"Waiting up to {self._wait_s:g} s for a Dask worker.")
        if self._fault:
            raise ClusterError(self._fault)
        fit = [each for each in self._threads.items() if self._greeted.get(each[0])]
        if fit:
            self._last_worker_at = now
        elif now - self._last_worker_at > self._wait_s:
            raise ClusterError(
                f"The Dask scheduler at {self._address} has had no workers for {self._wait_s:g} s. "
                f"Start some with `dask worker {self._address}`, or allow longer with --wait."
            )
        return [(worker, thread) for worker, count in fit for thread in range(count)]

    def share(self, function: Callable[..., Any]) -> Future:
        """Send a function once. As a task, unlike scattered data, it outlives any worker."""
        packed = remote.packed(function)
        while not self.places():
            time.sleep(GLANCE_S)
        if not self._shared or self._shared[0] != packed:
            with _large_graphs():
                self._shared = packed, self._submit(bytes, packed)
        return self._shared[1]

    def send(self, function: Future | bytes, calls: Iterable[Call], inbox: "Inbox") -> None:
        async def answer(label: Any, future: Future) -> None:
            result = error = None
            try:
                fault, (_, dask, _), result = await future
                self._fault, self._scheduler_fault = self._fault or fault, ""
                self._working_dasks.add(dask)
                self._spent.append(future)
            except Exception as raised:
                error = raised
            inbox.put(Answer(label, result, error, time.monotonic()))

        async def start() -> None:
            for call in calls:
                names = {"call": [function, pickle.dumps(call.arguments)]}
                future = self._submit(eval, self._code, names, workers=call.worker)
                self._start(answer(call.label, future), call.worker)
            # Dask sends in bursts, so releasing these any sooner would have delayed the new ones.
            self._spent.clear()

        if calls := list(calls):
            with _large_graphs():
                self._client.sync(start)

    def answers(self, inbox: "Inbox", wait_s: float) -> list[Answer]:
        """All that have come, after waiting so long for the first."""
        found = []
        with suppress(Empty):
            found.append(inbox.get(timeout=wait_s))
            while True:
                found.append(inbox.get_nowait())
        if self._fault:
            raise ClusterError(self._fault)
        return found

    def close(self) -> None:
        """Withdraw what is unanswered, as the client may be the user's and stay open."""

        async def withdraw() -> None:
            self._spent, self._shared, self._call_for_workers = [], None, None
            for task in list(self._tasks):
                task.cancel()

        if self._client.status == "running":
            with suppress(OSError, RuntimeError):
                self._client.sync(withdraw, callback_timeout=_POLL_S)

    @contextmanager
    def connection(self) -> Iterator[None]:
        """Dask's failures, as `ClusterError`."""
        try:
            yield
        except KilledWorker as error:
            raise ClusterError(f"{Died.MESSAGE}.") from error
        except (OSError, CancelledError) as error:
            raise ClusterError(
                self._scheduler_fault
                or f"The connection to the Dask scheduler at {self._address} was lost. "
                "Check that it still runs."
            ) from error
        except RuntimeError as error:
            if self._scheduler_fault and "task graph" in str(error):
                raise ClusterError(self._scheduler_fault) from error
            raise

    def _submit(self, *call: Any, **where: Any) -> Future:
        if self._client.status != "running":
            raise CancelledError
        return self._client.submit(*call, key=f"job-{uuid.uuid4().hex}", **where)

    def _start(self, work: Coroutine[Any, Any, None], worker: str | None) -> "asyncio.Task[None]":
        task = asyncio.create_task(work)
        self._tasks[task] = worker
        task.add_done_callback(self._tasks.pop)
        return task

    async def _count(self) -> None:
        scheduler, first = self._client.scheduler, self._counted_at is None
        if first:
            self._scheduler_fault = await scheduler_fault(scheduler)
        self._threads = threads = await scheduler.ncores()
        # An adaptive cluster starts a worker only for a task; none may run before it is checked.
        self._call_for_workers = (
            None if threads else self._call_for_workers or self._submit(int, workers=_NOBODY)
        )
        for gone in self._greeted.keys() - threads.keys():
            # A worker whose Dask cannot read the scheduler's tasks dies of its first.
            if (who := self._greeted.pop(gone)) and who[1] not in self._working_dasks:
                self._fault = self._fault or other_dask(*who)
        for task, worker in list(self._tasks.items()):
            if worker and worker not in threads:
                task.cancel()
        new = threads.keys() - self._greeted.keys()
        self._greeted |= dict.fromkeys(new)
        if (greetings := [self._start(self._greet(worker), worker) for worker in new]) and first:
            await asyncio.wait(greetings, timeout=_GREETING_S)

    async def _greet(self, worker: str) -> None:
        """Outside Dask's queue of tasks, so a busy worker answers, and one of any version."""
        ask = partial(self._client.run, eval, self._code, {"call": []}, workers=[worker])
        try:
            fault, who, _ = (await ask())[worker]
            self._fault, self._greeted[worker] = self._fault or fault, who
        except Exception:  # It has gone, or else is asked again.
            self._greeted.pop(worker, None)


Inbox = SimpleQueue[Answer]


@contextmanager
def _large_graphs() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield
