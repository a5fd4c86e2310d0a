"""What a worker is asked to run. It travels as source text, so it needs nothing of this package.

Pickled by name it would need the package on the scheduler and the worker, even to say that it is
missing; pickled by value, the same Python on all three.
"""

import importlib
import pickle
import socket
import sys
from typing import Any

import distributed


def guarded(
    probe: tuple[str, str], expected: dict[str, str], *call: Any
) -> tuple[str, tuple[str, str, str], Any]:
    """What is wrong here, with the remedy; who answers; and the result of the call, if any."""
    module, name = probe
    product, pip = module.partition(".")[0], f"{sys.executable} -m pip install"
    machine = f"The Dask worker on {socket.gethostname()}"
    who = machine, distributed.__version__, pip
    remedy = (
        f"Copy the folder that {product} was installed from to that machine, run "
        f"`{pip} FOLDER` there, and restart its workers."
    )
    try:
        found = getattr(importlib.import_module(module), name)()
        for package, wanted in expected.items():
            if found.get(package) != wanted:
                if not package.startswith(product):
                    remedy = f"Run `{pip} {package}=={wanted}` there, and restart its workers."
                differs = f"has {package} {found.get(package)} where this machine has {wanted}"
                return f"{machine} {differs}, so its results could differ. {remedy}", who, None
        remote = importlib.import_module("cluster.remote")
    except ModuleNotFoundError as error:
        return f"{machine} lacks {error.name}. {remedy}", who, None
    except Exception as error:
        return f"{machine} cannot load this {product} ({error}). {remedy}", who, None
    if not call:
        return "", who, None
    try:
        function, arguments = remote.unpacked(call[0]), pickle.loads(call[1])
    except ModuleNotFoundError as error:  # Such as a library that a user's function calls.
        remedy = f"Install its package there with `{pip} PACKAGE`."
        return f"{machine} lacks {error.name}. {remedy}", who, None
    try:
        return "", who, function(*arguments)
    except (OSError, MemoryError) as error:  # Raised, it would seem to be the client's own.
        return f"{machine} failed with {error!r}. Check its memory and disk space.", who, None
