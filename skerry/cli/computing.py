"""What the commands that simulate share: their options, and how they end."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from skerry.cli import options as o
from skerry.cli.reporting import outcome, present
from skerry.options import Options


def _shared(
    out: o.Out = None,
    settings: o.Set = None,
    overwrite: o.Overwrite = False,
    as_json: o.Json = False,
    threads: o.Threads = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> Options:
    from skerry.outputs.folders import NewFolder

    return Options(
        overrides=o.overrides(settings),
        out=out or NewFolder(),
        overwrite=overwrite,
        threads=threads,
        workers=workers,
        scheduler=scheduler,
        progress=True,
    )


def computing(command: Callable[..., Any]) -> Callable[..., None]:
    """Give a command the shared options, as its `options`, and print the result that it returns."""
    shared = inspect.signature(_shared).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]

    @wraps(command)
    def complete(**given: Any) -> None:
        as_json = given["as_json"]
        with outcome(as_json):
            options = _shared(**{name: given.pop(name) for name in shared})
            present(command(**given, options=options), as_json)

    parameters = [*own, *shared.values()]
    complete.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    complete.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return complete
