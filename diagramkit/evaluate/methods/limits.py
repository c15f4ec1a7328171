"""What a method can do, as each declares it in its `LIMITS`, and the words in which a request past that is refused."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from diagramkit.errors import DiagramkitWarning, LimitError, quoted, rounded
from diagramkit.evaluate.methods.problem import Problem


class Limit(NamedTuple):
    """A problem may need at `most` so much of something, such as atoms or minutes."""

    most: float
    words: str
    """What is needed, with {} for the amount."""
    needed: Callable[[Problem], float]
    cause: Callable[[Problem], str]
    """Sentences on what makes a problem need so much."""
    waived: Callable[[Problem], bool] = lambda _: False
    """Whether a problem runs although it is past the limit."""
    quiet: float = 1
    """Such a problem gets a warning if it needs more than this many times the limit."""

    def excess(self, subject: str, needed: float, cause: str) -> str:
        return f"{subject} {self.words.format(rounded(round(needed)))}, past the limit of {self.most:,}. {cause}"


def enforce(method: str, limits: Iterable[Limit], problem: Problem, advice: str = "") -> None:
    """Raise a LimitError for the first limit that the problem is past."""
    waived = []
    for limit in limits:
        if (needed := limit.needed(problem)) > limit.most:
            subject = f"method {method}: topology {quoted(problem.topology.notation)}"
            if not limit.waived(problem):
                raise LimitError(f"{limit.excess(subject, needed, limit.cause(problem))} {advice}".rstrip())
            if needed > limit.quiet * limit.most:
                waived.append(limit.excess(subject, needed, limit.cause(problem)))
    if waived:
        warnings.warn(f"{waived[0]} It is tried all the same.", DiagramkitWarning, stacklevel=2)
