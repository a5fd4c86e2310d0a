"""What every table of a campaign file has in common."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """A TOML table: unknown keys, text in place of a number, NaN and infinity are refused.

    A key's docstring is its entry in the campaign reference.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def unit_size(self, key: str) -> float | None:
        """What one of the things that the design key `key` counts amounts to, if that is known."""
        return None

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that have a value other than their default."""
        fields = type(self).model_fields
        return [
            key
            for key in keys
            if getattr(self, key) != fields[key].get_default(call_default_factory=True)
        ]


Amount = Annotated[float, Field(ge=0, le=1e15)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Efficiency = Annotated[float, Field(ge=0.01, le=1)]
Years = Annotated[float, Field(ge=0.01, le=1000)]
