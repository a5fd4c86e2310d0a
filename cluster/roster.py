"""A Dask cluster's workers: who is there, whether they are fit, and who has fallen silent.

Its coroutines run on the event loop of Dask's client.
"""

import asyncio
import inspect

from distributed import Client

from cluster import guard
from cluster.connecting import other_dask, scheduler_fault
from cluster.pool import Versions

_GREETING_S = 2.0
"""How long the first count of workers waits for them all to be checked."""
_SILENT_COUNTS = 10
"""Counts, not seconds, so that a pause of this process silences nobody. Dask waits five minutes."""


class Roster:
    def __init__(self, client: Client, versions: Versions) -> None:
        self._client, self._scheduler = client, client.scheduler
        check = f"{(versions.__module__, versions.__name__)!r}, {versions()!r}"
        self.code = (
            f"exec({inspect.getsource(guard)!r}, names := {{}}) or names['guarded']({check}, *call)"
        )
        """What a worker evaluates, for a greeting or a call."""
        self.threads: dict[str, int] = {}
        self.silent: set[str] = set()
        self.working_dasks: set[str] = set()
        self.fault = self.scheduler_fault = ""
        self._who: dict[str, tuple[str, str, str]] = {}
        """Of the workers that have answered their greeting."""
        self._greetings: dict[str, asyncio.Task[None]] = {}
        self._beats: dict[str, tuple[float, int]] = {}
        """Each worker's last heartbeat, and the count that first showed it."""
        self._counts = 0

    @property
    def fit(self) -> dict[str, int]:
        return {worker: count for worker, count in self.threads.items() if worker in self._who}

    @property
    def heard(self) -> list[str]:
        return [worker for worker in self.fit if worker not in self.silent]

    async def count(self) -> None:
        self._counts += 1
        if first := self._counts == 1:
            self.scheduler_fault = await scheduler_fault(self._scheduler)
        workers = (await self._scheduler.identity())["workers"]
        self.threads = {worker: each["nthreads"] for worker, each in workers.items()}
        self._listen({worker: each["last_seen"] for worker, each in workers.items()})
        for gone in self._greetings.keys() - workers.keys():
            self._greetings.pop(gone).cancel()
            # A worker whose Dask cannot read the scheduler's tasks dies of its first.
            if (who := self._who.pop(gone, None)) and who[1] not in self.working_dasks:
                self.fault = self.fault or other_dask(*who)
        for new in workers.keys() - self._greetings.keys():
            self._greetings[new] = asyncio.create_task(self._greet(new))
        if first and workers:
            await asyncio.wait(self._greetings.values(), timeout=_GREETING_S)

    def close(self) -> None:
        for greeting in self._greetings.values():
            greeting.cancel()

    def _listen(self, beats: dict[str, float]) -> None:
        before, now = self._beats, self._counts
        self._beats = {
            worker: before[worker] if worker in before and before[worker][0] == at else (at, now)
            for worker, at in beats.items()
        }
        most = _SILENT_COUNTS + len(beats) // 100  # Dask slows the heartbeats of a large cluster.
        self.silent = {worker for worker, (_, since) in self._beats.items() if now - since >= most}

    async def _greet(self, worker: str) -> None:
        """Outside Dask's queue of tasks, so a busy worker answers, and one of any version."""
        try:
            answers = await self._client.run(eval, self.code, {"call": []}, workers=[worker])
            fault, who, _ = answers[worker]
            self.fault, self._who[worker] = self.fault or fault, who
        except Exception:  # It has gone, or else is asked again.
            self._greetings.pop(worker, None)
