"""Small files with known values, and short ways to read them."""

import re
import tomllib
from datetime import datetime, timedelta

import numpy as np
import pytest

from skerry.campaign.load import LoadSource
from skerry.campaign.sources import OutputSource, WeatherSource
from skerry.errors import InputError
from skerry.inputs.record import read_record

HOURS = 72
TIMES = [datetime(2021, 3, 11) + timedelta(hours=hour) for hour in range(HOURS)]
LOAD_KW = np.round(np.random.default_rng(1).uniform(500, 1500, HOURS), 2)
WIND_MS = np.round(np.random.default_rng(2).uniform(0, 12, HOURS), 1)
ROWS = "".join(
    f"{time:%Y-%m-%d %H:%M},{load},{wind}\n"
    for time, load, wind in zip(TIMES, LOAD_KW, WIND_MS, strict=True)
)
CLEAN = "time,Load (kW),Wind speed 10 m (m/s)\n" + ROWS


def write_series(path, header, first, values, minutes=60):
    """A CSV of stamps from `first` and one value each; None leaves a row out."""
    times = np.datetime64(first, "m") + minutes * np.arange(len(values))
    rows = (f"{t},{v}\n" for t, v in zip(times.astype(str), values, strict=True) if v is not None)
    path.write_text(f"time,{header}\n" + "".join(rows))
    return path.name


def read(folder, weather=None, load=None, output=None, *, sun=False, wind=True, **keys):
    return read_record(
        weather and WeatherSource.model_validate(weather),
        LoadSource.model_validate(load or {"daily_kw": [1] * 24}),
        output and OutputSource.model_validate(output),
        need_wind=bool(weather) and wind,
        need_sun=sun,
        hub_height_m=keys.get("hub_height_m"),
        step_minutes=keys.get("step_minutes"),
        folder=folder,
    )


def read_after_remedy(folder, cause, **tables):
    """Expect a refusal, then read again with the line of TOML that it ends in."""
    with pytest.raises(InputError, match=cause) as refusal:
        read(folder, **tables)
    table, line = re.search(r"Under \[(.*?)\], set: (.*)$", str(refusal.value)).groups()
    table = table.removeprefix("pv.")
    return read(folder, **tables | {table: tables[table] | tomllib.loads(line)})


def said(notes, text):
    return any(text in note for note in notes)
