"""One load and one wind, laid out as meters and stations do, must come back as they were."""

import contextlib
import re
from datetime import timedelta

import numpy as np
import pytest

import skerry
from skerry.errors import InputError
from tests.inputs.support import (
    HOURS,
    LOAD_KW,
    TIMES,
    WIND_MS,
    read,
    read_after_remedy,
    read_as_advised,
    said,
    write_series,
)
from tests.inputs.test_damage import damage
from tests.inputs.variants import all_quoted

BY_DAY = np.array([7 <= time.hour < 23 for time in TIMES])
DAY, NIGHT = LOAD_KW * BY_DAY, LOAD_KW * ~BY_DAY


def table(header, *columns, above=""):
    rows = zip(TIMES, *(np.broadcast_to(column, HOURS) for column in columns), strict=True)
    return f"{above}time,{header}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def totals(energy):
    return np.round(9000 + np.cumsum(energy) - energy, 2)


def blank(values):
    return np.where(values > 0, values.astype(str), "")


def saved(folder, text):
    (folder / "site").write_text(text)
    return {"file": "site"}


def stacked(header, *series, by_time=True):
    """A series is a pattern for the cells after a stamp, and its values; NaN omits a row."""
    rows = [
        f"{time},{pattern.format(value)}\n"
        for pattern, values in series
        for time, value in zip(TIMES, np.broadcast_to(values, HOURS), strict=True)
        if not np.isnan(value)
    ]
    return f"time,{header}\n" + "".join(sorted(rows) if by_time else rows)


