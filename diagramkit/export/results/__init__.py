"""Stored results: `documents`, `tables` and `datasets` do what is the same for every kind.

The rest is in a package for each family of kinds, with the modules `documents`, `restoring`, `table` and `arrays`.
"""

from importlib import import_module
from typing import Any

from diagramkit.results.kinds import ResultKind


def family(kind: ResultKind, module: str) -> Any:
    return import_module(f"{__name__}.{kind.family}.{module}")
