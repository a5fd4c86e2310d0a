"""`skerry size`: a direct method's answer, and what it really delivers on the record."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skerry.assembly.case import Case, assemble
from skerry.campaign.loading import Loaded
from skerry.campaign.messages import suggestion
from skerry.errors import InputError
from skerry.outputs.columns import Column, with_columns
from skerry.outputs.folders import claim
from skerry.plots.style import save
from skerry.results.sizing import SizingResult
from skerry.sizing.catalogue import METHODS, method_named
from skerry.workflows.running import Job


def size(loaded: Loaded, name: str, job: Job) -> SizingResult:
    if name not in METHODS:
        raise InputError(f'there is no method "{name}"', suggestion(name, METHODS))
    method = method_named(name)
    for table in method.needs:
        if table not in loaded.campaign.components:
            raise loaded.origin.error(table, f"{name} needs this table", "Add it.")
    with claim(job.destination, f"{loaded.campaign.name} {name}", SizingResult.FILES) as folder:
        case = assemble(loaded)
        with job.pool() as pool:
            answer = method.solve(case, pool)
            design = case.middle() | answer.design
            values = np.array([[design[column] for column in case.space.columns]])
            simulated = case.table(case.problem.columns(values, case.problem(values)))
        described = {Column("method", "Method"): [name]}
        designs = with_columns(simulated, described).select(["method", *simulated.column_names])
        provenance = case.provenance(
            *_broken_limits(case, designs.to_pylist()[0]), notes=answer.notes
        )
        for file, draw in method.figures.items() if folder else ():
            assert folder
            save(draw(loaded.campaign.name, answer.working), folder / file)
        return SizingResult(
            provenance=provenance, folder=folder, designs=designs, working=answer.working
        )._store()


def _broken_limits(case: Case, design: dict[str, Any]) -> Iterator[str]:
    for limit in case.goal.limits:
        if breach := limit.breach(design[limit.name]):
            yield f"On the record, the design from {design['method']} has {breach}."