def days(header, steps=24, row="{day:%Y-%m-%d},{cells}", scale=1):
    """A day a row, of energy in each of so many steps."""
    energy = np.repeat(LOAD_KW * scale * 24 / steps, steps // 24).reshape(3, steps)
    cells = (",".join(map(str, each)) for each in energy)
    lines = (row.format(day=day, cells=each) for day, each in zip(TIMES[::24], cells, strict=True))
    return "\n".join([*[header] * bool(header), *lines]) + "\n"


def clock(steps, first=0, spell="{:%H:%M}"):
    step = timedelta(days=1) / steps
    starts = (TIMES[0] + step * (first + at) for at in range(steps))
    return ",".join(spell.format(start, start + step) for start in starts)


ENDS = f"Customer,Postcode,Category,date,{clock(48, 1)},Row Quality"
COUNTED = ",".join(f"H{hour}" for hour in range(1, 25))


def by_hour(header, row):
    rows = zip(TIMES, LOAD_KW, strict=True)
    return f"{header}\n" + "".join(f"{row(time, kwh)}\n" for time, kwh in rows)


HOUR = timedelta(hours=1)
AS_UTILITIES_WRITE = {
    "delivered and received": table("kWh Delivered,kWh Received", LOAD_KW, WIND_MS),
    "beside gas": table("Gas consumption (kWh),Electricity (kWh)", WIND_MS, LOAD_KW),
    "feed-in by row": stacked("Type,kWh", ("Feed In,{}", WIND_MS), ("Consumption,{}", LOAD_KW)),
    "suffixes": stacked("Register,kWh", ("17#B1,{}", WIND_MS), ("17#E1,{}", LOAD_KW)),
    "the export's span first": by_hour("From,At,kW", lambda t, x: f"{TIMES[0]},{t},{x}"),
    "day, then stamp": by_hour("Date,Start,kW", lambda t, x: f"{t:%F},{t},{x}"),
    "from, to": by_hour("Period,kW", lambda t, x: f"{t}\xa0to\xa0{t + HOUR},{x}"),
    "spans": by_hour("Date,Hour,kW", lambda t, x: f"{t:%F,%H:%M}-{t + HOUR:%H:%M},{x}"),
    "spans of hours": by_hour("Date,Hour,kW", lambda t, x: f"{t:%F,%H}-{t + HOUR:%H},{x}"),
    "periods": by_hour("Date,Trading period,kW", lambda t, x: f"{t:%F},{t.hour + 1},{x}"),
    "a date a day": by_hour("Date,Time,kW", lambda t, x: f"{f'{t:%F}' * (not t.hour)},{t:%R},{x}"),
    "m and d": by_hour("Year,m,d,Time,kW", lambda t, x: f"{t:%Y,%m,%d,%R},{x}"),
    "a French stamp": by_hour("POSTE,AAAAMMJJHH,kW", lambda t, x: f"7,{t:%Y%m%d%H},{x}"),
    "tildes": days("Day / kWh," + clock(48, 0, "{:%H:%M}\uff5e{:%H:%M}"), 48),
    "full-width": table("kW", LOAD_KW).replace(".5", "\uff0e\uff15"),
    "dates across": ",2021-03-11,2021-03-12,2021-03-13\n"
    + "".join(f"{h}:00,{' kW,'.join(map(str, LOAD_KW[h::24]))} kW\n" for h in range(24)),
}
LOADS = {
    "registers by row": stacked(
        "EAN,Register,Volume,Unit,Status",
        ('="007",Afname Dag,{},kWh,Good', np.where(BY_DAY, LOAD_KW, np.nan)),
        ('="007",Afname Nacht,{},kWh,Good', np.where(BY_DAY, np.nan, LOAD_KW)),
        ('="007",Injectie,{},kWh,Good', WIND_MS),
    ),
    "directions in blocks": stacked(
        "Read Value,Read Type",
        ("{},Active Export Interval (kW)", WIND_MS),
        ("{},Active Import Interval (kW)", LOAD_KW),
        by_time=False,
    ),
    "totals by row": stacked(
        "OBIS,Reading (kWh),Cost",
        ("1.8.1,{},0", totals(DAY)),
        ("1.8.2,{},0", totals(NIGHT)),
        ("2.8.0,{},0", totals(WIND_MS)),
    ),
    "spans of a day": days(f"kWh\nUnit: kWh\nDay,{clock(96, 0, '{:%H:%M}-{:%H:%M}')}", 96),
    "units in the steps": days(f"Date,{clock(288, 0, 'kWh_{:%H%M}')}", 288),
    "hours and a total": days(f"Date (kWh),{COUNTED},Total", row="{day:%d.%m.%Y},{cells},99999"),
    "twelve-hour clock": days(
        f"Date,Unit,{clock(24, 0, '{:%I:%M %p}')}", row="{day:%F},kW,{cells}"
    ),
    "no header": "Unit: kWh\n" + days("", 48),
    "days by category": "Unit: kWh\n"
    + days(ENDS, 48, "1,2076,GC,{day:%d/%m/%Y},{cells},", 0.75)
    + days("", 48, "1,2076,CL,{day:%d/%m/%Y},{cells},", 0.25)
    + days("", 48, "1,2076,GG,{day:%d/%m/%Y},{cells},", 0.1),
    "a day a column": "Time / kW,2021-03-11,2021-03-12,2021-03-13\n"
    + "".join(f"{h}:00,{','.join(map(str, LOAD_KW[h::24]))}\n" for h in range(24)),
    "tariffs": table("Day rate (kWh),Night rate (kWh),Export (kWh)", DAY, NIGHT, 3),
    "tariffs in turn": table("Peak kWh,Off-peak kWh", blank(DAY), blank(NIGHT)),
    "totals": table(
        "Import T1 kWh,Import T2 kWh,Export T1 kWh,L1 max W", totals(DAY), totals(NIGHT), 5, 9
    ),
    "an idle register": table("1.8.1 (kWh),1.8.2 (kWh),2.8.0 (kWh)", totals(LOAD_KW), 70, 3),
    "phases": table("Power L1 (kW),Power L2 (kW),Power L3 (kW)", *[LOAD_KW / n for n in (2, 4, 4)]),
    "returned energy": table("Active energy Wh (A),Returned energy Wh (A)", LOAD_KW * 1000, 2),
    "a table above": table("Value", LOAD_KW * 1000, above="Meter,Unit\n0042,W\n"),
    "a wider table above": table(
        "Valeur", LOAD_KW, above="PRM,Type,De,A,Grandeur,Metier,Etape,Unite\n7,C,,,E,Conso,B,kW\n"
    ).replace("time", "Horodate"),
    "a legend": table("P", LOAD_KW / 1000, above="P: mean of the hour (MW)\n"),
}


def european(text):
    return re.sub(r"(?<![\d.])(\d+)\.(\d+)(?![\d.])", r"\1,\2", text.replace(",", ";"))


@pytest.mark.parametrize("save", [str, all_quoted, european])
@pytest.mark.parametrize("way", LOADS)
def test_loads(tmp_path, way, save):
    keys = {"column": "P"} if way == "a legend" else {}
    record = read(tmp_path, load=saved(tmp_path, save(LOADS[way])) | keys, step_minutes=60)
    np.testing.assert_allclose(record.load_kw[: HOURS - 1], LOAD_KW[:-1])
    assert record.start[0] == np.datetime64(TIMES[0])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", LOADS)
def test_damage_never_ends_in_a_traceback(tmp_path, way):
    for seed in range(3):
        (tmp_path / "site").write_bytes(damage(LOADS[way], f"{way} {seed}"))
        with contextlib.suppress(InputError):
            assert np.all(read(tmp_path, load={"file": "site"}).load_kw >= 0)


@pytest.mark.parametrize("way", AS_UTILITIES_WRITE)
def test_loads_as_utilities_write_them(tmp_path, way):
    record = read(tmp_path, load=saved(tmp_path, AS_UTILITIES_WRITE[way]), step_minutes=60)
    np.testing.assert_allclose(record.load_kw, LOAD_KW)
    assert record.start[0] == np.datetime64(TIMES[0])


@pytest.mark.parametrize("rows", [[0], [HOURS - 1], range(HOURS)], ids=["first", "last", "all"])
def test_full_width_numbers_are_data_and_no_header_or_footer(tmp_path, rows):
    cells = LOAD_KW.astype(str).tolist()
    for row in rows:
        cells[row] = "".join(chr(ord(sign) + 0xFEE0) for sign in cells[row]) + "\u3000"
    load = saved(tmp_path, "\n".join(["Load (kW)", *cells])) | {"step_minutes": 60}
    np.testing.assert_allclose(read(tmp_path, load=load).load_kw, LOAD_KW)


@pytest.mark.parametrize(
    ("name", "kw"),
    [("Usage in kilowatt hours", 4), ("watt_hours", 4e-3), ("usageKWh", 4), ("Load (kWh/h)", 1)],
)
def test_a_unit_in_words(tmp_path, name, kw):
    file = write_series(tmp_path / "site", name, "2021-03-11", [1] * 96, minutes=15)
    assert read(tmp_path, load={"file": file}).load_kw.mean() == pytest.approx(kw)


@pytest.mark.parametrize("line", ["Contracted power (kW),6", "Address,Unit 4 120 W Main St"])
def test_the_connections_kw_are_not_the_readings_unit(tmp_path, line):
    with pytest.raises(InputError, match="gives no unit"):
        read(tmp_path, load=saved(tmp_path, table("Usage", LOAD_KW, above=f"{line}\n")))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (table("Usage", LOAD_KW, above="Max demand (kW),6\n"), "only a summary"),
        (table("Home,Self-consumption (kWh)", 1, LOAD_KW), "may not be the site's load"),
    ],
    ids=["unit", "column"],
)
def test_a_doubtful_load_gets_a_warning(tmp_path, text, doubt):
    assert said(read(tmp_path, load=saved(tmp_path, text)).warnings, doubt)


