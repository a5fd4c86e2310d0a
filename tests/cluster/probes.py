"""What workers import for the tests."""

import os


def process_ids(rows):
    return rows * 0 + os.getpid()


def refusing_zero(rows):
    if not rows.all():
        raise ZeroDivisionError
    return -rows
