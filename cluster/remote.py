"""The worker's side of a call, reached only once its versions are known to match."""

import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any


@lru_cache(maxsize=2)
def unpacked(function: bytes) -> Callable[..., Any]:
    """It is unpacked once, so what it remembers serves later calls."""
    return pickle.loads(function)


def call(function: Callable[..., Any], arguments: bytes) -> Any:
    return function(*pickle.loads(arguments))
