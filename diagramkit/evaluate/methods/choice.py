"""This module chooses a method by its name, holds a request against the method's limits, and runs it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from diagramkit.evaluate.methods.limits import Limit, TimeLimit, enforce, enforce_time
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.methods.rounding import with_cancellation
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.equations import Array

METHODS = ("contraction", "diagrams", "master")
BOTH = "contraction+diagrams"
"""A result names this method if some of its topologies were contracted whole, and only a part of others was summed."""

_NOISE = 1e-3
"""A signal with a larger relative error may be nothing but rounding."""

Solver = Callable[[Sequence[Problem], Array, float, Workers, float | None], list[Signal]]
"""A solver takes the arguments of `Method.solve`."""


class Method(Protocol):
    """A method is the module `method` of its package, which is imported when it is chosen.

    Attributes:
        LIMITS: The limits on the size of a problem.
        TIME: The limit on its predicted time, or None if the method predicts no time.
    """

    LIMITS: Sequence[Limit]
    TIME: TimeLimit | None

    def solve(
        self, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
    ) -> list[Signal]:
        """Return a signal with its error for each problem, within `rtol` if the method can reach that."""


def method_named(name: str) -> Method:
    return cast(Method, import_module(f"{__package__}.{name}.method"))


def can_do(name: str, problem: Problem) -> bool:
    """Return whether the problem is within the method's limits on size."""
    return all(limit.needed(problem) <= limit.most for limit in method_named(name).LIMITS)


def check_sizes(name: str, problems: Sequence[Problem]) -> None:
    """Raise a LimitError if a problem is too large for the method, and name another method that can do it."""
    for problem in problems:
        if not can_do(name, problem):
            able = [other for other in METHODS if can_do(other, problem)]
            advice = f"Use `method='{able[0]}'`." if able else "For a whole order, try `totals`."
            enforce(name, method_named(name).LIMITS, problem, advice)


def checked_method(name: str, problems: Sequence[Problem], max_time: float | None = None) -> Method:
    """Return the method, or raise a LimitError if a problem is past one of its limits.

    Sizes are checked first, so that a longer `max_time` is advised only where it helps.
    """
    method, predicted = method_named(name), []
    for problem in problems:
        check_sizes(name, [problem])
        if method.TIME is not None:  # Here the time comes from the same prediction as the sizes.
            predicted.append((problem, method.TIME.needed(problem)))
    if method.TIME is not None:
        enforce_time(name, method.TIME, predicted, max_time)
    return method


def check_problems(name: str, problems: Sequence[Problem], max_time: float | None = None) -> Method:
    """Return the method for the whole topologies, or raise a LimitError if one of these or a part is past a limit."""
    if parts := [problem for problem in problems if problem.summands]:
        from diagramkit.evaluate.methods.diagrams.parts import check_parts

        check_parts(parts, max_time)
    wholes = [problem for problem in problems if problem.summands is None]
    return checked_method("contraction" if name == BOTH else name, wholes, max_time)


def signals(
    name: str, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None = None
) -> list[Signal]:
    """Solve the problems, if they are within the limits. Only whole topologies go to the method of this name."""
    method = check_problems(name, problems, max_time)
    found: dict[Problem, Signal] = {}
    if wholes := [problem for problem in problems if problem.summands is None]:
        found |= zip(wholes, solved(method.solve, wholes, nu, rtol, workers, max_time), strict=True)
    if parts := [problem for problem in problems if problem.summands is not None]:
        from diagramkit.evaluate.methods.diagrams.parts import solve_parts

        found |= zip(parts, solved(solve_parts, parts, nu, rtol, workers, max_time), strict=True)
    return [found[problem] for problem in problems]


def solved(
    solve: Solver, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signals that `solve` gives, with the errors that no method sees by itself."""
    with one_core():
        found = list(map(with_cancellation, solve(problems, nu, rtol, workers, max_time), problems))
        # The light of all but the paper's atom can vanish by a symmetry that leaves rounding in place of exact zeros.
        noisy = [k for k, signal in enumerate(found) if signal.error > _NOISE and not problems[k].atoms[0].covariance]
        nearby = solve([problems[k].nearby() for k in noisy], nu, rtol, workers, max_time) if noisy else []
    for k, usual in zip(noisy, nearby, strict=True):
        zero = Signal(0, 0, 0j * nu, found[k].exponent, errors=found[k].errors + found[k].sizes(problems[k]))
        error = zero.error_beside(usual, problems[k])
        if error <= rtol and usual.error <= _NOISE:
            found[k] = replace(zero, error=error)
    for problem, signal in zip(problems, found, strict=True):
        problem.refuse_if_dark(signal.error, rtol)
    return found
