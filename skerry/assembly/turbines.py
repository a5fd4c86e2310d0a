"""One kind of turbine: its power curve, checked, and its prices."""

import numpy as np

from simcore.generation import Turbine
from simcore.wind import RatedCurve, Rotor, TableCurve
from skerry.assembly.site import Site, price
from skerry.campaign.wind import Curve, TurbineModel, WindTable
from skerry.errors import InputError
from skerry.inputs import catalogue
from skerry.inputs.context import Context
from skerry.inputs.curves import curve_doubts, read_power_curve


def build_turbine(table: WindTable, name: str, site: Site) -> tuple[Rotor, Turbine]:
    """The turbine called `name`, or with an empty name the one that [wind] itself describes."""
    key = f"wind.turbines.{name}" if name in table.turbines else "wind"
    kind = table.kind(name)
    if not kind.has_curve:
        kind = _from_catalogue(kind, name, site)
    assert kind.rated_kw is not None and kind.capex_per_kw is not None
    turbine = Turbine(
        kind.rated_kw,
        price(kind.capex_per_kw, kind.replacement_per_kw, kind.opex_per_kw_year),
        kind.tower_capex_per_m or 0.0,
        site.life_years(f"{key}.life_years", kind.life_years),
    )
    if kind.curve is None:
        assert kind.cut_in_ms is not None and kind.rated_ms and kind.cut_out_ms
        speeds_ms = kind.cut_in_ms, kind.rated_ms, kind.cut_out_ms
        return RatedCurve(kind.rated_kw, *speeds_ms, kind.curve_exponent or 3.0), turbine

    if kind.curve.file is None:
        speed_ms, power_kw = np.array([kind.curve.speed_ms, kind.curve.power_kw], dtype=float)
    else:
        read = read_power_curve(kind.curve.file, site.origin.folder, kind.rated_kw)
        speed_ms, power_kw = read.speed_ms, read.power_kw
        site.notes.assumptions.extend(read.assumptions)
        site.notes.warnings.extend(read.warnings)
        site.notes.hashes[kind.curve.file] = read.sha256
    curve = TableCurve(
        speed_ms, power_kw, speed_ms[-1] if kind.cut_out_ms is None else kind.cut_out_ms
    )
    _check(curve, kind.rated_kw, kind.cut_out_ms is not None, name, key, site)
    return curve, turbine


def _from_catalogue(kind: TurbineModel, name: str, site: Site) -> TurbineModel:
    try:
        listed = catalogue.look_up(name)
    except InputError as error:
        raise site.origin.error("wind.turbine", error.cause, error.remedy) from None
    if not (rated_kw := kind.rated_kw or listed.rated_kw):
        cause = f'the catalogue gives no rating for "{name}"'
        raise site.origin.error("wind.turbine", cause, "Add rated_kw.")
    site.notes.assumptions.append(f'Turbine "{name}" is {listed.curve.stem} in NREL\'s catalogue.')
    curve = Curve(file=f"turbine_models:{listed.curve.parent.name}/{listed.curve.name}")
    cut_out_ms = kind.cut_out_ms or listed.cut_out_ms
    return kind.model_copy(update={"curve": curve, "rated_kw": rated_kw, "cut_out_ms": cut_out_ms})


def _check(
    curve: TableCurve, rated_kw: float, has_cut_out: bool, name: str, key: str, site: Site
) -> None:
    """Refuse a curve that cannot be the turbine's, and warn of one that may mislead."""
    speed_ms, power_kw = curve.speed_ms, curve.table_kw
    peak_kw = power_kw.max()
    if not 0.1 <= peak_kw / rated_kw <= 10:
        cause = f"the curve peaks at {peak_kw:g} kW, and rated_kw is {rated_kw:g}"
        raise site.origin.error(f"{key}.curve", cause, "Give both in kW, for one turbine.")
    if curve.cut_out_ms < speed_ms[np.argmax(power_kw > peak_kw / 2)]:
        cause = f"at {curve.cut_out_ms:g} m/s the turbine would stop before it reaches half power"
        raise site.origin.error(f"{key}.cut_out_ms", cause, "Give its storm cut-out speed.")
    context = Context(
        f'The power curve of "{name}"' if name else "The power curve", key, site.notes
    )
    curve_doubts(speed_ms, power_kw, rated_kw, has_cut_out, context)
