"""The versions that decide Skerry's numbers."""

import platform
from functools import cache
from importlib.metadata import version

from simcore.version import source_hash


@cache
def engine_versions() -> dict[str, str]:
    """What must be equal on every worker of a cluster."""
    return {
        **{name: version(name) for name in ("skerry", "numba", "pvlib")},
        "skerry's simulator": source_hash(),
    }


@cache
def all_versions() -> dict[str, str]:
    """What a stored result records."""
    others = ("numpy", "pandas", "pyarrow", "deap", "moocore", "distributed")
    return {
        **engine_versions(),
        **{name: version(name) for name in others},
        "python": platform.python_version(),
    }
