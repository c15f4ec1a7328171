"""This module carries a failure from deep inside a solution to its result.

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
    """This failure leaves no numbers to go on with, or nobody collects it. Its text is the cause."""


@contextmanager
def collected() -> Iterator[list[str]]:
    """Yield a list that receives the cause of each failure that is reported within the block."""
    causes: list[str] = []
    token = _causes.set(causes)
    try:
        yield causes
    finally:
        _causes.reset(token)


def report(cause: str) -> None:
    """Record the cause of a failure, or raise it as a `Breakdown` if nobody collects causes."""
    causes = _causes.get()
    if causes is None:
        raise Breakdown(cause)
    causes.append(cause)


def any_reported() -> bool:
    """Return whether a failure has been reported, after which further refinement is pointless."""
    return bool(_causes.get())


def require_finite(*values: Any) -> None:
    """Raise a `Breakdown` if a value holds an infinity or a NaN."""
    if not all(np.isfinite(value).all() for value in values):
        raise Breakdown(NOT_FINITE)


def mapped(workers: Workers, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str) -> list[T]:
    """Run the tasks with `workers.map`, and report here the failures that occur in other processes."""
    outcomes = workers.map(_with_causes, [(function, *task) for task in tasks], what)
    for _, causes in outcomes:
        for cause in causes:
            report(cause)
    return [result for result, _ in outcomes]


def _with_causes(function: Callable[..., T], *arguments: Any) -> tuple[T, list[str]]:
    with collected() as causes:
        return function(*arguments), causes
