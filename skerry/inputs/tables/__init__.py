"""The general table reader: from the bytes of a file to named columns."""
