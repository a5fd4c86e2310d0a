"""The worker's side of a call, reached only once its versions are known to match."""

import hashlib
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class _Packed:
    """Known by its digest, as comparing megabytes for each call would take longer than some do."""

    digest: bytes
    content: memoryview = field(compare=False)


def packed(function: Callable[..., Any]) -> bytes:
    content = pickle.dumps(function)
    return hashlib.sha256(content).digest() + content


def unpacked(function: bytes) -> Callable[..., Any]:
    """It is unpacked once, so what it remembers serves later calls."""
    return _loaded(_Packed(function[:_DIGEST_BYTES], memoryview(function)[_DIGEST_BYTES:]))


@lru_cache(maxsize=2)
def _loaded(function: _Packed) -> Callable[..., Any]:
    return pickle.loads(function.content)


def call(function: bytes, argument: bytes) -> Any:
    """Apply a pickled function to a pickled argument."""
    return pickle.loads(function)(pickle.loads(argument))
