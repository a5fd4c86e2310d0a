"""A small campaign with its own weather file, and a way to run the command line on it."""

import json

import numpy as np
import pandas as pd
from typer.testing import CliRunner

from skerry.cli.main import app
from tests.systems import weather

SMALL = """\
name = "Small site"

[weather]
file = "site.csv"
wind_height_m = 10
timezone = "UTC"

[load]
file = "site.csv"
column = "load_kw"

[economics]
project_years = 20
discount_rate = 0.05

[wind]
count = { min = 0, max = 4, step = 1 }
rated_kw = 5
hub_height_m = 20
shear_exponent = 0.14
curve = { speed_ms = [3, 6, 9, 12, 25], power_kw = [0, 1, 3, 5, 5] }
cut_out_ms = 25
capex_per_kw = 3500
life_years = 20

[pv]
capacity_kw = { min = 0, max = 40, step = 1 }
output = { file = "site.csv", column = "pv", unit = "kW/kWp" }
capex_per_kw = 1200
life_years = 25

[battery]
capacity_kwh = { min = 10, max = 200, step = 5 }
max_dod = [0.4, 0.6, 0.8]
charge_efficiency = 0.9
discharge_efficiency = 0.92
capex_per_kwh = 300
calendar_life_years = 20
cycle_life = { dod = [0.3, 0.5, 1.0], cycles = [1200, 450, 180] }

[search]
constraints = { lpsp = { max = 0.05 } }
evaluations = 600
"""
ONE_DESIGN = {
    "wind.count": 1,
    "pv.capacity_kw": 12,
    "battery.capacity_kwh": 60,
    "battery.max_dod": 0.8,
}


def write_small(folder, hours=24 * 30, seed=0):
    load, wind, pv = weather(seed, hours)
    speed = 2 + 1.8 * wind + np.random.default_rng(seed).uniform(0, 0.5, hours)
    time = pd.date_range("2021-01-01", periods=hours, freq="h")
    columns = {"time": time, "wind speed (m/s)": speed, "pv": pv, "load_kw": load}
    pd.DataFrame(columns).round(dict.fromkeys(list(columns)[1:], 4)).to_csv(
        folder / "site.csv", index=False
    )
    (folder / "small.toml").write_text(SMALL)
    return folder / "small.toml"


def settings(overrides):
    return [
        part for key, value in overrides.items() for part in ("--set", f"{key}={json.dumps(value)}")
    ]


def cli(*arguments):
    return CliRunner().invoke(
        app, [str(a) for a in arguments], env={"SKERRY_DEBUG": "1"}, catch_exceptions=False
    )
