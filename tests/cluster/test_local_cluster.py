"""One local cluster of two workers, shared by these tests."""

import numpy as np
import psutil
import pytest

from cluster.local import local_client
from cluster.placement import open_pool
from cluster.pool import Placement
from skerry.versions import engine_versions
from tests.cluster.probes import process_ids, refusing_zero
from tests.cluster.sockets import family, listening

ROWS = np.arange(1.0, 65)[:, None]


@pytest.fixture(scope="module")
def local():
    """Its client, and the sockets that it listens on."""
    before = family()
    already = listening(before)
    with local_client(2) as client:
        workers = family() - before
        yield client, listening(family()) - already
    assert len(workers) == 2 and not any(worker.is_running() for worker in workers)


@pytest.fixture
def pool(local):
    with open_pool(Placement(client=local[0]), engine_versions, print) as pool:
        yield pool


def test_it_listens_on_loopback_alone(local):
    # The scheduler and each worker have a port for Dask and one for HTTP.
    assert [address for address, _ in local[1]] == ["127.0.0.1"] * 6


def test_every_worker_gets_a_part_and_a_frozen_one_holds_nothing_up(pool):
    done_by = pool.spread(process_ids)
    both = max((np.unique(done_by(ROWS)) for _ in range(20)), key=len)
    frozen, other = (psutil.Process(int(pid)) for pid in both)
    frozen.suspend()
    try:
        assert all((done_by(ROWS) == other.pid).all() for _ in range(3))
    finally:
        frozen.resume()
    assert any(frozen.pid in done_by(ROWS) for _ in range(500))


def test_an_error_leaves_nothing_behind_for_the_next_call(pool):
    negate = pool.spread(refusing_zero)
    with pytest.raises(ZeroDivisionError):
        negate(0 * ROWS)
    assert np.array_equal(negate(ROWS), -ROWS) and negate(ROWS[:0]).shape == (0, 1)
