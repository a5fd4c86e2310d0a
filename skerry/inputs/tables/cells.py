"""Split text into cells without copying it, and tell numbers and stamps from words."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skerry.campaign.units import UNITS, find_unit
from skerry.inputs.types import Integers

MISSING_WORDS = frozenset(
    ("", "na", "n/a", "nan", "-nan", "null", "none", "nil", "nd", "n.a.", "missing", "nat", "?")
) | {"-", "--", "---", "#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "inf", "-inf"}
CALM_WORDS = frozenset(("calm", "calme", "calma", "calmo", "windstill", "windstille", "windstil"))

_NUMBER = re.compile(
    r"[-+\u2212\uff0b\uff0d]?[.,\uff0e]?\d[\d.,'\u2019\uff0c\uff0e\s]*([eE][-+]?\d+)?%?"
)
_STAMP = re.compile(
    r"(?![1-4]\.(?:8|29)\.\d\b)([^\W\d]{2,9}\.?,? ){0,2}\d{1,4}"  # 1.8.1 is a meter's register.
    r"([-/.]\d{1,2}[-/.]\d|[-/. ]+[^\W\d]{3,9}[-/., ]+\d\d|[:hT]\d\d|,? \d{4}\b| ?[apAP][mM]\b).*"
)
_WITH_UNIT = re.compile(r"(.{0,30}?\d)\s?([^\d\s.,:/+-][^\s,;]{0,15})")
_NEWLINE, _QUOTE = b'\n"'
_QUOTED = r'"[^"]*(?:""[^"]*)*"'
_LONGEST_BROKEN_CELL = 500


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or _STAMP.fullmatch(cell))


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit in a cell like "924.8 W"; else the cell and ""."""
    match = _WITH_UNIT.fullmatch(cell)
    if match and _NUMBER.fullmatch(match[1]) and any(find_unit(kind, match[2]) for kind in UNITS):
        return match[1], match[2]
    return cell, ""


def is_word(cell: str) -> bool:
    """Whether a cell holds something other than a value, a calm or a mark for a missing one."""
    return not (is_value(cell) or cell.lower() in MISSING_WORDS or cell.lower() in CALM_WORDS)


@dataclass(frozen=True)
class Cells:
    """Every cell of a text in reading order, each still ending in its separator."""

    raw: pa.Array
    first: Integers
    """Index of each line's first cell."""
    width: Integers
    """Number of cells on each line."""
    separator: str
    units: dict[int, str] = field(default_factory=dict)
    """By position, the unit that follows the numbers of a column, and is left off them."""

    def without_units(self, rows: Integers) -> "Cells":
        """The same, less any unit that most of a column's cells end in, unless all are alike."""
        sample = [self.row(row) for row in rows[:: len(rows) // 30 + 1]]
        units = {}
        for position in range(max(map(len, sample))):
            cells = [row[position] for row in sample if row[position:] and row[position]]
            numbers = {number: unit for number, unit in map(split_unit, cells) if unit}
            if len(numbers) > 1 and sum(bool(split_unit(cell)[1]) for cell in cells) * 2 > len(
                cells
            ):
                units[position] = Counter(numbers.values()).most_common(1)[0][0]
        return replace(self, units=units)

    def column(self, position: int, rows: Integers) -> pa.Array:
        """One trimmed cell from each of the rows; "" where a row is too short."""
        index = pa.array(self.first[rows] + position, mask=self.width[rows] <= position)
        cells = self._trim(self.raw.take(index)).fill_null("")
        if unit := self.units.get(position):
            return pc.replace_substring_regex(cells, rf"(\d)\pZ?(?i:\Q{unit}\E)$", r"\1")
        return cells

    def as_typed(self, position: int, rows: Integers) -> list[str]:
        """As `column`, but slower, and only CSV's own quoting and padding is taken off."""
        index = pa.array(self.first[rows] + position, mask=self.width[rows] <= position)
        return [_unquoted(cell[:-1]) for cell in self.raw.take(index).fill_null("").to_pylist()]

    def row(self, row: int) -> list[str]:
        """The trimmed cells of a line, less the empty ones at its end."""
        cells = self._trim(self.raw.slice(self.first[row], self.width[row])).to_pylist()
        while cells and not cells[-1]:
            cells.pop()
        for position in self.units.keys() & range(len(cells)):
            cells[position] = split_unit(cells[position])[0]
        return [cell.replace('""', '"') for cell in cells]

    def _trim(self, cells: pa.Array) -> pa.Array:
        return pc.utf8_trim(cells, f"{self.separator}\n\t \"'\u00a0\u3000")


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    if re.fullmatch(_QUOTED, cell):
        return cell[1:-1].replace('""', '"').replace("\v", "\n")
    return cell


def split_cells(text: bytes, separator: str) -> Cells:
    """Cut at line ends and at separators outside quotes. A space stands for any run of blanks."""
    text = text if text.endswith(b"\n") else text + b"\n"
    if separator == " ":
        text = text.replace(b"\t", b" ")
    data = np.frombuffer(text, np.uint8)
    quotes = np.flatnonzero(data == _QUOTE) if b'"' in text else None
    if quotes is not None:
        quotes = _enclosing(quotes, data, text, separator)
        data = _join_quoted_lines(data, quotes)
    cut = data == ord(separator)
    if separator == " ":
        cut[1:] &= data[:-1] > ord(" ")
        cut[0] = False
    cut |= data == _NEWLINE
    ends = np.flatnonzero(cut)
    if quotes is not None:
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    last = np.flatnonzero(data[ends] == _NEWLINE)
    offsets = np.concatenate(([0], ends + 1))
    raw = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(data))
    first = np.concatenate(([0], last[:-1] + 1))
    return Cells(raw, first, last - first + 1, separator)


def _enclosing(quotes: Integers, data: np.ndarray, text: bytes, separator: str) -> Integers:
    """The quotes that open and close whole cells, in pairs. Any other, as in 12" rotor, is text.

    Only a short cell may run over a line's end, so that a stray quote spoils nothing.
    """
    opening, closing = quotes[::2], quotes[1::2]
    edges = (ord(separator), _NEWLINE, _QUOTE)
    if len(opening) == len(closing):  # The usual case is settled without a pattern.
        whole = np.isin(data[opening - 1], edges) & np.isin(data[closing + 1], edges)
        if whole.all() and (closing - opening < _LONGEST_BROKEN_CELL).all():
            return quotes
    mark = re.escape(separator)
    on_one_line, short = (
        _QUOTED.replace('[^"]', r'[^"\n]'),
        f'"(?:[^"]|""){{,{_LONGEST_BROKEN_CELL}}}"',
    )
    cell = rf"(?<![^{mark}\n]) {{,20}}({on_one_line}|{short}) {{,20}}(?=[{mark}\n])"
    spans = [(found.start(1), found.end(1) - 1) for found in re.finditer(cell.encode(), text)]
    return np.array(spans, np.int64).ravel()


def _join_quoted_lines(data: np.ndarray, quotes: Integers) -> np.ndarray:
    """Blank the line breaks inside quoted cells, such as a header typed on two lines."""
    breaks = np.flatnonzero(data == _NEWLINE)
    joined = breaks[np.searchsorted(quotes, breaks) % 2 == 1]
    if len(joined):
        data = data.copy()
        data[joined] = ord("\v")
    return data
