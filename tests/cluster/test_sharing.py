"""Workers on a clock of the test's own, each with its seconds for a block of 16 rows."""

from collections import deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cluster.pool import ClusterError
from cluster.sharing import Sharing


class Multiples:
    """Twelve multiples of a number, which can be shared out."""

    most_shares = 4

    def __call__(self, rows, share=0, shares=1):
        return rows * np.array_split(np.arange(12.0), shares)[share]

    def joined(self, rows, shares):
        return np.hstack(shares)


def run(function, sizes, block_s, ahead=0, dies=lambda place, piece: False):
    """How long the batches take, and the pieces that were given out. Their results are checked."""
    sharing, batches, waiting = Sharing(function, ahead), deque(sizes), deque()
    free_at = {(str(worker), 0): 0.0 for worker in range(len(block_s))}
    now, due, given_out, random = 0.0, [], [], np.random.default_rng(0)
    while batches or waiting:
        while batches and len(waiting) <= ahead:
            waiting.append(random.random((batches.popleft(), 1)))
            sharing.add(waiting[-1])
        if (results := sharing.take(len(waiting[0]))) is not None:
            assert np.array_equal(results, function(waiting.popleft()))
            continue
        for place, piece in list(sharing.assign(list(free_at), now)):
            given_out.append(piece)
            if place in free_at and dies(place, piece):
                del free_at[place]
            if place in free_at:
                free_at[place] = max(free_at[place], now) + block_s[int(place[0])] * piece.blocks
                due.append((free_at[place], place, piece))
        now = min([now + 0.02, *(at for at, *_ in due)])
        for _, place, piece in (each for each in due if each[0] <= now):
            sharing.answered(place, piece, function(*piece.arguments), now)
        due = [each for each in due if each[0] > now]
        assert now < 1000
    return now, given_out


@given(
    st.sampled_from([np.negative, Multiples()]),
    st.lists(st.integers(1, 150), min_size=1, max_size=6),
    st.lists(st.sampled_from([0.01, 0.02, 0.3, np.inf]), max_size=12),
    st.integers(0, 3),
)
def test_results_come_whole_and_in_order_on_any_workers(function, sizes, others, ahead):
    run(function, [*sizes], [0.01, *others], ahead)


@pytest.mark.parametrize("ahead, size", [(0, 512), (15, 100)])
def test_slow_workers_cost_little_more_than_their_share(ahead, size):
    sizes = [size] * (20_000 // size)
    even, pieces = run(np.negative, sizes, [0.1] * 32, ahead)
    assert even < 1.1 * sum(sizes) / 16 * 0.1 / 32
    assert sum(piece.blocks for piece in pieces) < 1.02 * sum(sizes) / 16  # Blocks are full.
    uneven, _ = run(np.negative, sizes, ([1.0] + [0.1] * 7) * 4, ahead)
    assert uneven < (1.3 if ahead else 2.2) * even


def test_workers_that_would_be_idle_share_the_work_on_a_row():
    assert run(Multiples(), [32], [0.1] * 8)[0] == pytest.approx(0.1 / 4)
    assert [piece.shares for piece in run(Multiples(), [32], [0.1] * 2)[1]] == [1, 1]


def test_a_lost_workers_piece_is_done_again_but_not_for_ever():
    run(np.negative, [64], [0.1] * 4, dies=lambda place, _: place[0] != "3")
    with pytest.raises(ClusterError, match="Several Dask workers died"):
        run(np.negative, [16], [0.1] * 8, dies=lambda *_: True)


def test_workers_that_end_together_with_copies_of_a_piece_count_as_one_death():
    sharing, places = Sharing(np.negative, 0), [(str(worker), 0) for worker in range(9)]
    sharing.add(np.ones((16, 1)))
    given = list(sharing.assign(places, 0.0, silent="12345678"))
    assert len(given) == 9 and len({piece for _, piece in given}) == 1
    assert not list(sharing.assign(places[:1], 1.0))
