"""NREL's TMY3 (Wilcox and Marion, NREL/TP-581-43156).

One line of site data, then hourly rows in local standard time, stamped at the hour's end. Wind is
measured at a nominal 10 m. The general reader parses the rows, since pvlib's reader needs the
separators and dates that a spreadsheet rewrites.
"""

from skerry.campaign.sources import SeriesFile
from skerry.inputs.context import Context
from skerry.inputs.providers import headers
from skerry.inputs.providers.columns import Column, find_channels
from skerry.inputs.providers.reading import Reading
from skerry.inputs.tables.files import Document

_HEADER = r"^(?=.*date\W+mm\W+dd\W+yyyy)(?=.*time\W+hh\W+mm)(?=.*\b(ghi|wspd)\b)"
_COLUMNS = (
    Column("wind_speed", "wspd", "m/s", 10.0),
    *(Column(name, name, "W/m2") for name in ("ghi", "dni", "dhi")),
    Column("air_temperature", "dry bulb", "C"),
    Column("pressure", "pressure", "hPa"),
)


def recognise_tmy3(document: Document, options: SeriesFile, context: Context) -> Reading | None:
    line = headers.find_line(document, _HEADER)
    if line is None:
        return None
    table = headers.table_from(document, line, options, context)
    channels = find_channels(table, _COLUMNS)
    for text in table.preamble:
        cells = [cell for cell in headers.cells_of(text, table.separator) if cell]
        numbers = [headers.number(cell) for cell in cells[-4:]]
        if len(numbers) == 4 and None not in numbers:
            site, zone = headers.site_at(*numbers[1:]), headers.zone_at(numbers[0])
            return Reading("TMY3", table, channels, site, zone=zone, marks="end")
    return Reading("TMY3", table, channels, marks="end")
