"""Batches on Dask workers, which may come and go."""

import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import cloudpickle
import numpy as np
from distributed import Client, Future, KilledWorker

from cluster import guard
from cluster.local import local_client
from cluster.placement import Versions
from cluster.pool import Batched, ClusterError, Rows, split

cloudpickle.register_pickle_by_value(guard)

CONNECT_S = 10
NO_WORKERS_S = 60
_POLL_S = 1.0


class DaskPool:
    def __init__(self, client: Client, versions: Versions, stack: ExitStack, kind: str) -> None:
        self._client, self._stack, self._kind = client, stack, kind
        self._address = client.scheduler.address
        self._check = (versions.__module__, versions.__name__), versions()
        self._counted_at = 0.0
        self._threads = 0
        self._last_worker_at = time.monotonic()

    @classmethod
    def start(cls, workers: int, versions: Versions) -> "DaskPool":
        """A new cluster on this machine."""
        with ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            client = stack.enter_context(local_client(workers))
            kind = f"a local Dask cluster of {workers} worker{'s' * (workers > 1)}"
            return cls(client, versions, stack.pop_all(), kind)

    @classmethod
    def join(cls, address: str, versions: Versions) -> "DaskPool":
        """The cluster whose scheduler listens at `address`."""
        with ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            try:
                client = Client(address, timeout=CONNECT_S, set_as_default=False)
            except (OSError, ValueError) as error:
                raise ClusterError(
                    f"No Dask scheduler answered at {address} within {CONNECT_S} s ({error}). "
                    "Check the address, such as tcp://HOST:8786, and that the scheduler runs."
                ) from error
            stack.enter_context(client)
            return cls(client, versions, stack.pop_all(), f"the Dask cluster at {address}")

    @property
    def description(self) -> str:
        return self._kind

    def spread(self, function: Batched, expected_rows: int = 0) -> Batched:
        with self._connection():
            shared = self._share(function)

        def on_workers(rows: Rows) -> Rows:
            with self._connection():
                parts = split(rows, max(1, self._count_threads()))
                futures = [self._submit(shared, part) for part in parts]
                return np.concatenate([self._result(future) for future in futures])

        return on_workers

    def close(self) -> None:
        self._stack.close()

    def _share(self, function: Callable[[Any], Any]) -> Future:
        """Send a function once. As a task, unlike scattered data, it outlives any worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, pickle.dumps(function), key=f"job-{uuid.uuid4()}")

    def _submit(self, shared: Future, argument: Any) -> Future:
        packed = pickle.dumps(argument)
        return self._client.submit(guard.guarded, *self._check, shared, packed, pure=False)

    def _count_threads(self) -> int:
        """The workers' threads, asked of the scheduler at most once a second."""
        now = time.monotonic()
        if now - self._counted_at >= _POLL_S:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), now
        if self._threads:
            self._last_worker_at = now
        elif now - self._last_worker_at > NO_WORKERS_S:
            raise ClusterError(
                f"The Dask scheduler at {self._address} has had no workers for {NO_WORKERS_S} s. "
                f"Start some with `dask worker {self._address}`."
            )
        return self._threads

    def _result(self, future: Future) -> Any:
        while not future.done():
            with suppress(TimeoutError):
                future.exception(timeout=_POLL_S)
            self._count_threads()
        difference, result = future.result()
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
            raise ClusterError(
                "Several Dask workers died on the same task. Give them more memory."
            ) from error
        except (OSError, CancelledError) as error:
            raise ClusterError(
                f"The connection to the Dask scheduler at {self._address} was lost. "
                "Check that it still runs."
            ) from error


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Hold back Dask's own logs and tracebacks; failures reach the user as `ClusterError`."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
