"""Importing what only an extra installs."""

from importlib import import_module
from types import ModuleType

from diagramkit.errors import missing_extra


def optional(module: str, purpose: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise missing_extra(purpose, extra) from None
