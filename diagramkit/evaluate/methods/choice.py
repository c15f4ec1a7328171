"""Choosing a method by name, and running it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from diagramkit.evaluate.methods.limits import Limit, enforce
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.methods.rounding import with_cancellation
from diagramkit.evaluate.methods.weighting import contribution
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Contribution, Spectrum

METHODS = ("contraction", "diagrams", "master")

_NOISE = 1e-3
"""A signal with a larger relative error may be nothing but rounding."""


class Method(Protocol):
    """The module `method` of a method's package, which is imported when it is chosen."""

    LIMITS: Sequence[Limit]
    """What it can do."""

    def solve(self, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
        """A signal with its error for each problem, within `rtol` if the method can reach that."""


def method_named(name: str) -> Method:
    return cast(Method, import_module(f"{__package__}.{name}.method"))


def can_do(name: str, problem: Problem) -> bool:
    return all(limit.needed(problem) <= limit.most or limit.waived(problem) for limit in method_named(name).LIMITS)


def checked_method(name: str, problems: Sequence[Problem]) -> Method:
    """The method, if it can do every problem. A refusal says which other method can."""
    method = method_named(name)
    for problem in problems:
        able = [] if can_do(name, problem) else [other for other in METHODS if can_do(other, problem)]
        enforce(name, method.LIMITS, problem, f"Use `method='{able[0]}'`." if able else "")
    return method


def signals(name: str, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    return solved(checked_method(name, problems).solve, problems, nu, rtol, workers)


def solved(
    solve: Callable[..., list[Signal]], problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers
) -> list[Signal]:
    """What a method's `solve` gives, with the errors that no method sees by itself."""
    with one_core():
        found = list(map(with_cancellation, solve(problems, nu, rtol, workers), problems))
        # The light of all but the paper's atom can vanish by a symmetry that leaves rounding in place of exact zeros.
        noisy = [k for k, signal in enumerate(found) if signal.error > _NOISE and not problems[k].atoms[0].covariance]
        nearby = solve([problems[k].nearby() for k in noisy], nu, rtol, workers) if noisy else []
    for k, usual in zip(noisy, nearby, strict=True):
        zero = Signal(0, 0, 0j * nu, found[k].exponent, errors=found[k].errors + found[k].sizes(problems[k]))
        if (error := zero.error_beside(usual, problems[k])) <= rtol and usual.error <= _NOISE:
            found[k] = replace(zero, error=error)
    for problem, signal in zip(problems, found, strict=True):
        problem.refuse_if_dark(signal.error, rtol)
    return found


def contributions(
    products: Sequence[Product], experiment: Experiment, method: str, rtol: float, workers: Workers | None = None
) -> tuple[Contribution, ...]:
    problems = [Problem.of(product.topology, experiment) for product in products]
    found = signals(method, problems, experiment.nu, rtol, workers or Workers())
    return tuple(contribution(p, s, real=not experiment.per_atom) for p, s in zip(products, found, strict=True))


def as_spectrum(parts: Sequence[Contribution], experiment: Experiment, method: str, rtol: float) -> Spectrum:
    return Spectrum(**vars(experiment), method=method, rtol=rtol, topologies=tuple(parts))
