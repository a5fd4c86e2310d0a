"""Result folders: one writer at a time, and no earlier result overwritten unasked."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from skerry.errors import InputError

_LOCK = ".lock"


class NewFolder:
    """As `out`: a folder under `results/` that is named after the campaign."""


@dataclass(frozen=True)
class Destination:
    out: Path | NewFolder | None
    overwrite: bool = False
    resume: bool = False


def safe_name(text: str) -> str:
    """Any text as a file name that works on every system."""
    name = re.sub(r"\W+", "-", text.lower()).strip("-").encode()[:60].decode(errors="ignore")
    reserved = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d|", name)
    return f"campaign-{name}".rstrip("-") if reserved else name


def refuse_existing(path: Path, overwrite: bool) -> None:
    """Before a single file is written."""
    if path.is_dir():
        raise InputError("it is a folder", "Name a file.", path)
    if file := next((parent for parent in path.parents if parent.is_file()), None):
        raise InputError("it is a file, so nothing can be put in it", "Name a folder.", file)
    if path.exists() and not overwrite:
        raise InputError("it exists", "Give another name, or --overwrite to replace it.", path)


@contextmanager
def claim(
    where: Destination, name: str, files: Sequence[str], checkpoint: str = ""
) -> Iterator[Path | None]:
    """Hold the folder that `files` will be written to, before any work that could be lost.

    `checkpoint` names the file whose presence lets the work be resumed.
    """
    if where.out is None:
        yield None
        return
    if isinstance(where.out, NewFolder):
        folder, made = _default_folder(safe_name(name), where, checkpoint), True
    else:
        folder, made = where.out, not where.out.exists()
    lock = FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        remedy = "Wait for it, or give another --out."
        raise InputError("another run is writing to this folder", remedy, folder) from None
    except OSError as error:
        cause = f"it cannot be used as a folder for results ({error.strerror})"
        raise InputError(cause, "Give another --out.", folder) from None
    try:
        resumable = bool(checkpoint) and (folder / checkpoint).exists()
        earlier = [file for file in files if (folder / file).exists()]
        if (earlier or resumable) and not (where.overwrite or (where.resume and resumable)):
            cause = f"it already holds {earlier[0] if earlier else 'an unfinished run'}"
            remedy = f"Give {'--resume to carry on, ' * resumable}another --out, or --overwrite."
            raise InputError(cause, remedy, folder)
        yield folder
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()
        if made:
            with suppress(OSError):
                folder.rmdir()  # Succeeds only if nothing was written.


def _default_folder(name: str, where: Destination, checkpoint: str) -> Path:
    """A new one; or the first, to overwrite; or the last with a checkpoint, to resume."""

    def numbered() -> Iterator[Path]:
        return (Path("results", name + f"-{count}" * (count > 1)) for count in itertools.count(1))

    if where.resume and checkpoint:
        known = itertools.takewhile(Path.exists, numbered())
        if begun := [folder for folder in known if (folder / checkpoint).exists()]:
            return begun[-1]
    for folder in numbered():
        try:
            folder.mkdir(parents=True, exist_ok=where.overwrite)
        except FileExistsError:
            continue
        except OSError:
            pass  # `claim` meets the same error and explains it.
        return folder
    raise AssertionError
