"""The functions that mirror the commands.

Each imports its workflow when called, so that importing Skerry loads neither Numba, pvlib nor Dask.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, overload

from skerry.errors import InputError, SkerryWarning

if TYPE_CHECKING:
    from skerry.campaign.loading import CampaignLike
    from skerry.outputs.folders import NewFolder
    from skerry.results.base import Result
    from skerry.results.check import CheckResult
    from skerry.results.search import SearchResult
    from skerry.results.simulation import DesignsResult, Simulation
    from skerry.workflows.running import Job

    R = TypeVar("R", bound=Result)

PathLike = str | os.PathLike[str]


def init(example: str = "farm", *, out: PathLike | None = None, overwrite: bool = False) -> Path:
    """Write a commented campaign file and return its path.

    `out` is a folder or a name ending in .toml; the default is EXAMPLE.toml in the current folder.
    """
    from skerry.workflows.init import write_example

    return write_example(example, Path(out) if out else None, overwrite)


def check(
    file: CampaignLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    plot: bool = False,
    out: PathLike | None = None,
    overwrite: bool = False,
) -> CheckResult:
    """Say how a campaign, or a file of weather, load, PV output or a power curve, is understood.

    For a data file, `overrides` takes the keys of [weather], [load] and [pv.output]. `plot` writes
    check.png to `out`, or else to a new folder under `results/`.
    """
    from skerry.outputs.folders import Destination, NewFolder
    from skerry.workflows.check import check as workflow

    where = Destination(Path(out) if out else NewFolder() if plot else None, overwrite)
    return _warned(workflow(file, overrides or {}, plot, where))


def run(
    campaign: CampaignLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike | NewFolder | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> SearchResult:
    """Search for a campaign's Pareto front.

    `campaign` is a path, an example's name, or a dictionary shaped like the file. `overrides` maps
    dotted keys to values, such as `{"battery.capex_per_kwh": 200}`; None removes a key. Nothing is
    written unless `out` names a folder. With no feasible design, the result's `feasible` is false.
    """
    from skerry.campaign.loading import load

    loaded = load(campaign, overrides)
    from skerry.workflows import search

    return _warned(search.run(loaded, _job(out, overwrite, progress, threads, workers, scheduler)))


@overload
def simulate(campaign: CampaignLike, designs: None = None, **options: Any) -> Simulation: ...
@overload
def simulate(campaign: CampaignLike, designs: object, **options: Any) -> DesignsResult: ...
def simulate(  # type: ignore[misc]
    campaign: CampaignLike,
    designs: Any = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike | NewFolder | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Simulation | DesignsResult:
    """Simulate the campaign's one design, or each row of `designs`.

    `designs` is a table file, an Arrow table, a data frame or a dictionary of columns. Its values
    need not lie on the search grid. The other arguments are those of `run`.
    """
    from skerry.campaign.loading import load

    loaded = load(campaign, overrides)
    from skerry.assembly.design_table import as_design_table
    from skerry.workflows.simulate import simulate_one, simulate_table

    job = _job(out, overwrite, progress, threads, workers, scheduler)
    if designs is None:
        return _warned(simulate_one(loaded, job))
    return _warned(simulate_table(loaded, *as_design_table(designs), job))


def show(folder: PathLike) -> Result:
    """Open a stored result. Print it for the table that the command shows."""
    from skerry.results.opening import open_result

    return open_result(Path(folder))


def _job(
    out: PathLike | NewFolder | None,
    overwrite: bool,
    progress: bool,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Job:
    from cluster.placement import Placement
    from skerry.cli.terminal import Terminal
    from skerry.outputs.folders import Destination
    from skerry.workflows.observer import Observer
    from skerry.workflows.running import Job

    places = {"--threads": threads, "--workers": workers, "--scheduler": scheduler}
    if len(given := [name for name, value in places.items() if value is not None]) > 1:
        raise InputError(f"{' and '.join(given)} each say where to run", "Give one of them.")
    for name, count in ("--threads", threads), ("--workers", workers):
        if count is not None and count < 1:
            raise InputError(f"{name} is {count}", "Give 1 or more.")
    return Job(
        Destination(Path(out) if isinstance(out, str | os.PathLike) else out, overwrite),
        Placement(threads, workers, scheduler),
        Terminal() if progress else Observer(),
    )


def _warned(result: R) -> R:
    for text in result.warnings:
        warnings.warn(text, SkerryWarning, stacklevel=3)
    return result
