"""The bundled campaigns. Each file's first line says what it shows."""

from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    path: Path
    summary: str


def catalogue() -> dict[str, Example]:
    """The examples by name."""
    return {
        path.stem: Example(path, path.read_text("utf-8").partition("\n")[0].lstrip("# "))
        for path in sorted(Path(__file__).parent.glob("*.toml"))
    }
