"""A table of designs, one on each row."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from skerry.campaign.sources import FileFormat
from skerry.inputs.context import Context, quoted
from skerry.inputs.tables.cells import is_value
from skerry.inputs.tables.files import load_document
from skerry.inputs.tables.numbers import read_numbers
from skerry.inputs.tables.reader import read_table
from skerry.inputs.tables.table import Table, plain_name
from skerry.inputs.types import Floats, Integers


@dataclass(frozen=True)
class DesignTable:
    """Columns in row order, by header name in lower case with underscores."""

    columns: dict[str, Floats | list[str]]
    """Numbers, with NaN for an empty cell, or the text of a column with any other word in it."""
    lines: Integers
    """Each row's line in the file; in Parquet, its number from 1."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    sha256: str


def read_designs(path: Path) -> DesignTable:
    """Read any table that the general reader can. Floats written by `repr` come back exactly."""
    context = Context(str(path))
    table = read_table(load_document(path, FileFormat(), context), None, context)
    if all(name == f"column {at + 1}" for at, name in enumerate(table.names)):
        raise context.error("it has no header", "Name the columns, such as pv_capacity_kw.")
    for line in table.footer:
        cells = [cell.strip('" ') for cell in line.split(table.separator)]
        if not line.startswith("#") and (len(table.names) == 1 or any(map(is_value, cells))):
            raise context.error(f"the row {quoted(line)} is not a design", "Mend or remove it.")
        context.assume(f"the closing line {quoted(line)} is not a design")
    columns: dict[str, Floats | list[str]] = {}
    for position, header in enumerate(table.names):
        name = plain_name(header).replace(" ", "_") or header
        if name in columns:
            raise context.error(f"two columns are called {quoted(name)}", "Remove one of them.")
        columns[name] = _column(table, position)
    notes = context.notes
    return DesignTable(
        columns,
        table.lines,
        tuple(notes.assumptions),
        tuple(notes.warnings),
        notes.hashes[str(path)],
    )


def _column(table: Table, position: int) -> Floats | list[str]:
    numbers = read_numbers(table, position)
    if not len(numbers.unreadable):
        return numbers.values
    texts = table.cells(position).cast(pa.string()).fill_null("").to_pylist()
    return [
        " ".join(unicodedata.normalize("NFC", text).split())
        if np.isnan(number) or "," not in text
        else repr(float(number))
        for text, number in zip(texts, numbers.values, strict=True)
    ]
