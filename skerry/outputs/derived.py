"""Files that are made from a result, and that would mislead once it has been replaced."""

from pathlib import Path

FIGURES = "figures"
"""The folder in a result that `skerry plot` writes to."""
MAKER = "Drawn by Skerry"
"""In the metadata of every figure, to tell it from a user's own."""


def discard_derived(folder: Path) -> None:
    (folder / "report.html").unlink(missing_ok=True)
    for path in (folder / FIGURES).glob("*.[ps][nvd][gf]"):
        if path.is_file() and MAKER.encode() in path.read_bytes():
            path.unlink()
