"""The [sweep] table: lists of values for dotted keys."""

import itertools
import math
from collections.abc import Collection
from typing import Any

from skerry.campaign.messages import shown
from skerry.campaign.validation import Fault

MOST_CASES = 10_000


def flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Dotted keys, whether TOML was given `"a.b" = ...` or `a.b = ...`."""
    flat = {}
    for key, value in table.items():
        inner = flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else None
        flat.update(inner or {prefix + key: value})
    return flat


def combinations(sweep: Any, overridden: Collection[str]) -> list[dict[str, Any]] | Fault:
    """Each case's settings, the last key changing fastest; none without a sweep."""
    if not isinstance(sweep, dict):
        return Fault("sweep", f"{shown(sweep)} is not a table", "Write [sweep] above its keys.")
    lists = flattened(sweep)
    for key, values in lists.items():
        if not isinstance(values, list) or not values:
            return Fault(f"sweep.{key}", f"{shown(values)} is no list of values", "Write [a, b].")
        if key in overridden:
            return Fault(f"sweep.{key}", "--set gives it too", f"Set sweep.{key} instead.")
    if (count := math.prod(map(len, lists.values()))) > MOST_CASES:
        return Fault(
            "sweep", f"it has {count:,} cases", f"Split it into studies of {MOST_CASES:,}."
        )
    rows = itertools.product(*lists.values()) if lists else ()
    return [dict(zip(lists, values, strict=True)) for values in rows]
