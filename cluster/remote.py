"""The worker's side of a call, reached only once its versions are known to match."""

import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=2)
def _unpacked(function: bytes) -> Callable[[Any], Any]:
    return pickle.loads(function)


def call(function: bytes, argument: bytes) -> Any:
    """Apply a pickled function. It is unpacked once, so what it remembers serves later calls."""
    return _unpacked(function)(pickle.loads(argument))
