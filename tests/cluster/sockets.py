"""What this process and those that it started listen on."""

from contextlib import suppress

import psutil


def family():
    return {psutil.Process(), *psutil.Process().children(recursive=True)}


def listening(processes):
    found = set()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found |= {c.laddr for c in process.net_connections() if not c.raddr}
    return found
