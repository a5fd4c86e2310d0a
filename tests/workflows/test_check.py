import csv
import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest

import skerry
from tests.campaigns import ONE_DESIGN, cli
from tests.inputs.support import CLEAN, LOAD_KW, WIND_MS, said, write_series

FALSE_ALARMS = (
    "solar noon|at night|winter of|stuck|dead sensor|looks like|any site|above the air|hPa"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def checked(*arguments, status=0):
    done = cli("check", *arguments, "--json")
    assert done.exit_code == status, done.output
    return json.loads(done.stdout)


def test_a_file_gives_its_means_in_standard_units(folder):
    (folder / "site.csv").write_text(CLEAN.replace("(m/s)", "(km/h)"))
    report = checked("site.csv")
    wind, load = report["series"]["wind_speed"], report["series"]["load"]
    assert (wind["mean"], load["mean"]) == pytest.approx((WIND_MS.mean() / 3.6, LOAD_KW.mean()))
    assert (wind["unit"], wind["file_unit"], wind["height_m"]) == ("m/s", "km/h", 10)
    assert (load["start"], load["end"]) == ("2021-03-11 00:00", "2021-03-14 00:00")
    assert load["hourly_means"] == pytest.approx(LOAD_KW.reshape(3, 24).mean(axis=0))
    assert said(report["warnings"], "set timezone to") and said(
        report["warnings"], "less than a year"
    )
    assert not (folder / "results").exists()


def test_what_only_a_run_needs_is_a_warning_that_names_the_setting(folder):
    values = [None if 20 <= hour < 40 else f"{v},100" for hour, v in enumerate(WIND_MS)]
    name = write_series(folder / "w.csv", "Wind speed (m/s),GHI (W/m2)", "2021-03-01", values)
    report = checked(name)
    wind = report["series"]["wind_speed"]
    assert wind["mean"] == pytest.approx(np.delete(WIND_MS, range(20, 40)).mean())
    assert (wind["missing_steps"], wind["longest_gap_h"], wind["height_m"]) == (20, 20, None)
    for key in "gaps", "wind_height_m", "latitude", "longitude", "timezone":
        assert said(report["warnings"], f"set {key} to ") or said(
            report["warnings"], f"set: {key} = "
        )


@pytest.mark.parametrize(
    ("header", "named", "settings", "quantity", "scale"),
    [
        ("Demand", "set unit to", ["load.unit=W"], "load", 1e-3),
        ("GC", "load.column", ["load.column=GC", "load.unit=kW"], "load", 1),
    ],
)
def test_a_mean_that_would_be_a_guess_waits_for_its_setting(
    folder, header, named, settings, quantity, scale
):
    name = write_series(folder / "x.csv", header, "2021-03-01", WIND_MS)
    assert named in checked(name, status=2)["error"]
    series = checked(name, *(part for each in settings for part in ("--set", each)))["series"]
    assert list(series) == [quantity]
    assert series[quantity]["mean"] == pytest.approx(WIND_MS.mean() * scale)


@pytest.mark.parametrize("columns", [{}, {"weather.columns.wind_speed": "Wind"}])
def test_check_and_a_run_both_take_wind_without_a_unit_as_metres_a_second(small, columns):
    name = write_series(small.parent / "x.csv", "Wind", "2021-01-01", WIND_MS)
    alone = skerry.check(name, overrides=columns)
    run = skerry.simulate(small, overrides=ONE_DESIGN | columns | {"weather.file": name})
    assert alone.series["wind_speed"].mean == pytest.approx(WIND_MS.mean())
    (warning,) = (text for text in alone.warnings if "taken as m/s" in text)
    assert warning in run.warnings


def test_check_and_a_run_both_refuse_a_curve_far_from_its_rating(folder):
    (folder / "c.csv").write_text("speed,kW\n2,0\n5,900\n10,5000\n")
    assert "both in kW" in checked("c.csv", "--set", "wind.rated_kw=5", status=2)["error"]


def test_the_mean_of_sunshine_counts_the_nights_that_a_file_omits(folder):
    day = [500 if 6 <= hour < 18 else None for hour in range(24)]
    report = checked(write_series(folder / "x.csv", "GHI (W/m2)", "2021-03-01", day * 60))
    assert report["series"]["ghi"]["mean"] == pytest.approx(250, rel=0.01)


def test_tilted_and_clear_sky_irradiance_are_never_ghi(folder):
    values = [f"{speed},{speed * 50}" for speed in WIND_MS]
    for header, others in ("POA (W/m2)", ["poa"]), ("Clearsky GHI (W/m2)", []):
        name = write_series(folder / "x.csv", f"Wind 10m (m/s),{header}", "2021-03-01", values)
        report = checked(name)
        assert list(report["series"]) == ["wind_speed", *others]
    assert said(report["warnings"], "clear-sky")


def test_of_several_anemometers_one_is_reported_and_the_others_listed(folder):
    header = "Speed 40 m (m/s),Speed 10 m (m/s),Speed 80 m (m/s)"
    name = write_series(
        folder / "x.csv", header, "2021-03-01", [f"{v + 1},{v},{v + 2}" for v in WIND_MS]
    )
    wind = checked(name)["series"]["wind_speed"]
    assert wind["height_m"] == 10
    others = {each["height_m"]: each["mean"] - wind["mean"] for each in wind["others"]}
    assert others == pytest.approx({40: 1, 80: 2})
    assert (
        checked(name, "--set", "weather.wind_height_m=80")["series"]["wind_speed"]["height_m"] == 80
    )


@pytest.mark.parametrize("setting", ["battery.max_dod=1", "weather.timezon=UTC", "load.unit=volt"])
def test_a_setting_that_does_not_fit_a_file_is_refused(folder, setting):
    (folder / "site.csv").write_text(CLEAN)
    assert "site.csv, --set " in checked("site.csv", "--set", setting, status=2)["error"]


def test_a_power_curve_is_recognised(folder):
    (folder / "c.csv").write_text("speed,power\n2,-10\n5,900\n10,5000\n15,5500\n")
    assert "wind.rated_kw" in checked("c.csv", status=2)["error"]
    report = checked("c.csv", "--set", "wind.rated_kw=5", "--plot")
    assert report["curve"]["power_kw"] == pytest.approx([-0.01, 0.9, 5, 5.5])
    assert all(said(report["warnings"], words) for words in ("standby", "rating", "cut_out_ms"))
    assert (folder / report["out"] / "check.png").exists()


def test_a_campaign_says_what_a_run_of_it_stores(small):
    skerry.simulate(small, overrides=ONE_DESIGN, out="one")
    stored, result = skerry.show("one"), skerry.check(small, overrides=ONE_DESIGN)
    assert (result.assumptions, result.warnings) == (stored.assumptions, stored.warnings)
    assert result.campaign.designs == 1
    turbine, array = (each["kwh_per_year"] / 8760 for each in result.campaign.yields)
    assert turbine == pytest.approx(stored.trace["wind_kw"].to_numpy().mean())
    assert array == pytest.approx(pd.read_csv("site.csv")["pv"].mean())


def test_a_campaign_is_printed_drawn_and_shown_again(small):
    small = small.rename("notepad.toml.txt")
    done = cli("check", small, "--plot", "--set", "load.mean_kw=7", "--set", 'name="$[b]_{$"')
    assert f"{5 * 41 * 39 * 3:,} design(s)" in done.stdout and "$[b]_{$" in done.stdout
    (picture,) = small.parent.glob("results/*/check.png")
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert cli("show", picture.parent).stdout == done.stdout
    assert skerry.show(picture.parent).series["load"].mean == pytest.approx(7)


@pytest.mark.parametrize("kind", ["series", "curve"])
def test_a_garbled_file_gives_a_report_or_a_message(folder, kind):
    series = "Latitude: 48.5\nLongitude: -5.1\n" + CLEAN.replace("Load (kW)", "GHI (W/m2)")
    curve = "Speed (m/s),Power (kW)\n" + "".join(f"{v},{v * v}\n" for v in range(12))
    clean = np.frombuffer((series if kind == "series" else curve).encode(), np.uint8)
    rng, statuses = np.random.default_rng(0), set()
    for _ in range(30):
        garbled = clean[: rng.integers(20, 2 * len(clean))].copy()
        garbled[rng.integers(len(garbled), size=4)] = rng.choice(list(b"0,;-e.\n\xff "), 4)
        (folder / "x.csv").write_bytes(garbled.tobytes())
        zone = ["--set", "weather.timezone=UTC"] * (kind == "series")
        statuses.add(cli("check", "x.csv", *zone).exit_code)
    assert statuses <= {0, 2} and 0 in statuses


def test_an_archive_past_the_size_limit_is_refused(folder, monkeypatch):
    monkeypatch.setattr("skerry.inputs.tables.files.MAX_BYTES", len(CLEAN) - 1)
    (folder / "site.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert "the limit of" in checked("site.csv.gz", status=2)["error"]


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV", "12839.tm2"])
def test_pvlibs_typical_years_raise_no_doubt(name):
    assert skerry.check(f"pvlib:{name}").warnings == ()


@pytest.mark.shared_data
def test_real_files_give_the_manifests_means_or_name_a_setting_with_no_false_alarm(shared):
    truths = {"wind_speed": "mean_wind_ms", "ghi": "mean_ghi_wm2", "load": "mean_load_kw"}
    manifest = (shared / "data/MANIFEST.tsv").read_text("utf-8").splitlines()
    for row in csv.DictReader(manifest, delimiter="\t"):
        try:
            result = skerry.check(shared / "data" / row["file"])
            series, told = result.series, " ".join(result.warnings)
        except skerry.InputError as error:
            series, told = {}, str(error)
        assert not re.search(FALSE_ALARMS, told), told
        for quantity, column in truths.items():
            if quantity in series and not (quantity == "wind_speed" and "taken as m/s" in told):
                assert series[quantity].mean == pytest.approx(float(row[column]), rel=0.01), row
            elif row[column]:
                assert re.search(r"set units?\b|load\.unit", told), row["file"]


def test_a_file_shows_a_turbines_output_beside_the_load(tmp_path):
    rows = (f"2021-06-01 {hour:02}:00,{hour % 5},{hour % 3 + 1},{hour}" for hour in range(24))
    path = tmp_path / "site.csv"
    path.write_text("\n".join(["time,Turbine power (kW),Load (kW),T2", *rows]))
    found = skerry.check(path).series
    assert (found["wind_output"].max, found["load"].max) == (4, 3)
    named = {"wind.output.column": "T2", "wind.output.unit": "W"}
    assert skerry.check(path, overrides=named).series["wind_output"].max == pytest.approx(0.023)


@pytest.mark.parametrize("name", ["Turbine Hall (kW)", "Turbine power consumption (kW)"])
def test_a_load_that_only_mentions_a_turbine_stays_a_load(tmp_path, name):
    rows = (f"2021-06-01 {hour:02}:00,{hour % 3 + 1}" for hour in range(24))
    path = tmp_path / "meter.csv"
    path.write_text("\n".join([f"time,{name}", *rows]))
    assert list(skerry.check(path).series) == ["load"]
