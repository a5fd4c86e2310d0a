"""The task that Dask runs. It travels by value, so it works where this package is missing."""

import importlib
from typing import Any


def guarded(probe: tuple[str, str], expected: dict[str, str], *call: Any) -> tuple[str, Any]:
    """What differs between this worker and the client, or else the result of the call."""
    module, name = probe
    try:
        found = getattr(importlib.import_module(module), name)()
    except (ImportError, AttributeError) as error:
        return f"cannot import {module} ({error})", None
    for package, version in expected.items():
        if found.get(package) != version:
            return f"has {package} {found.get(package)} where this machine has {version}", None
    return "", importlib.import_module("cluster.remote").call(*call)
