"""This module hashes source code. The hash tells two commits apart, which the version does not."""

import hashlib
from pathlib import Path


def fingerprint_of(folder: Path) -> str:
    """Hash all modules in and below a folder. The hash is the same on every system, in a clone and in a wheel."""
    modules = {path.relative_to(folder).with_suffix("").parts: path for path in folder.rglob("*.py")}
    digest = hashlib.sha256()
    for name, path in sorted(modules.items()):
        if all(part.isidentifier() for part in name):  # The copies that editors leave behind have other names.
            source = path.read_bytes().replace(b"\r\n", b"\n")  # git may change the line ends on Windows.
            digest.update(".".join(name).encode() + b"\0" + source + b"\0")
    return digest.hexdigest()[:16]


FINGERPRINT = fingerprint_of(Path(__file__).parent)
"""The hash of the whole package is taken once, since a running Python keeps its code when the files change."""
