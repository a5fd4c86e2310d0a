"""How a command ends: what it prints, and its exit status."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

import typer

from skerry.errors import InputError, SkerryError, SkerryWarning

if TYPE_CHECKING:
    from skerry.results.base import Result

FAILURE, BAD_INPUT, NO_FEASIBLE_DESIGN, INTERRUPTED = 1, 2, 3, 130


@contextmanager
def outcome(as_json: bool) -> Iterator[None]:
    """Turn whatever stops a command into one message and an exit status."""

    def stop(message: str, status: int, error: BaseException) -> NoReturn:
        message = " ".join([message, *getattr(error, "__notes__", ())])
        print(f"Error: {message}", file=sys.stderr)
        if as_json:
            print(json.dumps({"error": message}))
        raise typer.Exit(status)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SkerryWarning)  # They are printed with the result.
            yield
    except (typer.Exit, BrokenPipeError):
        raise
    except InputError as error:
        stop(str(error), BAD_INPUT, error)
    except SkerryError as error:
        stop(str(error), FAILURE, error)
    except KeyboardInterrupt as error:
        stop("interrupted.", INTERRUPTED, error)
    except MemoryError as error:
        stop(
            "out of memory. Use a shorter record, longer steps or fewer evaluations.",
            FAILURE,
            error,
        )
    except Exception as error:
        if os.environ.get("SKERRY_DEBUG"):
            raise
        remedy = "This is a fault in Skerry. Set SKERRY_DEBUG=1 for the traceback, and report it."
        stop(f"{type(error).__name__}: {error}. {remedy}", FAILURE, error)


def present(result: Result, as_json: bool, wrote: bool = True) -> None:
    """Print a result. One that was just made and has no feasible design ends with status 3."""
    from rich.console import Console

    from skerry.outputs.display import print_blocks
    from skerry.outputs.store import strict_json

    errors = Console(stderr=True)
    print_blocks(result._blocks(), errors if as_json else Console())
    print_blocks([f"Warning: {text}" for text in result.warnings], errors)
    if wrote and result.folder:
        files = [name for name in result.FILES if (result.folder / name).exists()]
        print_blocks([f"Wrote {', '.join(files)} in {result.folder}"], errors)
    if as_json:
        print(strict_json(result.to_dict(), indent=2))
    if wrote and result.failures:
        raise typer.Exit(FAILURE)
    if wrote and not result.feasible:
        raise typer.Exit(NO_FEASIBLE_DESIGN)
