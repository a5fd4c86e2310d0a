"""`skerry check` on a campaign: the very case that a run would build, described."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from simcore.sources import Source
from skerry.assembly.case import Case
from skerry.assembly.space import TURBINE
from skerry.inputs.types import LoadPart
from skerry.inputs.zones import fixed_zone
from skerry.results.check import QUANTITIES, CampaignSummary, CheckResult
from skerry.workflows.summaries import summarise
from targets.space import Choices, Domain, Grid


def check_campaign(case: Case) -> CheckResult:
    record, system = case.site.record, case.problem.system
    levels = [domain.levels for domain in case.space.domains.values()]
    measured = {each.quantity: each for each in record.measured}
    files = {each.file.name: each.file for each in reversed(record.measured) if each.file}
    return CheckResult(
        provenance=case.provenance(),
        series={
            name: summarise(measured[name], record.utc_offset_h, [])
            for name in QUANTITIES
            if name in measured
        },
        files=list(files.values())[::-1],
        clock=str(fixed_zone(record.utc_offset_h)),
        campaign=CampaignSummary(
            components=list(case.campaign.components),
            design_keys={
                case.shown_name(name): _in_words(name, case) for name in case.space.columns
            },
            designs=math.prod(n for n in levels if n) if all(levels) else None,
            days=system.hours / 24,
            step_minutes=float(record.step_h[0] * 60),
            load_kwh_per_year=system.demand_kwh * system.per_year,
            load_parts=_load_parts(record.load_parts),
            yields=list(_yields(case)),
        ),
    )


def _load_parts(parts: tuple[LoadPart, ...]) -> list[dict[str, Any]]:
    total_kw = sum(part.mean_kw for part in parts)
    return [
        {"name": part.name, "kwh_per_year": part.mean_kw * 8760, "share": part.mean_kw / total_kw}
        for part in parts
    ]


def _in_words(name: str, case: Case) -> str:
    domain = case.space.domains[name]
    if name == TURBINE and case.campaign.wind:
        return ", ".join(case.campaign.wind.names)
    setting = case.campaign.setting(name)
    each = setting.factor if setting else 1.0
    if isinstance(domain, Choices):
        return ", ".join(f"{value / each:g}" for value in domain.values)
    step = f" in steps of {domain.step / each:g}" if isinstance(domain, Grid) else ""
    return f"{domain.low / each:g} to {domain.high / each:g}{step}"


def _ends(domain: Domain | None) -> list[float]:
    return sorted({domain.low, domain.high}) if domain else [0.0]


def _yields(case: Case) -> Iterator[dict[str, Any]]:
    """At the bus, for each turbine and plane at the ends of its ranges."""
    system, domains = case.problem.system, case.space.domains

    def entry(unit: str, source: Source, rated_kw: float, *variant: float) -> dict[str, Any]:
        kwh = float(source.outputs(np.array([variant], dtype=float)).per_unit_kwh[0])
        factor = kwh / system.hours / rated_kw
        return {"unit": unit, "kwh_per_year": kwh * system.per_year, "capacity_factor": factor}

    if system.wind and case.campaign.wind:
        for at, name in enumerate(case.campaign.wind.names or ["turbine"]):
            passive = case.campaign.wind.kind(name).is_passive
            for hub_m, size_kw, bus_v in product(
                _ends(domains["wind_hub_height_m"]),
                _ends(domains.get("wind_size_kw")),
                _ends(domains.get("wind_bus_voltage_v") if passive else None),
            ):
                rated_kw = size_kw or system.wind.turbines[at].rated_kw
                unit = f"one {name} ({rated_kw:g} kW) at {hub_m:g} m" + f" on {bus_v:g} V" * passive
                yield entry(unit, system.wind.source, rated_kw, at, hub_m, size_kw, bus_v)
    if system.pv:
        for tilt in _ends(domains.get("pv_tilt_deg")):
            for azimuth in _ends(domains.get("pv_azimuth_deg")):
                plane = f", tilt {tilt:g}, azimuth {azimuth:g}" if case.site.record.sun else ""
                yield entry(f"1 kWp of PV{plane}", system.pv.source, 1.0, tilt, azimuth)
