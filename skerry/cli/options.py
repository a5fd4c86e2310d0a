"""Arguments and options that several commands share."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from skerry.errors import InputError

_WHERE = "Where to run"

Campaign = Annotated[str, Argument(help="A campaign file, or the name of an example.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A result folder.")]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Folder for the result. Default: a new one under results/."),
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is already there.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key, as in wind.count=2. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object; all else goes to stderr.")]
Profile = Annotated[
    Path | None, Option(metavar="FILE", help="Work on a profile from `skerry compact`.")
]
Guide = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Search on a profile from `skerry compact`; auto makes one if it pays."
    ),
]
Threads = Annotated[
    int | None, Option(metavar="N", help="Use N threads in this process.", rich_help_panel=_WHERE)
]
Workers = Annotated[
    int | None,
    Option(metavar="N", help="Start a local Dask cluster of N workers.", rich_help_panel=_WHERE),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Join a Dask cluster.", rich_help_panel=_WHERE)
]
Resume = Annotated[
    bool, Option("--resume", help="Carry on from the checkpoint, or extend a finished search.")
]
SchedulerFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="Join the cluster that wrote this file.", rich_help_panel=_WHERE),
]
TlsFile = Annotated[
    Path | None, Option(metavar="FILE", help="As in Dask's commands.", rich_help_panel=_WHERE)
]
Wait = Annotated[
    float,
    Option(metavar="SECONDS", help="How long to wait for a Dask worker.", rich_help_panel=_WHERE),
]


def overrides(settings: list[str] | None) -> dict[str, Any]:
    from skerry.assembly.loading import parse_setting

    return dict(map(parse_setting, settings or []))


def numbers(option: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",") if text]
    except ValueError:
        raise InputError(f"{option} is {text}", "Give numbers with commas between them.") from None


def lengths(text: str | None) -> list[int | str] | None:
    """Whole numbers and words, with commas between them."""
    return list(map(_length, text.split(","))) if text else None


def _length(text: str) -> int | str:
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    return text
