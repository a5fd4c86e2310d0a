"""Recognisers of providers' formats, on top of the general table reader.

A recogniser is a function `(document, options, context) -> Reading | None`. It looks with
`headers.find_line` and returns None if the file is not its own. Otherwise it gets a table, from
`table_from` or, for JSON and fixed widths, from `table_of`, and says what the provider's
conventions add to it. To add one, write its module and list it in `recognise.RECOGNISERS`.
"""
