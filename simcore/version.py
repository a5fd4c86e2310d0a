"""A fingerprint of the simulator: equal fingerprints give equal numbers."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def source_hash() -> str:
    """A short hash of every source file in this package, whatever its line ends."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
