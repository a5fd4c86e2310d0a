"""The result of a direct sizing method."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import pyarrow as pa

from skerry.outputs.columns import columns_of, table_as_json, table_from_json
from skerry.outputs.display import Block, listing, side_by_side
from skerry.outputs.store import read_table, write_table
from skerry.results.base import Result

_SHOWN = ("npc", "lcoe", "lpsp", "autonomy_h", "battery_life_years")


@dataclass(frozen=True, repr=False, kw_only=True)
class SizingResult(Result):
    FILES = ("sizing.parquet",)

    designs: pa.Table
    """A row for each method: its design, with the metrics that it has on the whole record."""
    working: dict[str, pa.Table]
    """How the method came to its answer: tables by title."""

    def _facts(self) -> dict[str, Any]:
        return {
            **self.designs.to_pylist()[0],
            "working": {title: table.to_pylist() for title, table in self.working.items()},
            "notes": list(self.provenance.details["notes"]),
        }

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [self.title]
        for title, table in self.working.items():
            blocks += [f"{title}:", listing(list(columns_of(table).values()), table.to_pylist())]
        shown = [
            c for c in columns_of(self.designs).values() if c.role == "design" or c.name in _SHOWN
        ]
        return [
            *blocks,
            *self.provenance.details["notes"],
            "Simulated on the whole record:",
            side_by_side(shown, {row["method"]: row for row in self.designs.to_pylist()}),
        ]

    def _write(self, folder: Path) -> None:
        working = {title: table_as_json(table) for title, table in self.working.items()}
        provenance = replace(
            self.provenance, details={**self.provenance.details, "working": working}
        )
        write_table(folder / "sizing.parquet", self.designs, "sizing", provenance)

    @classmethod
    def _read(cls, folder: Path) -> Self:
        designs, provenance = read_table(folder / "sizing.parquet", "sizing")
        stored = provenance.details.pop("working")
        working = {title: table_from_json(table) for title, table in stored.items()}
        return cls(provenance=provenance, folder=folder, designs=designs, working=working)
