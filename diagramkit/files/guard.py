"""This module guards the files of one call of the API: no output replaces an input, and a blocked one costs no other.

The modules that read and write report each file here, so a function needs only the decorator `guarding_files`.
"""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from diagramkit.errors import DiagramkitError, InputError, OutputError

F = TypeVar("F", bound=Callable[..., Any])


@dataclass
class _Files:
    """One call has read the `inputs`, is going to write the `outputs`, and has met the `failures` in writing."""

    inputs: set[Path] = field(default_factory=set)
    outputs: set[Path] = field(default_factory=set)
    failures: list[str] = field(default_factory=list)


_OF_THIS_CALL: ContextVar[_Files | None] = ContextVar("files", default=None)


def guarding_files(function: F) -> F:
    """Decorate a public function that has an `output`. The calls that it makes itself count as a part of it."""

    @wraps(function)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        if _OF_THIS_CALL.get() is not None:
            return function(*arguments, **keywords)
        files = _Files()
        token = _OF_THIS_CALL.set(files)
        try:
            result = function(*arguments, **keywords)
        except DiagramkitError as error:
            if files.failures:
                raise OutputError("\n".join([*files.failures, str(error)])) from error
            raise
        finally:
            _OF_THIS_CALL.reset(token)
        if files.failures:
            raise OutputError("\n".join(files.failures))
        return result

    return cast(F, guarded)


def note_input(path: Path) -> None:
    """Record a file that is read, and refuse it if this call is going to write it."""
    if files := _OF_THIS_CALL.get():
        for output in files.outputs:
            _refuse_if_same(output, path)
        files.inputs.add(path)


def note_output(path: Path) -> None:
    """Record a file that will be written, and refuse it if this call has read it."""
    if files := _OF_THIS_CALL.get():
        for source in files.inputs:
            _refuse_if_same(path, source)
        files.outputs.add(path)


def fail_at_the_end(message: str) -> None:
    """Raise an OutputError once the call has written its other outputs."""
    if (files := _OF_THIS_CALL.get()) is None:
        raise OutputError(message)
    files.failures.append(message)


def _refuse_if_same(output: Path, source: Path) -> None:
    """Raise an InputError if both are one file. The system is asked, since links and other spellings can lead to it."""
    with suppress(OSError):  # One of them does not exist, and so nothing can be lost.
        if output.samefile(source):
            raise InputError(f"output {output}: it would replace the input {source}. Choose another name.")
