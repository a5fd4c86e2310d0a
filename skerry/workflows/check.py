"""`skerry check`: how a campaign or a data file is understood."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from skerry.campaign.loading import CampaignLike, load
from skerry.outputs.folders import Destination, claim
from skerry.results.check import CheckResult

_CAMPAIGN_TABLE = re.compile(rb"^\[(economics|load)\]", re.MULTILINE)


def check(
    source: CampaignLike, overrides: Mapping[str, Any], plot: bool, where: Destination
) -> CheckResult:
    if isinstance(source, Mapping) or _is_campaign(os.fspath(source)):
        from skerry.workflows.check_campaign import check_campaign  # It imports Numba.

        result = check_campaign(load(source, overrides))
    else:
        from skerry.workflows.check_file import check_file

        result = check_file(os.fspath(source), overrides)
    name = result.provenance.name if result.campaign else Path(result.provenance.name).stem
    with claim(where, f"check {name}", CheckResult.FILES) as folder:
        if folder and plot:
            from skerry.plots.inputs import inputs_figure
            from skerry.plots.style import save

            save(inputs_figure(result), folder / "check.png")
        elif folder:
            (folder / "check.png").unlink(missing_ok=True)  # It would show an earlier check.
        return replace(result, folder=folder)._store()


def _is_campaign(name: str) -> bool:
    """By its ending, as a bare word that may name an example, or by its tables."""
    path = Path(name)
    if path.suffix.lower() == ".toml" or not (path.suffix or path.is_file()):
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return bool(_CAMPAIGN_TABLE.search(file.read(20_000).replace(b"\0", b"")))
    return False
