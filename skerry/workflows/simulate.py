"""`skerry simulate`: one design with its trace, or a table of designs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, ratio
from simcore.evaluation import Outcome, evaluate, history
from skerry.assembly.case import Case, assemble
from skerry.assembly.design_table import given_designs
from skerry.assembly.on_profile import assemble_on_profile
from skerry.assembly.space import design_space
from skerry.campaign.loading import Loaded
from skerry.inputs.designs import DesignTable
from skerry.outputs.columns import Column, make_table, with_columns
from skerry.outputs.folders import claim
from skerry.results.profile import Profile
from skerry.results.simulation import DesignsResult, Simulation
from skerry.workflows.running import Job

_BATCH_DESIGNS = 16384
_FREE_SHARE = 0.005


def simulate_one(loaded: Loaded, profile: Profile | None, job: Job) -> Simulation:
    space = design_space(loaded.campaign)
    if keys := [loaded.campaign.key_of(name) for name in space.searched]:
        raise loaded.origin.error(
            keys[0],
            "it has several values, and simulate needs one design",
            f"Fix it with {' '.join(f'--set {key}=VALUE' for key in keys)}, give a table with "
            "--designs, or search with `skerry run`.",
        )
    with claim(job.destination, loaded.campaign.name, Simulation.FILES) as folder, job.compiling():
        case = assemble_on_profile(loaded, profile) if profile else assemble(loaded)
        values = case.space.decode(np.zeros((1, len(case.space.columns))))
        return replace(simulation(case, values), folder=folder)._store()


def simulation(case: Case, values: Floats) -> Simulation:
    """The design in the one row of `values`, step by step."""
    problem = case.problem
    ((_, outcome),) = evaluate(problem.system, problem.designs(values))
    costs = {
        name: {kind: float(value[0]) for kind, value in {**c._asdict(), "total": c.total}.items()}
        for name, c in outcome.costs.items()
    }
    return Simulation(
        provenance=case.provenance(
            *_free_energy(outcome), utc_offset_h=case.site.record.utc_offset_h
        ),
        summary=case.table(problem.columns(values, problem.figures(outcome))),
        costs=costs,
        trace=_trace(case, outcome),
    )


def simulate_table(
    loaded: Loaded, table: DesignTable, label: str, profile: Profile | None, job: Job
) -> DesignsResult:
    with claim(job.destination, loaded.campaign.name, DesignsResult.FILES) as folder:
        given = given_designs(table, label, loaded.campaign)
        case = (
            assemble_on_profile(loaded, profile, given.space)
            if profile
            else assemble(loaded, given.space)
        )
        notes = case.site.notes
        notes.assumptions.extend(table.assumptions)
        notes.hashes[label] = table.sha256
        values = given.values(case.space)
        figures = np.empty((len(values), len(case.problem.metrics)))
        with job.pool() as pool, job.observer.progress("designs", len(values)) as advance:
            simulate = pool.spread(case.problem, len(values))
            for first in range(0, len(values), _BATCH_DESIGNS):
                rows = slice(first, first + _BATCH_DESIGNS)
                figures[rows] = simulate(values[rows])
                advance(first + len(values[rows]), "in table order")
        carried = {Column(name, name): cells for name, cells in given.others.items()}
        designs = with_columns(case.table(case.problem.columns(values, figures)), carried)
        provenance = case.provenance(*table.warnings, *given.warnings, given=list(given.columns))
        return DesignsResult(provenance=provenance, folder=folder, designs=designs)._store()


def _free_energy(outcome: Outcome) -> Iterator[str]:
    start, end = outcome.operation.start, outcome.operation.end
    share = float((start.stored_kwh - end.stored_kwh)[0]) / outcome.system.demand_kwh
    if share > _FREE_SHARE:
        yield (
            f"The battery ends emptier than it began, by {share:.1%} of the demand: energy that "
            'nothing generated. Under [battery], write initial_soc = "cyclic" to leave it out.'
        )


def _trace(case: Case, outcome: Outcome) -> pa.Table:
    steps, system = history(outcome), outcome.system
    flows, stored_kwh = steps.trace.flows, steps.trace.charge.stored_kwh
    start = pa.array(case.site.record.start.astype("datetime64[ms]"), pa.timestamp("ms", "UTC"))
    return make_table(
        {
            Column("time", "Time", "", "The step's start."): start,
            Column("step_h", "Step", "h"): system.step_h,
            Column("load_kw", "Load", "kW"): system.load_kw,
            Column("wind_kw", "Wind", "kW", "Offered, used or not."): steps.wind_kw,
            Column("pv_kw", "PV", "kW", "Offered, used or not."): steps.pv_kw,
            Column("battery_kw", "Battery", "kW", "Positive on discharge."): flows.battery_kw + 0.0,
            Column("unmet_kw", "Unmet", "kW"): flows.unmet_kw,
            Column("spilled_kw", "Spilled", "kW"): flows.spilled_kw,
            Column("stored_kwh", "Stored energy", "kWh", "At the step's end."): stored_kwh,
            Column("soc", "State of charge", "fraction", "At the step's end."): ratio(
                stored_kwh, outcome.designs.battery_capacity_kwh
            ),
        }
    )