def test_meters_under_any_heading(tmp_path):
    load = saved(tmp_path, stacked("Konto,kWh", ("7700123,{}", LOAD_KW), ("7700124,{}", WIND_MS)))
    record = read_after_remedy(tmp_path, "2 series", {"rows": {"Konto": 7700123}}, load=load)
    np.testing.assert_allclose(record.load_kw, LOAD_KW)


def test_zeros_for_autumns_extra_hour_move_no_sunday(tmp_path):
    rows = "".join(f"2021-03-{day},{','.join(map(str, range(24)))},0\n" for day in (13, 14, 15))
    load = saved(tmp_path, f"Date / kW,{COUNTED},H25\n{rows}")
    assert read(tmp_path, load=load).load_kw.tolist() == [*range(24)] * 3


@pytest.mark.parametrize(
    "text",
    [
        table("AT0077001234 - Verbrauch [kWh]", LOAD_KW),
        table("", LOAD_KW).replace("time,", "Unit,kWh\nAccount,77001234\nCustomer,Doe"),
    ],
    ids=["in the header", "with no header"],
)
def test_no_note_names_the_customer(tmp_path, text):
    record = read(tmp_path, load=saved(tmp_path, text))
    assert not re.search("77001234|Doe", str(record.assumptions + record.warnings))


def test_of_several_meters_one_or_a_list_is_chosen(tmp_path):
    load = saved(tmp_path, stacked("Meter ID,kWh", ("81,{}", LOAD_KW), ("82,{}", WIND_MS)))
    for wanted, load_kw in (81, LOAD_KW), ("82", WIND_MS), (["81", 82], LOAD_KW + WIND_MS):
        answer = {"rows": {"Meter ID": wanted}}
        record = read_after_remedy(tmp_path, '"81" or "82"', answer, load=load)
        np.testing.assert_allclose(record.load_kw, load_kw)
    with pytest.raises(InputError, match='no row has "83"'):
        read(tmp_path, load=load | {"rows": {"Meter ID": 83}})


