"""Write docs/campaign.md from the campaign's schema and the metrics' declarations."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from skerry.assembly.schema import Campaign
from skerry.campaign.design_keys import DesignKey
from skerry.campaign.messages import shown
from skerry.campaign.section import parts_of
from skerry.campaign.validation import bounds_of, table_of
from skerry.parts.catalogue import METRICS
from skerry.parts.prices import PriceTable

PAGE = Path(__file__).with_name("campaign.md")
_KINDS = {float: "number", int: "whole number", bool: "true or false", str: "text", date: "date"}
_INTRODUCTION = """\
# Campaign reference

<!-- Written by `make docs` from the schema. Edit the schema's docstrings, not this page. -->

A campaign is a TOML file; `skerry init` writes a commented one. Paths start from the file's folder.
A component whose table is left out is not built, and a key that is left out is
[ideal](presets.md#ideal-defaults) unless a preset supplies it. Shares are fractions: 5% is 0.05.
`--set table.key=VALUE` changes any key for one run, and `null` leaves it out.

A **design key** takes a number (fixed), a list (choices) or `{ min, max, step }` (searched; without
`step`, every value, or every whole number for a count). In results it is a column named with an
underscore, such as `pv_capacity_kw`.
"""


def _takes(field: FieldInfo) -> str:
    parts = list(parts_of(field))
    if PriceTable in parts:
        return "number, or a [table by size](money.md#prices-by-size)"
    text = " or ".join(_forms(field.annotation, field.metadata))
    return re.sub(r"list of (whole number|number|table)", r"list of \1s", text)


def _forms(kind: Any, limits: Sequence[Any] = ()) -> list[str]:
    """Each form in which a value of this type can be written, within the `limits` around it."""
    origin, inner = get_origin(kind), get_args(kind)
    if key := next((limit for limit in limits if isinstance(limit, DesignKey)), None):
        return [f"**design key**, {key.bounds}"]
    if origin is Annotated:
        return _forms(inner[0], [*limits, *inner[1:]])
    if origin in (Union, UnionType):
        forms = list(dict.fromkeys(form for each in inner for form in _forms(each, limits)))
        lists = {f"list of {' or '.join(forms[:at])}" for at in range(len(forms))}
        return ["a list of them" if form in lists else form for form in forms]
    if origin is Literal:
        return [f"`{shown(value)}`" for value in inner]
    if origin is list:
        item = " or ".join(_forms(inner[0]))
        return ["list of pairs" if item.startswith("list of number") else f"list of {item}"]
    if origin is dict:
        return ["tables by name" if _forms(inner[1]) == ["table"] else "table"]
    if kind in _KINDS:
        bounds = bounds_of(FieldInfo.from_annotation(Annotated[(kind, None, *limits)]))
        return [f"{_KINDS[kind]} {bounds}".strip()]
    return ["table"] if isinstance(kind, type) and issubclass(kind, BaseModel) else []


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default is None or field.default_factory else f"`{shown(field.default)}`"


def _sections(table: type[BaseModel], path: str, seen: dict[object, str]) -> Iterator[str]:
    """A table's keys, then its sub-tables. Keys described once are only named after that."""
    rows, repeated, inner = [], {}, []
    for key, field in table.model_fields.items():
        owner = next(c for c in table.__mro__ if key in vars(c).get("__annotations__", {}))
        if (first := seen.setdefault((owner, key), path)) != path:
            repeated.setdefault(first, []).append(f"`{key}`")
            continue
        meaning = " ".join((field.description or "").split())
        rows.append(f"| `{key}` | {_takes(field)} | {_default(field)} | {meaning} |")
        if (sub := table_of(field)) and sub is not PriceTable:
            named = any(get_origin(part) is dict for part in parts_of(field))
            inner.append((sub, f"{path}.{key}".lstrip(".") + ".NAME" * named))
    yield f"{'#' * min(3, 2 + path.count('.'))} {f'[{path}]' if path else 'Top level'}"
    if rows:
        yield "\n".join(["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows])
    for first, keys in repeated.items():
        yield f"As under [{first}]: {', '.join(keys)}."
    for sub, sub_path in inner:
        yield from _sections(sub, sub_path, seen)


def page() -> str:
    metrics = [
        f"| `{m.name}` | {m.unit} | {m.sense} | {m.needs or ''} | {m.meaning} |"
        for m in METRICS.values()
    ]
    parts = [
        _INTRODUCTION.rstrip(),
        *_sections(Campaign, "", {}),
        "## Metrics",
        "Each is a column of the results, and can be an objective or a constraint. Yearly figures "
        "are scaled to 8,760 hours, whatever the record's length. Demand and unmet energy are at "
        "the user's load; [Models](models.md#where-energy-is-measured) says where each other is.",
        "\n".join(
            ["| Metric | Unit | Best at | Needs | Meaning |", "|---|---|---|---|---|", *metrics]
        ),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
