"""TOML as people save and type it: decoding, syntax errors, and finding a key's line."""

import codecs
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from skerry.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LARGEST_BYTES = 10_000_000
_HINTS = (
    (r"[\u2018\u2019\u201c\u201d\u201e\u00ab]", 'Use plain quotes, as in "text".'),
    (r"[\u00a0\u202f\u200b]", "Retype the spaces: one of them is a special character."),
    (r"[\u2212\u2013]", "Retype the minus sign as a plain hyphen."),
    (r'"[^"]*\\', "Write paths with / in place of \\."),
    (r"=\s*-?\d+,\d+\s*(#|$|\})", "Write decimals with a point and no thousands mark."),
    (r"\d\s*%", "Write a share in place of a percentage: 0.05 for 5%."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*[A-Za-z./]", 'Put text in quotes, as in "text".'),
)


def read_text(path: Path) -> tuple[str, bool]:
    """A file's text with LF line ends, and whether its encoding had to be taken as Windows-1252."""
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InputError("it is too large for a campaign", "Name a TOML file.", path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})", "Check the path.", path) from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text, guessed = content.decode(encoding), False
    except UnicodeDecodeError:
        text, guessed = content.decode("cp1252", errors="replace"), True
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x00\x1a"), guessed


def parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, _, where = str(error).partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    number = int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(lines)
    line = lines[min(number, len(lines)) - 1].strip()
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line))
    remedy = next(hints, "A campaign has lines like `key = value` under headings like [wind].")
    if re.search("overwrite|twice", cause):
        remedy = "Give each key and table once."
    quoted = "".join(c if c.isprintable() else " " for c in line[:70])
    raise InputError(f"`{quoted}` is not valid TOML ({cause})", remedy, path, f"line {number}")


def line_of(text: str, dotted_key: str) -> int | None:
    """The line that sets a key, or else the nearest table or key that would hold it."""
    wanted, entries = dotted_key.split("."), Counter[str]()
    table: list[str] = []
    best, depth = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[+([^\]=,]+)\]", line):
            here = table = _names(heading[1])
            if line.lstrip().startswith("[["):  # The next entry in a list of tables.
                entries[heading[1]] += 1
                table[-1] += f"[{entries[heading[1]]}]"
        elif assignment := re.match(r"([^#=]+)=", line):
            here = table + _names(assignment[1])
        else:
            continue
        shared = min(len(here), len(wanted))
        same = all(
            name in (part, part.partition("[")[0]) for name, part in zip(here, wanted, strict=False)
        )
        if same and shared > depth:
            best, depth = number, shared
    return best


def _names(dotted: str) -> list[str]:
    return [name.strip(" \t\"'") for name in dotted.split(".")]
