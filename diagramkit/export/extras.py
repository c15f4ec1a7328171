"""Importing what only an extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager

from diagramkit.errors import missing_extra


@contextmanager
def from_extra(extra: str, purpose: str) -> Iterator[None]:
    """Around an import: if that fails, say which extra to install."""
    try:
        yield
    except ImportError:
        raise missing_extra(purpose, extra) from None
