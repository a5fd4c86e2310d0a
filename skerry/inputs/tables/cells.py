"""Split text into cells without copying it, and tell numbers and stamps from words."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skerry.inputs.types import Integers

MISSING_WORDS = frozenset(
    ("", "na", "n/a", "nan", "-nan", "null", "none", "nil", "nd", "n.a.", "missing", "nat", "?")
) | {"-", "--", "---", "#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "inf", "-inf"}

_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\u2019\s]*([eE][-+]?\d+)?%?")
_STAMP = re.compile(
    r"([^\W\d]{2,9}\.?,? ){0,2}\d{1,4}"
    r"([-/.]\d{1,2}[-/.]\d|[-/. ]+[^\W\d]{3,9}[-/., ]+\d\d|[:hT]\d\d|,? \d{4}\b| ?[apAP][mM]\b).*"
)
_NEWLINE, _QUOTE = b'\n"'


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or _STAMP.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Whether a cell holds something other than a value or a mark for a missing one."""
    return not is_value(cell) and cell.lower() not in MISSING_WORDS


@dataclass(frozen=True)
class Cells:
    """Every cell of a text in reading order, each still ending in its separator."""

    raw: pa.Array
    first: Integers
    """Index of each line's first cell."""
    width: Integers
    """Number of cells on each line."""
    separator: str

    def column(self, position: int, rows: Integers) -> pa.Array:
        """One trimmed cell from each of the rows; "" where a row is too short."""
        index = pa.array(self.first[rows] + position, mask=self.width[rows] <= position)
        return self._trim(self.raw.take(index)).fill_null("")

    def row(self, row: int) -> list[str]:
        """The trimmed cells of a line, less the empty ones at its end."""
        cells = self._trim(self.raw.slice(self.first[row], self.width[row])).to_pylist()
        while cells and not cells[-1]:
            cells.pop()
        return [cell.replace('""', '"') for cell in cells]

    def _trim(self, cells: pa.Array) -> pa.Array:
        return pc.utf8_trim(cells, f"{self.separator}\n\t \"'\u00a0")


def split_cells(text: bytes, separator: str) -> Cells:
    """Cut at line ends and at separators outside quotes. A space stands for any run of blanks."""
    text = text if text.endswith(b"\n") else text + b"\n"
    if separator == " ":
        text = text.replace(b"\t", b" ")
    data = np.frombuffer(text, np.uint8)
    quotes = np.flatnonzero(data == _QUOTE) if b'"' in text else None
    if quotes is not None:
        data = _join_quoted_lines(data, quotes, ord(separator))
    cut = data == ord(separator)
    if separator == " ":
        cut[1:] &= data[:-1] > ord(" ")
        cut[0] = False
    cut |= data == _NEWLINE
    ends = np.flatnonzero(cut)
    if quotes is not None:
        ends = _outside_quotes(ends, quotes, data)
    last = np.flatnonzero(data[ends] == _NEWLINE)
    offsets = np.concatenate(([0], ends + 1))
    raw = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(data))
    first = np.concatenate(([0], last[:-1] + 1))
    return Cells(raw, first, last - first + 1, separator)


def _join_quoted_lines(data: np.ndarray, quotes: Integers, separator: int) -> np.ndarray:
    """Blank the line breaks inside short quoted cells, such as a header typed on two lines."""
    breaks = np.flatnonzero(data == _NEWLINE)
    before = np.searchsorted(quotes, breaks)
    inside = (before % 2 == 1) & (before < len(quotes))
    opening, closing = quotes[before[inside] - 1], quotes[before[inside]]
    edges = (separator, _NEWLINE)
    whole = np.isin(data[opening - 1], edges) & np.isin(data[closing + 1], (*edges, _QUOTE))
    joined = breaks[inside][whole & (closing - opening < 500)]
    if len(joined):
        data = data.copy()
        data[joined] = ord("\v")
    return data


def _outside_quotes(ends: Integers, quotes: Integers, data: np.ndarray) -> Integers:
    """Quotes count only on lines where they pair up, so that a stray one spoils nothing."""
    at_line_end = data[ends] == _NEWLINE
    line_of_quote = np.searchsorted(ends[at_line_end], quotes)
    paired = quotes[np.bincount(line_of_quote)[line_of_quote] % 2 == 0]
    return ends[np.searchsorted(paired, ends) % 2 == 0]