def test_customers_are_asked_about_before_their_registers_are_added(tmp_path):
    other = days("", 48, "2,2077,GC,{day:%d/%m/%Y},{cells},", 3)
    load = saved(tmp_path, LOADS["days by category"] + other)
    record = read_after_remedy(tmp_path, "Customer", {"rows": {"Customer": 1}}, load=load)
    np.testing.assert_allclose(record.load_kw[::2], LOAD_KW)


def test_an_unknown_register_is_not_passed_over(tmp_path):
    load = saved(tmp_path, LOADS["days by category"].replace("CL", "Boiler"))
    record = read_after_remedy(tmp_path, "several", {"column": ["GC", "Boiler"]}, load=load)
    np.testing.assert_allclose(record.load_kw[::2], LOAD_KW)


def test_the_column_of_values_may_still_be_named(tmp_path):
    load = saved(tmp_path, LOADS["registers by row"]) | {"column": "Volume"}
    np.testing.assert_allclose(read(tmp_path, load=load).load_kw, LOAD_KW)


def test_an_empty_value_is_zero_where_its_row_says_so(tmp_path):
    idle, used = np.where(BY_DAY, np.nan, 0), np.where(BY_DAY, LOAD_KW, np.nan)
    text = stacked("kWh,Status", ("{},Valid", used), (",No consumption", idle))
    np.testing.assert_allclose(read(tmp_path, load=saved(tmp_path, text)).load_kw, DAY)


@pytest.mark.parametrize(("day", "hours"), [("2021-03-28", 23), ("2021-10-31", 25)])
def test_a_days_row_on_which_the_clocks_change(tmp_path, day, hours):
    lengths = {np.datetime64(day) + after: hours if not after else 24 for after in (-1, 0, 1)}
    rows = "".join(f"{date},{','.join(map(str, range(n)))}\n" for date, n in lengths.items())
    load = saved(tmp_path, f"Date / kW,{clock(24)}\n{rows}") | {"timezone": "Europe/Rome"}
    assert read(tmp_path, load=load).load_kw.tolist() == [*range(24), *range(hours), *range(24)]


@pytest.mark.parametrize("across", ["months", "hours"])
def test_a_usual_day_for_each_month(tmp_path, across):
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    kw = np.arange(24)[:, None] + 100 * np.arange(1, 13)
    cells = np.block([[np.array([["kW", *months]])], [np.arange(24)[:, None], kw]])
    text = "".join(",".join(row) + "\n" for row in (cells if across == "months" else cells.T))
    record = read(tmp_path, load=saved(tmp_path, text))
    np.testing.assert_array_equal(record.load_kw, kw[np.arange(8760) % 24, record.month])
    assert said(record.assumptions, "usual day for each month")


@pytest.mark.parametrize(
    ("text", "known"),
    [
        (",0\n" + "".join(f"{at},{at % 60}.5\n" for at in range(2880)), {"step_minutes": 1}),
        (table("mean,max,min", 30, 90, 1).removeprefix("time"), {}),
    ],
    ids=["minutes", "hours"],
)
def test_ramps_output(tmp_path, text, known):
    record = read_as_advised(tmp_path, known | {"unit": "W"}, load=saved(tmp_path, text))
    assert record.load_kw.mean() == pytest.approx(0.03, rel=1e-9)


def test_two_scenarios_are_not_two_tariffs_but_a_list_adds_them(tmp_path):
    load = saved(tmp_path, table("Low (kWh),High (kWh)", LOAD_KW / 4, LOAD_KW * 3 / 4))
    record = read_after_remedy(tmp_path, "several", {"column": ["Low", "High"]}, load=load)
    np.testing.assert_allclose(record.load_kw, LOAD_KW)


def test_a_phase_without_a_value_is_a_gap_and_not_zero(tmp_path):
    text = table("L1 (kW),L2 (kW)", 2, ["" if hour == 5 else 3 + hour % 2 for hour in range(HOURS)])
    assert read(tmp_path, load=saved(tmp_path, text)).load_kw[5] == 5


def test_one_named_register_is_read_alone_with_a_warning(tmp_path):
    record = read(tmp_path, load=saved(tmp_path, LOADS["tariffs"]) | {"column": "Day rate"})
    np.testing.assert_allclose(record.load_kw, DAY)
    assert said(record.warnings, "only a part")


