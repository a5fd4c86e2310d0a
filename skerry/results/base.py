"""What all results share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

from skerry.outputs.display import Block, as_html, as_text
from skerry.outputs.store import Provenance


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(ABC):
    """A result prints as a short table, in a terminal or a notebook."""

    FILES: ClassVar[tuple[str, ...]]
    """What it writes. The first file marks a folder as holding this kind of result."""

    provenance: Provenance
    folder: Path | None = None
    """Where it is stored, if anywhere."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.provenance.warnings

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.provenance.assumptions

    @property
    def feasible(self) -> bool:
        """False if a design was sought and none met the constraints."""
        return True

    @property
    def failures(self) -> dict[int, str]:
        """In a study, why each case that failed did so."""
        return {}

    @property
    def estimate(self) -> bool:
        """True if the figures come from a compact profile, not from the whole record."""
        return bool(self.provenance.details.get("estimate"))

    @property
    def title(self) -> str:
        return self.provenance.name + " (estimates from a compact profile)" * self.estimate

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "name": self.provenance.name,
            **self._facts(),
            "estimate": self.estimate,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "out": self.folder and str(self.folder),
        }

    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    @abstractmethod
    def _write(self, folder: Path) -> None: ...

    @classmethod
    @abstractmethod
    def _read(cls, folder: Path) -> Self: ...

    def _store(self) -> Self:
        if self.folder:
            self._write(self.folder)
        return self

    def _with_warnings(self) -> list[Block]:
        return [*self._blocks(), *(f"Warning: {warning}" for warning in self.warnings)]

    def __repr__(self) -> str:
        return as_text(self._with_warnings())

    def _repr_html_(self) -> str:
        return as_html(self._with_warnings())
