"""Design keys: each takes a number (fixed), a list (choices) or { min, max, step } (searched)."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from skerry.campaign.messages import Bounds, shown, suggestion

Design: TypeAlias = float | list[float] | dict[str, float]


@dataclass(frozen=True)
class DesignKey:
    """Declares a design key, as in `Annotated[Design, DesignKey(...)]`, and checks its values."""

    label: str
    unit: str
    bounds: Bounds
    whole: bool = False
    size: bool = False
    """Whether it says how much of the component there is, so that zero means none."""
    counts: str = ""
    """For a count of modules or cells, the size key that it stands in for."""

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._checked)

    def fault(self, value: Any) -> str | None:
        """Why one value is impossible, or None."""
        if isinstance(value, bool) or not isinstance(value, int | float):
            return (
                f"{shown(value)} is not a number. Write a number without quotes, a list of "
                "numbers, or { min = 0, max = 10, step = 1 }"
            )
        if not self.bounds.holds(value):
            return self.bounds.complaint(value)
        if self.whole and value != int(value):
            return f"{shown(value)} is not a whole number. Round it"
        return None

    def _checked(self, given: Any) -> Design:
        if isinstance(given, dict):
            return self._range(given)
        if given == []:
            raise ValueError("the list is empty. Give at least one value")
        for value in given if isinstance(given, list) else [given]:
            if fault := self.fault(value):
                raise ValueError(fault)
        if isinstance(given, list) and len(set(given)) < len(given):
            raise ValueError("the list repeats a value. Keep each once; decimals take a point")
        return given

    def _range(self, given: dict[str, Any]) -> dict[str, float]:
        for key in given.keys() - {"min", "max", "step"}:
            raise ValueError(
                f'a range has no key "{key}". {suggestion(key, ["min", "max", "step"])}'
            )
        for key in "min", "max":
            if key not in given:
                raise ValueError(f"the range has no {key}. Give both min and max")
            if fault := self.fault(given[key]):
                raise ValueError(f"{key} = {fault}")
        span = given["max"] - given["min"]
        if span < 0:
            raise ValueError(f"min = {given['min']} is above max = {given['max']}. Swap them")
        if "step" in given:
            steps = DesignKey("", "", Bounds(above=0, most=span or 1e15), self.whole)
            if fault := steps.fault(given["step"]):
                raise ValueError(f"step = {fault}")
            if span / given["step"] > 1e12:
                raise ValueError("the step is too fine. Leave it out to search every value")
        return given
