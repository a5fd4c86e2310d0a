"""What workers import for the tests."""

import os


def process_ids(rows):
    return rows * 0 + os.getpid()
