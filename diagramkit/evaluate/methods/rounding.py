"""The errors of a method that is exact but for its rounding, from evaluations at other phases of the laser."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from diagramkit.evaluate.methods.problem import CHANCE, ROUNDING, Problem, Signal
from diagramkit.physics.equations import Array

_LEAST = 1e-12
"""No absolute error is claimed below this share of a value."""


def with_rounding_errors(
    signal: Signal, problem: Problem, nu: Array, at: Array, evaluate: Callable[[Problem, Array], Signal]
) -> Signal:
    """`evaluate` is called for the frequencies `at`. If that shows lost digits, it is called once more."""
    sizes = signal.sizes(problem)
    # The frequency of a far line is rounded alike in every evaluation.
    signal = signal.with_errors(signal.errors + ROUNDING / 10 * problem.width * sizes, problem)
    signal = signal.checked(evaluate(problem.turned(1), nu[at]), problem, at)
    errors = signal.errors
    if (errors > _LEAST / 20 * sizes).any():
        errors = signal.checked(evaluate(problem.turned(2), nu[at]), problem, at).errors
    error = max(signal.error, signal.with_errors(errors / CHANCE, problem).error)
    return replace(signal, error=error, errors=np.maximum(CHANCE * errors, _LEAST * sizes))
