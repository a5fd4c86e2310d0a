"""How the simulator is compiled, and where the machine code is kept.

Numba's own cache notices a change only in the file of the cached function, and so serves stale
code after a callee elsewhere changes. Every kernel is therefore cached in a folder named after a
hash of all of this package's sources.
"""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock
from numba.core import event
from numba.extending import overload, register_jitable
from platformdirs import user_cache_path

from simcore.version import source_hash

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: it makes results differ between processors. Kernels allocate nothing, so they do
# without reference counting (`_nrt`), which would otherwise sit in the innermost loops.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INLINED: dict[str, Any] = {**_OPTIONS, "forceinline": True, "no_cfunc_wrapper": True}


@cache
def cache_folder() -> Path | None:
    """The folder for machine code, or None where it cannot be written (compile in each run)."""
    root = os.environ.get("SKERRY_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(root or user_cache_path("skerry")) / f"kernels-{source_hash()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def kernel(function: F) -> F:
    """Compile, at its first call, a function that Python calls. It releases the GIL."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    folder = cache_folder()
    if folder is None:
        return compiled

    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder

    # Two processes that save different variants of one kernel at once would corrupt its index.
    save = compiled._cache.save_overload

    def save_in_turn(*variant: Any) -> None:
        with suppress(OSError), FileLock(folder / "saving.lock"):  # On a full disk, do without.
            save(*variant)

    compiled._cache.save_overload = save_in_turn
    return compiled


def inline(function: F) -> F:
    """Mark a function that only kernels call. It is compiled into each of them."""
    register_jitable(**_INLINED)(function)
    return function


def method(declared: Callable[..., Any]) -> Callable[..., Any]:
    """A protocol's method as a function that kernels can call on any named tuple that has it.

    The tuple's class picks the code when the kernel is compiled, so interchangeable models cost
    nothing at run time, and a model that a campaign does not use is never compiled.
    """

    @wraps(declared)  # Numba reads the parameter list from here.
    def choose(self: Any, *args: Any) -> Any:
        return getattr(self.instance_class, declared.__name__)

    overload(declared, jit_options=_INLINED, strict=False)(choose)
    return declared


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything has to be compiled inside the block."""
    once = cache(announce)

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            once()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
