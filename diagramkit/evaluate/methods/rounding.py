"""This module estimates rounding errors, from other phases of the laser and from what cancels at weak drive."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from diagramkit.evaluate.methods.problem import CHANCE, ROUNDING, Problem, Signal
from diagramkit.physics.equations import Array

_LAST_DIGIT = 3e-16
_LEAST = 1e-12
"""No absolute error is claimed below this share of a value."""


def with_rounding_errors(
    signal: Signal, problem: Problem, nu: Array, at: Array, evaluate: Callable[[Problem, Array], Signal]
) -> Signal:
    """Return the signal with the errors that `evaluate` shows at another phase of the laser, at `nu[at]`.

    If that shows lost digits, a third phase is tried too.
    """
    sizes = signal.sizes(problem)
    # The frequency of a far line is rounded alike in every evaluation.
    signal = signal.with_errors(signal.errors + ROUNDING / 10 * problem.width * sizes, problem)
    signal = signal.checked(evaluate(problem.turned(1), nu[at]), problem, at)
    errors = signal.errors
    if (errors > _LEAST / 20 * sizes).any():
        errors = signal.checked(evaluate(problem.turned(2), nu[at]), problem, at).errors
    error = max(signal.error, signal.with_errors(errors / CHANCE, problem).error)
    return replace(signal, error=error, errors=np.maximum(CHANCE * errors, _LEAST * sizes))


def with_cancellation(signal: Signal, problem: Problem) -> Signal:
    """Return the signal with at least the error that the subtraction of its elastic light leaves.

    Without a `covariance`, inelastic light is all the light less the elastic, and has the rounding of the latter. Where
    few digits are left, two evaluations often round alike and do not show that. Single diagrams, and so their sums in a
    part of a topology, see that loss by their noise.
    """
    if problem.atoms[0].covariance or problem.summands is not None:
        return signal
    lost = _LAST_DIGIT * abs(signal.elastic)
    inelastic, peak = signal.sizes(problem)[1:]
    # If the integral has lost a share of itself, so has the spectrum.
    lost_in_spectrum = lost if len(signal.spectrum) else 0.0
    if peak:
        lost_in_spectrum = lost * peak / max(inelastic, peak)
    floor = np.array([0, lost, lost_in_spectrum])
    error = max(signal.error, signal.with_errors(floor, problem).error)
    return replace(signal, error=error, errors=np.maximum(signal.errors, CHANCE * floor))
