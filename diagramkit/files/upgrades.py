"""This module brings a stored document to the newest version of its format, one version at a time."""

from collections.abc import Callable, Mapping
from typing import Any

from diagramkit.errors import InputError, quoted

Document = dict[str, Any]
Step = Callable[[Document], Document]
"""A step takes a document of one format version, and returns the same content in the next version."""


def upgraded(document: Document, steps: Mapping[int, Step], newest: int) -> Document:
    """Return the document in the format version `newest`.

    `steps[n]` leads from version n to n + 1, and there is a step for each version that can be read but the newest. The
    steps see a document that has not been validated, and they need not set its `format_version`.

    Raises:
        InputError: The version is missing or unknown, or a step has met a damaged document. The message does not
            name the file.
    """
    version = version_of(document, steps, newest)
    for older in range(version, newest):
        try:
            document = steps[older](document)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"{error.args[0]}: this key is needed.") from None
        except (AttributeError, IndexError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"it is no whole document of format version {version} ({error}).") from None
    return document | {"format_version": newest}


def version_of(document: Document, steps: Mapping[int, Step], newest: int) -> int:
    """Return the format version of a document, or raise an InputError if the steps do not lead from it to `newest`."""
    if "format_version" not in document:
        raise InputError("format_version: this key is needed.")
    version, oldest = document["format_version"], min(steps, default=newest)
    is_whole = type(version) is int or (type(version) is float and version.is_integer())
    if not is_whole or version < oldest:
        raise InputError(f"format_version: a whole number from {oldest} to {newest} is needed, got {quoted(version)}.")
    if version > newest:
        raise InputError(
            f"format_version is {quoted(version)}, and this diagramkit reads up to {newest}. Upgrade diagramkit."
        )
    return int(version)
