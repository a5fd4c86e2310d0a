"""Opening whatever result a folder holds."""

from pathlib import Path

from skerry.errors import InputError
from skerry.results.base import Result
from skerry.results.check import CheckResult
from skerry.results.search import SearchResult
from skerry.results.simulation import DesignsResult, Simulation

KINDS: tuple[type[Result], ...] = (SearchResult, DesignsResult, Simulation, CheckResult)
"""In order of preference, where a folder holds several."""


def open_result(path: Path) -> Result:
    """The result in a folder, or the one that a file belongs to."""
    for kind in KINDS:
        if path.is_file() and path.name in kind.FILES:
            return kind._read(path.parent)
        if (path / kind.FILES[0]).is_file():
            return kind._read(path)
    cause = "it holds no Skerry result" if path.exists() else "there is no such folder"
    inside = sorted({str(file.parent) for k in KINDS for file in path.glob(f"*/{k.FILES[0]}")})
    remedy = f"Name one of: {', '.join(inside[:8])}." if inside else "Name the folder of a run."
    raise InputError(cause, remedy, path)
