"""A spectrum on the whole axis from a few dozen samples, checked at frequencies that it has not seen."""

import warnings

import numpy as np
from scipy.interpolate import AAA

from diagramkit.evaluate.contraction.rational import Cascade, basis, least_squares, resolved
from diagramkit.evaluate.problem import relative
from diagramkit.physics.bloch import Array

_FRESH = 16
_MAX_ROUNDS = 16
_PATIENCE = 2
"""Rounds without a gain after which the samples are taken to be limited by their own noise."""


class Interpolant:
    """S(ν) = A(iν) + B(-iν) for two cascades. AAA finds the poles, and least squares the weights.

    Unlike the barycentric form this has no spurious pole near the axis, and its integral is known.
    """

    def __init__(self, nu: Array, values: Array, tolerance: float) -> None:
        poles = np.zeros(0, complex)
        if size := abs(values).max():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # The check at fresh points judges convergence.
                barycentric = AAA(nu, values / size, rtol=tolerance / 300, max_terms=len(nu) // 2, clean_up=False)
                poles = 1j * barycentric.poles()
        near = poles[abs(poles) < abs(nu).max()]
        upper, lower = resolved(near[near.real < 0], nu), resolved(near[near.real >= 0], nu).conj()
        functions = np.hstack([basis(upper, 1j * nu), basis(lower, -1j * nu)])
        # The tails are wide, so the integral needs them to more digits.
        weights = least_squares(functions, values, np.sqrt(np.gradient(nu)) * (1 + 300 * abs(nu) / abs(nu).max()))
        self._sides = Cascade(upper, weights[: len(upper)]), Cascade(lower, weights[len(upper) :])

    def __call__(self, nu: Array) -> Array:
        return np.asarray(self._sides[0](1j * nu) + self._sides[1](-1j * nu))

    @property
    def integral(self) -> complex:
        return np.pi * (self._sides[0].start + self._sides[1].start)


class Sampler:
    """Collects samples of one spectrum until its interpolant predicts fresh ones to `tolerance`."""

    def __init__(self, nu: Array, values: Array, tolerance: float) -> None:
        self._nu, self._values, self._tolerance = nu, values, tolerance
        self._errors: list[float] = []
        self._earlier: Interpolant | None = None
        self.interpolant = Interpolant(nu, values, tolerance)

    @property
    def error(self) -> float:
        """The miss at the latest fresh points, relative to the peak. Those points have since been used."""
        return self._errors[-1]

    @property
    def finished(self) -> bool:
        errors = self._errors
        best_before = min(errors[:-_PATIENCE], default=1)
        stalled = best_before < 1e-5 and min(errors[-_PATIENCE:]) > best_before / 2
        return bool(errors) and (errors[-1] <= self._tolerance or stalled or len(errors) >= _MAX_ROUNDS)

    def doubts(self) -> tuple[Array, Array]:
        """The midpoints of the samples, and how much the last round has moved the interpolant at each."""
        midpoints = (self._nu[1:] + self._nu[:-1]) / 2
        if self._earlier is None:
            return midpoints, np.ones(len(midpoints))
        moved = abs(self.interpolant(midpoints) - self._earlier(midpoints))
        return midpoints, moved / (moved.max() or 1)

    def add(self, nu: Array, values: Array) -> None:
        order = np.argsort(np.concatenate([self._nu, nu]))
        self._nu, self._values = (np.concatenate([self._nu, nu])[order], np.concatenate([self._values, values])[order])
        self._errors.append(relative(abs(self.interpolant(nu) - values).max(), abs(self._values).max()))
        self._earlier, self.interpolant = (self.interpolant, Interpolant(self._nu, self._values, self._tolerance))


def fresh_points(samplers: list[Sampler]) -> Array:
    """Where samplers that have shared all their points so far go on: at first everywhere, then where in doubt."""
    midpoints = samplers[0].doubts()[0]
    doubt = np.max([sampler.doubts()[1] for sampler in samplers], axis=0)
    return midpoints if doubt.min() == 1 else np.sort(midpoints[np.argsort(-doubt)[: max(_FRESH, len(doubt) // 5)]])
