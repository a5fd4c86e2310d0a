"""Read a file as the first provider that knows it, or as a plain table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from skerry.campaign.sources import SeriesFile
from skerry.inputs.context import Context
from skerry.inputs.providers.reading import Reading
from skerry.inputs.providers.tmy3 import recognise_tmy3
from skerry.inputs.series.names import recognise_channels, site_in_preamble
from skerry.inputs.tables.files import Document, load_document
from skerry.inputs.tables.reader import read_table
from skerry.inputs.timing.stamps import read_stamps

Recogniser = Callable[[Document, SeriesFile, Context], Reading | None]
RECOGNISERS: tuple[Recogniser, ...] = (recognise_tmy3,)


def read_file(path: Path, options: SeriesFile, context: Context) -> Reading:
    """A reading with its channels and site filled in, and its stamps unless it has no dates."""
    document = load_document(path, options, context)
    for recognise in RECOGNISERS:
        if reading := recognise(document, options, context):
            context.assume(f"read as {reading.format}, with that format's clock and units")
            break
    else:
        reading = Reading("plain table", read_table(document, options.decimal, context))
    table = reading.table
    stamps = reading.stamps or read_stamps(table, options)
    return replace(
        reading,
        stamps=stamps,
        channels=reading.channels or recognise_channels(table, stamps.columns if stamps else ()),
        site=reading.site or site_in_preamble(table),
        zone=reading.zone or (stamps.zone if stamps else None),
    )