def test_totals_that_are_logged_at_their_own_moments(tmp_path):
    rows = (
        f"sensor.energy_tariff_{tariff},{kw * s / 3600},{TIMES[0] + timedelta(seconds=s)}\n"
        for tariff, kw, step_s in ((1, 2, 40), (2, 1, 900))
        for s in range(0, 86_401, step_s)
    )
    load = saved(tmp_path, "entity_id,state,last_changed\n" + "".join(rows)) | {"unit": "kWh"}
    np.testing.assert_allclose(read(tmp_path, load=load).load_kw, 3)


def test_export_alone_is_no_load(tmp_path):
    with pytest.raises(InputError, match="is export"):
        read(tmp_path, load=saved(tmp_path, table("Export (kWh)", LOAD_KW)))


SPEED = np.where(np.arange(HOURS) < 40, 0, WIND_MS)
WINDS = {
    "quantities by row": stacked(
        "Parameter,Value,Unit", ("Wind speed 30 m,{},km/h", SPEED * 3.6), ("Temperature,{},C", 9)
    ),
    "calm": table("Wind 30 m (km/h)", np.where(SPEED, (SPEED * 3.6).astype(str), "Calm")),
    "in words": table("Wind 30 m (miles per hour)", SPEED / 0.44704),
    "beside its peak": table("Peak wind speed 30 m (m/s),Wind speed 30 m (m/s)", 20, SPEED),
    "tenths of": table("Wind 30 m (tenths of m/s)", SPEED * 10),
    "times ten": table("Wind 30 m (m/s x 10)", SPEED * 10),
    "times ten outside": table("Wind 30 m (m/s) *10", SPEED * 10),
    "legend": table("FF 30m", SPEED * 10, above="# FF 30m : mean wind (in 0.1 m/s)\n"),
    "u and v": table("u30,v30", SPEED * -0.6, SPEED * 0.8),
    "named components": table("eastward_wind_30m,northward_wind_30m", SPEED * 0.6, SPEED * 0.8),
    "a speed beside them": table("u30,v30,ws30", -1, 1, SPEED),
    "rows below": table("Wind,Wind\nHeight (m),10,30\nUnit,m/s,knots", 1, SPEED * 3600 / 1852),
    "rows above": table("T,Wind", 9, SPEED * 3.6, above="unit,C,km/h\nlevel,2 m,30 m\n"),
    "a table above": table("Wind", SPEED * 3.6, above="Mast,Height (m),Unit\nM1,30,km/h\n"),
    "constant columns": table("Wind,Sensor height (m),Unit", SPEED * 3.6, 30, "km/h"),
}


@pytest.mark.parametrize("way", WINDS)
def test_winds(tmp_path, way):
    wind = read(tmp_path, saved(tmp_path, WINDS[way]), hub_height_m=30).wind
    np.testing.assert_allclose(wind.speed_ms, SPEED)
    assert wind.height_m == 30


@pytest.mark.parametrize(
    "text",
    [
        table("WS10M", 5, above="Station,Latitude,Longitude,Time zone\nA,-33.5,151,10\n"),
        table("WS10M,lat,lon,timezone", 5, -33.5, 151.0, "UTC+10"),
        table("WS10M,T", 5, 9, above="lat,-33.5,-33.5\nlon,151.0,151.0\nUTC offset,10\n"),
    ],
    ids=["a table above", "constant columns", "rows above"],
)
def test_site_and_zone(tmp_path, text):
    file = read(tmp_path, saved(tmp_path, text)).measured[0].file
    assert (file.latitude, file.longitude, file.timezone) == (-33.5, 151, "UTC+10:00")


def test_a_stations_height_is_not_its_anemometers(tmp_path):
    with pytest.raises(InputError, match="at what height"):
        read(tmp_path, saved(tmp_path, table("Wind,lat,lon,height (m)", 5, 50.5, 8.5, 112)))
    with pytest.raises(InputError, match="at what height"):
        read(tmp_path, saved(tmp_path, table("Wind", 5, above="Height: 35 m a.s.l.\n")))
    text = table("Wind", 5, above="Latitude: 50.5\nHeight: 112 m\n")
    assert said(read(tmp_path, saved(tmp_path, text)).warnings, "may be the site's altitude")


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("name", "quantity", "mean"),
    [("two-registers", "load", 1.2), ("two-tables", "load", 1.2), ("calm", "wind_speed", 3.75)],
)
def test_the_faults(shared, name, quantity, mean):
    series = skerry.check(shared / f"faults/layouts/{name}.csv").series[quantity]
    assert (series.mean, series.step_minutes) == (pytest.approx(mean, rel=0.002), 60)
