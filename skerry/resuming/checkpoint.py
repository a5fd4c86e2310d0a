"""A checkpoint folder: a manifest of the run's inputs, and numbered parts of its results."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from skerry.errors import InputError, SkerryError
from skerry.outputs.store import atomic, strict_json
from skerry.resuming.inputs import Inputs
from skerry.versions import engine_versions

CHECKPOINT_VERSION = 1
_MOST_CHANGES = 4


def manifest(kind: str) -> str:
    """Where in a result folder the manifest of a search, a profile or a study lies."""
    return f"checkpoint/{kind}.json"


class Checkpoint:
    def __init__(self, folder: Path, kind: str, inputs: Inputs, resume: bool) -> None:
        """Take up the checkpoint that is there, if its inputs are the same; or begin a new one."""
        self._folder, self._kind, self._manifest = folder, kind, folder / manifest(kind)
        self.resumed = resume and self._manifest.exists()
        if self.resumed:
            self._refuse_changes(inputs)
        else:
            self._manifest.unlink(missing_ok=True)
            for part in self._parts():
                part.unlink()
        header = {"format_version": CHECKPOINT_VERSION, "kind": kind, **asdict(inputs)}
        with atomic(self._manifest) as partial:
            partial.write_text(strict_json(header, indent=1), "utf-8")
        self._count = max((int(p.stem.rpartition("-")[2]) for p in self._parts()), default=0)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Tell the user how to carry on, should the block be cut short."""
        try:
            yield
        except (KeyboardInterrupt, SkerryError) as stop:
            if not isinstance(stop, InputError):
                stop.add_note(f"The checkpoint in {self._folder} is intact: add --resume to go on.")
            raise

    def add(self, part: pa.Table) -> None:
        header = {"format_version": CHECKPOINT_VERSION, "versions": engine_versions()}
        path = self._manifest.with_name(f"{self._kind}-{self._count + 1:06}.parquet")
        with atomic(path) as partial, partial.open("wb") as file:
            described = part.replace_schema_metadata({"skerry": json.dumps(header)})
            pq.write_table(described, file, use_dictionary=False, write_page_checksum=True)
        self._count += 1

    def read(self) -> Iterator[tuple[pa.Table, bool]]:
        """Each part that is not damaged, and whether these very versions made it."""
        for path in self._parts():
            try:
                with path.open("rb") as file:
                    part = pq.ParquetFile(file, page_checksum_verification=True).read()
                versions = json.loads(part.schema.metadata[b"skerry"])["versions"]
            except (OSError, pa.ArrowException, KeyError, TypeError, ValueError):
                continue
            yield part, versions == engine_versions()

    def _parts(self) -> list[Path]:
        return sorted(self._manifest.parent.glob(f"{self._kind}-{'[0-9]' * 6}.parquet"))

    def _refuse_changes(self, inputs: Inputs) -> None:
        afresh = "Start afresh with --overwrite or another --out."
        try:
            header = json.loads(self._manifest.read_bytes())
            newer = header["format_version"] > CHECKPOINT_VERSION
            then = Inputs(header["campaign"], header["hashes"], header["options"])
            changes = [] if newer else inputs.changes_since(then)
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("it is damaged", afresh, self._manifest) from None
        if newer:
            raise InputError("a later release wrote it", "Upgrade Skerry.", self._manifest)
        if changes:
            more = f"; and {len(changes) - _MOST_CHANGES} more" * (len(changes) > _MOST_CHANGES)
            cause = f"the run cannot be resumed, as {'; '.join(changes[:_MOST_CHANGES])}{more}"
            raise InputError(cause, f"Undo that. Or: {afresh}", self._folder)
