"""Which worker gets which rows. It knows nothing of Dask, and is told the time.

A result does not depend on who computes it or with which other rows, so pieces are cut to suit the
workers at hand, and one that is late is simply given to another as well.
"""

import statistics
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from cluster.pool import GRAIN, Batched, ClusterError, Died, Divisible, Rows

Place: TypeAlias = tuple[str, int]
"""A worker, and one of its threads."""

_LATE, _SLACK_S = 3.0, 0.05
"""A piece is late after so many times the usual time, and so much more."""
_LONGEST_S = 2.0
"""Long batches are cut to pieces of about this, so that faster workers take more of them."""
_SAMPLES = 64
_MOST_DEATHS = 3


@dataclass(eq=False)
class Piece:
    rows: Rows
    share: int = 0
    shares: int = 1
    result: Rows | None = None
    tries: int = 0
    deaths: int = 0

    @property
    def arguments(self) -> tuple[Any, ...]:
        return (self.rows, self.share, self.shares) if self.shares > 1 else (self.rows,)

    @property
    def blocks(self) -> float:
        return -(-len(self.rows) // GRAIN) / self.shares


@dataclass
class _Hands:
    """What one place has been given."""

    pieces: list[Piece] = field(default_factory=list)
    since: float = 0.0
    """When it could begin the first of them."""
    slow: bool = False
    """It then gets only copies, which nobody waits for, until it does one in time."""


class Sharing:
    """Batches go in and their results come out in the same order. Pieces may span batches."""

    def __init__(self, function: Batched, ahead: int) -> None:
        self._ahead = ahead
        self._divisible = function if isinstance(function, Divisible) else None
        self._hands: dict[Place, _Hands] = {}
        self._paces = deque[float](maxlen=_SAMPLES)
        self._block_s = np.inf
        """The usual time for a block, from sending to answer."""
        self._forget()

    def _forget(self) -> None:
        self._uncut = self._ready = np.empty((0, 0))
        self._cut = deque[list[Piece]]()
        """The shares of each stretch of rows, in order."""
        self._open: dict[Piece, None] = {}
        self._window = 0

    def add(self, rows: Rows) -> None:
        if not self._ahead:
            self._forget()  # An error or Ctrl-C may have left a batch behind.
        self._uncut = _joined(self._uncut, rows)
        self._window = max(self._window, len(rows) * (1 + self._ahead))

    def take(self, count: int) -> Rows | None:
        """The next so many results, if they are there."""
        found, size = [self._ready], len(self._ready)
        for pieces in self._cut:
            results = [piece.result for piece in pieces if piece.result is not None]
            if size >= count or len(results) < len(pieces):
                break
            if self._divisible and len(pieces) > 1:
                pieces[:] = [Piece(pieces[0].rows)]
                pieces[0].result = results[0] = self._divisible.joined(pieces[0].rows, results)
            found.append(results[0])
            size += len(results[0])
        if size < count:
            return None
        for _ in found[1:]:
            self._cut.popleft()
        taken, self._ready = np.split(_joined(*found), [count])
        return taken

    def wants(self, piece: Piece) -> bool:
        return piece in self._open

    def answered(self, place: Place, piece: Piece, result: Rows | None, now: float) -> None:
        if self.wants(piece) and result is not None:
            piece.result = result
            del self._open[piece]
        if (hands := self._hands.get(place)) and piece in hands.pieces:
            hands.pieces.remove(piece)
            seconds, hands.since = now - hands.since, now
            self._paces.append(seconds / piece.blocks)
            self._block_s = statistics.median_low(self._paces)
            hands.slow = seconds > self._allowed_s(piece)

    def assign(
        self, places: Sequence[Place], now: float, silent: Collection[str] = ()
    ) -> Iterator[tuple[Place, Piece]]:
        """What to send now. A `silent` worker is slow even before any pace is known."""
        self._review(places, now, silent)
        everyone = self._hands
        good = {place: hands for place, hands in everyone.items() if not hands.slow} or everyone
        covered = {piece for hands in good.values() for piece in hands.pieces}
        to_do = deque(piece for piece in self._open if piece not in covered)
        # Idle places first. Then a second piece each, which hides the round trip.
        for held in range(2 if self._ahead else 1):
            for place, hands in good.items():
                if len(hands.pieces) == held:
                    if not to_do and len(self._uncut) >= (GRAIN if held else 1):
                        to_do.extend(self._next_pieces(len(good)))
                    if to_do:
                        to_do[0].tries += 1
                        yield place, _give(hands, to_do.popleft(), now)
        for place, hands in everyone.items():
            if hands.slow and not hands.pieces and self._open:
                yield place, _give(hands, next(reversed(self._open)), now)

    def _review(self, places: Sequence[Place], now: float, silent: Collection[str]) -> None:
        """Take note of places that have come, gone or fallen behind."""
        before = self._hands
        self._hands = {
            place: before.pop(place) if place in before else _Hands() for place in places
        }
        # A slow machine's workers may all hold copies of one piece, and end together.
        for piece in {hands.pieces[0] for hands in before.values() if hands.pieces}:
            piece.deaths += 1
            if piece.deaths > _MOST_DEATHS and self.wants(piece):
                raise ClusterError(f"{Died.MESSAGE}.")
        for (worker, _), hands in self._hands.items():
            hands.slow |= worker in silent
            if hands.pieces:  # A piece may be slow by nature, so each try gets twice as long.
                piece = hands.pieces[0]
                hands.slow |= now - hands.since > self._allowed_s(piece) * 2 ** (piece.tries - 1)

    def _allowed_s(self, piece: Piece) -> float:
        return _LATE * self._block_s * piece.blocks + _SLACK_S

    def _next_pieces(self, places: int) -> list[Piece]:
        blocks = -(-self._window // GRAIN)
        # Ahead, a place has one piece in hand and one waiting, and as many are done out of turn.
        size = blocks // (3 * places) if self._ahead else -(-blocks // places)
        if self._paces:
            size = min(size, int(_LONGEST_S / max(self._block_s, 1e-9)))
        rows, self._uncut = np.split(self._uncut, [GRAIN * max(size, 1)])
        wanted = -(-2 * places // blocks) if self._ahead else places // blocks
        shares = max(1, min(wanted, self._divisible.most_shares if self._divisible else 1))
        self._cut.append(pieces := [Piece(rows, share, shares) for share in range(shares)])
        self._open.update(dict.fromkeys(pieces))
        return pieces


def _give(hands: _Hands, piece: Piece, now: float) -> Piece:
    if not hands.pieces:
        hands.since = now
    hands.pieces.append(piece)
    return piece


def _joined(*batches: Rows) -> Rows:
    return np.concatenate([rows for rows in batches if len(rows)])
