from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import skerry
from simcore import pv


@pytest.fixture(scope="module")
def sand_point():
    path = Path(pvlib.__file__).parent / "data" / "703165TY.csv"
    data, meta = pvlib.iotools.read_tmy3(path, coerce_year=2021)
    data.index -= pd.Timedelta(minutes=30)  # TMY3 stamps end their hour.
    return data, pvlib.location.Location(
        meta["latitude"], meta["longitude"], altitude=meta["altitude"]
    )


def model_chain_kw(data, place, tilt, azimuth, transposition="haydavies"):
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=tilt,
        surface_azimuth=azimuth,
        albedo=0.2,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 2},
        temperature_model_parameters={"u0": 800 / (45 - 20), "u1": 0},  # NOCT 45 C, as Faiman's.
    )
    chain = pvlib.modelchain.ModelChain(
        system,
        place,
        aoi_model="physical",
        spectral_model="no_loss",
        temperature_model="faiman",
        transposition_model=transposition,
    )
    chain.run_model(data[["ghi", "dni", "dhi", "temp_air"]])
    return chain.results.dc.fillna(0).to_numpy()


def ours_kw(data, place, tilt, azimuth, transposition="haydavies", given=("dni", "dhi")):
    middle = data.index.tz_convert(None).to_numpy()
    parts = {f"{name}_wm2": data[name].to_numpy(float) for name in ("ghi", *given)}
    sky = pv.Sky.locate(middle, place.latitude, place.longitude, place.altitude, **parts)
    sky = replace(sky, reflection=True, transposition=transposition)
    site = pv.SolarSite(
        sky, data["temp_air"].to_numpy(), pv.LinearModule(-0.0037), 45, 1, np.asarray
    )
    return site(tilt, azimuth)


@pytest.mark.parametrize("plane", [(55, 180), (20, 100, "perez"), (90, 270, "reindl")])
def test_output_matches_model_chain(sand_point, plane):
    ours, theirs = ours_kw(*sand_point, *plane), model_chain_kw(*sand_point, *plane)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-3)
    assert np.percentile(np.abs(ours - theirs), 99) < 1e-3


@pytest.mark.parametrize(("given", "tolerance"), [((), 0.07), (("dhi",), 0.02), (("dni",), 0.02)])
def test_missing_components_are_supplied(sand_point, given, tolerance):
    ours = ours_kw(*sand_point, 40, 180, given=given)
    assert ours.sum() == pytest.approx(model_chain_kw(*sand_point, 40, 180).sum(), rel=tolerance)


def test_the_farm_example_matches_model_chain_from_its_file(sand_point):
    design = {"wind": None, "battery": None, "search": None, "pv.capacity_kw": 1}
    ours = skerry.simulate("farm", overrides=design).trace["pv_kw"].to_numpy()
    theirs = model_chain_kw(*sand_point, 55, 180) * 0.9 * 0.96
    assert ours.sum() == pytest.approx(theirs.sum(), rel=2e-3)
    assert np.percentile(np.abs(ours - theirs), 99) < 5e-3
