"""NREL's TMY3 (Wilcox and Marion, NREL/TP-581-43156).

One line of site data, then hourly rows in local standard time, stamped at the hour's end. Wind is
measured at a nominal 10 m. The general reader parses the rows, since pvlib's reader needs the
separators and dates that a spreadsheet rewrites.
"""

import csv

from skerry.campaign.sources import SeriesFile
from skerry.inputs.context import Context
from skerry.inputs.providers.reading import Channel, Reading, Site
from skerry.inputs.tables.files import Document
from skerry.inputs.tables.reader import read_table
from skerry.inputs.tables.table import Table, plain_name
from skerry.inputs.units import unit_named
from skerry.inputs.zones import fixed_zone

_HEADER_WORDS = ("date mm dd yyyy", "time hh mm", "ghi source", "wspd")
_COLUMNS = (
    ("wind_speed", "Wspd", "m/s", 10.0),
    ("ghi", "GHI", "W/m2", None),
    ("dni", "DNI", "W/m2", None),
    ("dhi", "DHI", "W/m2", None),
    ("air_temperature", "Dry-bulb", "C", None),
    ("pressure", "Pressure", "hPa", None),
)


def recognise_tmy3(document: Document, options: SeriesFile, context: Context) -> Reading | None:
    lines = [plain_name(line[:3000]) for line in document.head(10)]
    if not any(all(words in line for words in _HEADER_WORDS) for line in lines):
        return None
    table = read_table(document, options.decimal, context)
    channels = tuple(
        Channel(quantity, position, unit_named(quantity, unit), height_m, missing=(-9900,))
        for quantity, name, unit, height_m in _COLUMNS
        for position in table.matches(name)[:1]
    )
    numbers = _site_numbers(table)
    if numbers is None:
        return Reading("TMY3", table, channels, marks="end")
    offset_h, *place = numbers
    return Reading("TMY3", table, channels, Site(*place), zone=fixed_zone(offset_h), marks="end")


def _site_numbers(table: Table) -> list[float] | None:
    """Zone, latitude, longitude and altitude, if the line that ends in them is intact."""
    for line in table.preamble:
        cells = next(csv.reader([line[:1000]], delimiter=table.separator))
        texts = [cell.strip() for cell in cells if cell.strip()][-4:]
        try:
            numbers = [float(text.replace(",", ".").replace("\u2212", "-")) for text in texts]
        except ValueError:
            continue
        limits = (14, 90, 180, 9000)
        if len(numbers) == 4 and all(abs(x) <= top for x, top in zip(numbers, limits, strict=True)):
            return numbers
    return None
