"""How a failure deep inside a solution reaches its result.

An iteration that does not converge reports that here and returns what it has, so there is no flag for a caller to drop.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from diagramkit.parallel.workers import Workers

T = TypeVar("T")

NOT_FINITE = "a value that is not finite"

_causes: ContextVar[list[str] | None] = ContextVar("causes", default=None)


class Breakdown(ArithmeticError):
    """A failure that leaves no numbers to go on with, or that nobody collects. Its text is the cause."""


@contextmanager
def collected() -> Iterator[list[str]]:
    """The causes of the failures within the block."""
    causes: list[str] = []
    token = _causes.set(causes)
    try:
        yield causes
    finally:
        _causes.reset(token)


def report(cause: str) -> None:
    if (causes := _causes.get()) is None:
        raise Breakdown(cause)
    causes.append(cause)


def any_reported() -> bool:
    return bool(_causes.get())


def require_finite(*values: Any) -> None:
    if not all(np.isfinite(value).all() for value in values):
        raise Breakdown(NOT_FINITE)


def mapped(workers: Workers, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str) -> list[T]:
    """`workers.map`, with the failures in other processes brought back to this one."""
    outcomes = workers.map(_with_causes, [(function, *task) for task in tasks], what)
    for _, causes in outcomes:
        for cause in causes:
            report(cause)
    return [result for result, _ in outcomes]


def _with_causes(function: Callable[..., T], *arguments: Any) -> tuple[T, list[str]]:
    with collected() as causes:
        return function(*arguments), causes
