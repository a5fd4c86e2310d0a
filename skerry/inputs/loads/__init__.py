"""Loads that are described in the campaign rather than read from a file."""
