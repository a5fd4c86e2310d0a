"""The options of every function that simulates."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from skerry.errors import InputError

if TYPE_CHECKING:
    from skerry.campaign.loading import CampaignLike, Loaded
    from skerry.outputs.folders import NewFolder
    from skerry.workflows.running import Job

PathLike = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """Keyword arguments of `run`, `simulate`, `compact` and `size`."""

    overrides: Mapping[str, Any] | None
    """Values by dotted key, such as `{"battery.capex_per_kwh": 200}`. None removes a key."""
    out: PathLike | NewFolder | None
    """The folder to write to. Without it nothing is written."""
    overwrite: bool
    """Replace an earlier result in that folder."""
    threads: int | None
    """Run on this many threads."""
    workers: int | None
    """Run on a new, local Dask cluster of this many workers."""
    scheduler: str | None
    """Run on the Dask cluster at this address."""
    progress: bool
    """Show messages and a progress bar on standard error."""


def prepare(campaign: CampaignLike, options: Options) -> tuple[Loaded, Job]:
    """Check the campaign and the options. A mistake is reported before the slow imports."""
    from skerry.campaign.loading import load
    from skerry.campaign.messages import suggestion

    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f'there is no option "{name}". {suggestion(name, Options.__annotations__)}')
    places = [name for name in ("threads", "workers", "scheduler") if options.get(name) is not None]
    if len(places) > 1:
        raise InputError(f"--{' and --'.join(places)} each say where to run", "Give one of them.")
    threads, workers, out = options.get("threads"), options.get("workers"), options.get("out")
    for name, count in ("threads", threads), ("workers", workers):
        if count is not None and count < 1:
            raise InputError(f"--{name} is {count}", "Give 1 or more.")
    loaded = load(campaign, options.get("overrides"))

    from cluster.placement import Placement
    from skerry.cli.terminal import Terminal
    from skerry.outputs.folders import Destination
    from skerry.workflows.observer import Observer
    from skerry.workflows.running import Job

    folder = Path(out) if isinstance(out, str | os.PathLike) else out
    return loaded, Job(
        Destination(folder, options.get("overwrite", False)),
        Placement(threads, workers, options.get("scheduler")),
        Terminal() if options.get("progress") else Observer(),
    )
