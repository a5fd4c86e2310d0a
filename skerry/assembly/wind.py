"""The [wind] table as turbines on the site."""

import numpy as np

from simcore import wind as physics
from simcore.sources import Source
from simcore.system import Turbine, Wind
from skerry.assembly.site import Site, price
from skerry.campaign.wind import TurbineModel, WindTable
from skerry.inputs.curves import read_power_curve
from skerry.inputs.record import WindRecord


def build_wind(table: WindTable, site: Site) -> Wind:
    record = site.record.wind
    assert record is not None
    kinds = {
        f"wind.turbines.{name}" if name else "wind": table.kind(name)
        for name in table.names or [""]
    }
    shear = (
        physics.LogLaw(table.roughness_m)
        if table.roughness_m
        else physics.PowerLaw(table.shear_exponent or 0.0)
    )
    output = physics.WindSite(
        record.speed_ms,
        record.height_m,
        shear,
        _air(table, record, site),
        tuple(_rotor(kind, key, site) for key, kind in kinds.items()),
        table.converter_efficiency,
        record.to_steps,
    )
    turbines = tuple(_turbine(kind, key, site) for key, kind in kinds.items())
    return Wind(Source(output, site.record.step_h), turbines)


def check_hub_heights(table: WindTable, site: Site, lowest_m: float, highest_m: float) -> None:
    """Refuse heights that the campaign's shear law cannot reach."""
    assert site.record.wind is not None
    measured_m = site.record.wind.height_m
    farthest_m = max(lowest_m, highest_m, key=lambda height_m: abs(height_m - measured_m))
    if not table.given("shear_exponent", "roughness_m") and abs(farthest_m / measured_m - 1) > 0.01:
        raise site.origin.error(
            "wind.hub_height_m",
            f"the wind is given at {measured_m:g} m, and nothing carries it to {farthest_m:g} m",
            "Under [wind], add shear_exponent = 0.14 (open, flat land) or a roughness_m.",
        )
    if table.roughness_m and table.roughness_m >= min(lowest_m, measured_m):
        raise site.origin.error(
            "wind.roughness_m",
            f"the log law fails at {min(lowest_m, measured_m):g} m, which is within the roughness",
            "Give a smaller roughness length, in metres.",
        )


def _turbine(kind: TurbineModel, key: str, site: Site) -> Turbine:
    assert kind.rated_kw is not None and kind.capex_per_kw is not None
    return Turbine(
        kind.rated_kw,
        price(kind.capex_per_kw, kind.replacement_per_kw, kind.opex_per_kw_year),
        kind.tower_capex_per_m or 0.0,
        site.life_years(f"{key}.life_years", kind.life_years),
    )


def _rotor(kind: TurbineModel, key: str, site: Site) -> physics.Rotor:
    assert kind.rated_kw is not None
    if kind.curve is None:
        assert kind.cut_in_ms is not None and kind.rated_ms and kind.cut_out_ms
        speeds_ms = kind.cut_in_ms, kind.rated_ms, kind.cut_out_ms
        return physics.RatedCurve(kind.rated_kw, *speeds_ms, kind.curve_exponent or 3.0)
    if kind.curve.file is None:
        speed_ms, power_kw = np.array([kind.curve.speed_ms, kind.curve.power_kw], dtype=float)
    else:
        curve = read_power_curve(kind.curve.file, site.origin.folder, kind.rated_kw)
        speed_ms, power_kw = curve.speed_ms, curve.power_kw
        site.notes.assumptions.extend(curve.assumptions)
        site.notes.warnings.extend(curve.warnings)
        site.notes.hashes[kind.curve.file] = curve.sha256
    cut_out_ms = speed_ms[-1] if kind.cut_out_ms is None else kind.cut_out_ms
    return physics.TableCurve(speed_ms, power_kw, cut_out_ms)


def _air(table: WindTable, record: WindRecord, site: Site) -> physics.Air | float:
    if table.air_density != "weather":
        return table.air_density or physics.STANDARD_DENSITY_KGM3
    temperature_c, pressure_pa = record.air_temperature_c, record.pressure_pa
    if temperature_c is not None and pressure_pa is not None:
        return physics.Air(temperature_c, pressure_pa)
    lacking = "pressure" if pressure_pa is None else "air temperature"
    if record.altitude_m is None:
        raise site.origin.error(
            "wind.air_density",
            f"the wind record has neither {lacking} nor an altitude",
            "Under [weather], add a line such as altitude_m = 250; or give a density in kg/m3.",
        )
    site.notes.assumptions.append(
        f"The wind record has no {lacking}: air density uses the standard atmosphere at "
        f"{record.altitude_m:g} m for what is missing."
    )
    return physics.Air(
        physics.standard_temperature_c(record.altitude_m)
        if temperature_c is None
        else temperature_c,
        physics.standard_pressure_pa(record.altitude_m) if pressure_pa is None else pressure_pa,
    )
