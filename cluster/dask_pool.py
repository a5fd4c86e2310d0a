"""Work on Dask workers, which may come and go."""

import itertools
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from distributed import Future, KilledWorker

from cluster import guard
from cluster.connecting import SILENCE_S, connect
from cluster.pool import Batched, ClusterError, Died, Placement, Rows, Versions, split

cloudpickle.register_pickle_by_value(guard)

_POLL_S = 1.0
_GLANCE_S = 0.02


class DaskPool:
    def __init__(
        self, placement: Placement, versions: Versions, say: Callable[[str], None]
    ) -> None:
        self._check = (versions.__module__, versions.__name__), versions()
        self._wait_s, self._say = placement.wait_s, say
        self._stack = ExitStack()
        self._client, self._name = self._stack.enter_context(connect(placement))
        self._address, self._dashboard = self._client.scheduler.address, self._client.dashboard_link
        self._threads: list[str] = []
        self._counted_at = -np.inf
        self._last_worker_at = time.monotonic()

    @property
    def description(self) -> str:
        return f"{self._name}; its dashboard is at {self._dashboard}"

    def spread(self, function: Batched, expected_rows: int = 0) -> Batched:
        with self._connection():
            shared = self._share(function)

        def on_workers(rows: Rows) -> Rows:
            with self._connection():
                # Left to itself, Dask would send every part to the worker that holds the function.
                places = self._places() or [None]
                parts = zip(split(rows, len(places)), places, strict=False)
                futures = [self._submit(shared, part, place) for part, place in parts]
                return np.concatenate([self._result(future) for future in futures])

        return on_workers

    def each(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[Any, Any]]:
        """Each item with its result, as they finish. Items are taken only as workers need them."""
        waiting, running = iter(items), dict[Future, Any]()
        packed = pickle.dumps(function)
        while True:
            with self._connection():
                room = len(self._places()) + 1 - len(running)  # One ahead, so none stands idle.
            for item in itertools.islice(waiting, max(room, 0)):
                with self._connection():
                    running[self._submit(packed, item)] = item
            if not running:
                return
            if not (finished := [future for future in running if future.done()]):
                time.sleep(_GLANCE_S)
            for future in finished:
                with self._connection():
                    try:
                        result = self._result(future)
                    except KilledWorker:
                        result = Died()
                yield running.pop(future), result

    def close(self) -> None:
        self._stack.close()

    def _share(self, function: Callable[[Any], Any]) -> Future:
        """Send a function once. As a task, unlike scattered data, it outlives any worker."""
        return self._task(bytes, pickle.dumps(function))

    def _submit(self, function: Future | bytes, argument: Any, place: str | None = None) -> Future:
        call = guard.guarded, *self._check, function, pickle.dumps(argument)
        return self._task(*call, place=place)

    def _task(self, *call: Any, place: str | None = None) -> Future:
        if self._client.status != "running":
            raise CancelledError
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"job-{uuid.uuid4().hex}"
            return self._client.submit(
                *call, key=key, workers=place, allow_other_workers=bool(place)
            )

    def _places(self) -> list[Any]:
        """Each worker's address, once for each thread. The scheduler is asked once a second."""
        client, now = self._client, time.monotonic()
        if now - self._counted_at >= _POLL_S:
            if client.status != "running":
                raise CancelledError
            found = client.sync(client.scheduler.ncores, callback_timeout=SILENCE_S)
            threads = [address for address, count in found.items() for _ in range(count)]
            if not threads and (self._threads or self._counted_at < 0):
                self._say(f"Waiting up to {self._wait_s:g} s for a Dask worker.")
            self._threads, self._counted_at = threads, now
        if self._threads:
            self._last_worker_at = now
        elif now - self._last_worker_at > self._wait_s:
            raise ClusterError(
                f"The Dask scheduler at {self._address} has had no workers for {self._wait_s:g} s. "
                f"Start some with `dask worker {self._address}`, or allow longer with --wait."
            )
        return self._threads

    def _result(self, future: Future) -> Any:
        while not future.done():
            self._places()
            with suppress(TimeoutError):
                future.exception(timeout=_POLL_S)
        client = self._client
        # Unlike `future.result`, this has a time limit, should the scheduler hang just now.
        fetch = partial(client.gather, future, asynchronous=True)
        difference, result = client.sync(fetch, callback_timeout=3 * SILENCE_S)
        if difference:
            raise ClusterError(
                f"A Dask worker {difference}. Its results could differ, so none were used. "
                "Install the same versions on every worker."
            )
        return result

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise ClusterError(f"{Died.MESSAGE}.") from error
        except (OSError, CancelledError) as error:
            raise ClusterError(
                f"The connection to the Dask scheduler at {self._address} was lost. "
                "Check that it still runs."
            ) from error
