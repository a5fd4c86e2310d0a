"""The versions that decide Skerry's numbers."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

import evo
import targets
from simcore.version import source_hash

_DECIDING = (Path(__file__).with_name("parts"), Path(targets.__file__).parent)
"""Besides the physics: what builds it, and the metrics."""


@cache
def engine_versions() -> dict[str, str]:
    """What must be equal on every worker of a cluster."""
    return {
        **{name: version(name) for name in ("skerry", "numba", "pvlib")},
        "skerry's simulator": source_hash(*_DECIDING),
    }


@cache
def study_versions() -> dict[str, str]:
    """The same for a study, whose workers also read the files, search and write the results."""
    rest = Path(__file__).parent, Path(evo.__file__).parent
    return {**engine_versions(), "skerry's code": source_hash(*rest)}


@cache
def all_versions() -> dict[str, str]:
    """What a stored result records."""
    others = ("numpy", "pandas", "pyarrow", "deap", "moocore", "distributed")
    return {
        **engine_versions(),
        **{name: version(name) for name in others},
        "python": platform.python_version(),
    }
