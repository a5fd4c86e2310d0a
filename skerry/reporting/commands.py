"""The command that simulates one design of a search."""

import json
import shlex
from collections.abc import Mapping
from typing import Any

from skerry.results.search import SearchResult

_NO_COMMAND = "# No command line describes this campaign. `skerry pick` writes a design's own file."


def simulate_command(result: SearchResult, design: Mapping[str, Any]) -> str:
    """The run's campaign and overrides, narrowed to the design. Quoted for a POSIX shell."""
    file, fixed = result.provenance.campaign_file, result.fixed_settings(design)
    narrowed = tuple(f"{key}." for key in fixed)
    settings = {
        key: value
        for key, value in result.provenance.overrides.items()
        if not f"{key}.".startswith(narrowed)
    } | fixed
    if file is None or None in settings.values():  # TOML has no way to unset a key.
        return _NO_COMMAND
    options = (word for key, v in settings.items() for word in ("--set", f"{key}={_inline(v)}"))
    return shlex.join(["skerry", "simulate", "./" * file.startswith("-") + file, *options])


def _inline(value: Any) -> str:
    """A TOML value on one line."""
    if isinstance(value, dict):
        pairs = (f"{_inline(key)}={_inline(v)}" for key, v in value.items() if v is not None)
        return f"{{{','.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).removesuffix(".0")
