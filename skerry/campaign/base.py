"""What every table of a campaign file has in common."""

from pydantic import BaseModel, ConfigDict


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
