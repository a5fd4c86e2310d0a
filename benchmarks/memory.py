"""A process's peak memory. It imports nothing that would add to it."""

import re
from pathlib import Path


def peak_mb() -> float:
    """From Linux's own account: `getrusage` would start from the parent's peak."""
    (kib,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kib) * 1024 / 1e6
