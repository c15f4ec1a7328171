"""Each method declares its limits with the types of this module, which also words every refusal."""

import warnings
from collections.abc import Callable, Iterable
from math import ceil
from typing import NamedTuple

from diagramkit.errors import DiagramkitWarning, LimitError, quoted, rounded
from diagramkit.evaluate.methods.problem import Problem

LONG_WAIT = 3600
"""Work that is predicted to take so many seconds gets a warning, unless the request has a `max_time`."""
_MARGIN = 1.5
"""The advised `max_time` is this much above the prediction, which is revised once the work has begun."""


class Limit(NamedTuple):
    """A problem may need at most so much of something, such as atoms or memory. No option raises this limit.

    Attributes:
        most: The largest amount that is admitted.
        words: The phrase that says what is needed, with {} for the amount.
        needed: The amount that a problem needs.
        cause: Sentences on what makes a problem need so much.
    """

    most: int
    words: str
    needed: Callable[[Problem], int]
    cause: Callable[[Problem], str]

    def refusal(self, subject: str, needed: int, cause: str) -> LimitError:
        return LimitError(f"{subject} {self.words.format(rounded(needed))}, past the limit of {self.most:,}. {cause}")


class TimeLimit(NamedTuple):
    """A problem may take so long on one core, unless the request has a `max_time` of its own.

    Attributes:
        default: The limit in seconds.
        needed: The predicted seconds of a problem.
        cause: Sentences on what makes a problem take so long.
    """

    default: float
    needed: Callable[[Problem], float]
    cause: Callable[[Problem], str]

    def most(self, max_time: float | None) -> float:
        """Return the limit in seconds for a request with this `max_time`."""
        return self.default if max_time is None else max_time


def enforce(method: str, limits: Iterable[Limit], problem: Problem, advice: str) -> None:
    """Raise a LimitError for the first limit that the problem is past."""
    for limit in limits:
        needed = limit.needed(problem)
        if needed > limit.most:
            raise limit.refusal(_subject(method, problem), needed, f"{limit.cause(problem)} {advice}")


def enforce_time(
    method: str, limit: TimeLimit, predicted: Iterable[tuple[Problem, float]], max_time: float | None
) -> None:
    """Raise a LimitError if a problem's `predicted` seconds are too many. Warn if all together take hours unasked."""
    times, most = [], limit.most(max_time)
    for problem, seconds in predicted:
        if seconds > most:
            raise time_refusal(_subject(method, problem), seconds, most, limit.cause(problem))
        times.append(seconds)
    if max_time is None and sum(times) > LONG_WAIT:
        warnings.warn(
            f"at these parameters the {len(times):,} topologies will take about {in_words(sum(times))} on one core. "
            "For whole orders, `totals` is far quicker.",
            DiagramkitWarning,
            stacklevel=2,
        )


def time_refusal(subject: str, seconds: float, most: float, cause: str) -> LimitError:
    """Return the error that gives the predicted time, and advises a `max_time` that admits it."""
    return LimitError(
        f"{subject} would take about {in_words(seconds)} on one core, past the limit of {in_words(most)}. "
        f"{cause} To wait for it, give `max_time='{_as_option(_MARGIN * seconds)}'`."
    )


def _subject(method: str, problem: Problem) -> str:
    return f"method {method}: topology {quoted(problem.topology.notation)}"


def in_words(seconds: float) -> str:
    """Write a predicted time with the few digits that it has."""
    if seconds < 10:
        return f"{seconds:.2g} s"
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 3 * 3600:
        return f"{seconds / 60:.0f} minutes"
    return f"{rounded(round(seconds / 3600))} hours"


def _as_option(seconds: float) -> str:
    """Round a time up, and write it as a value of `max_time`."""
    if seconds <= 60:
        return f"{ceil(seconds)}s"
    if seconds <= 3600:
        return f"{ceil(seconds / 60)}min"
    return f"{ceil(seconds / 3600)}h"
