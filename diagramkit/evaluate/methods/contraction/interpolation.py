"""A spectrum on the whole axis from a few dozen samples, checked at frequencies that it has not seen."""

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import Cascade, basis, find_poles, least_squares, resolved
from diagramkit.evaluate.methods.problem import relative
from diagramkit.physics.bloch import Array

_FRESH = 24
_MAX_ROUNDS = 16
_PATIENCE = 2
"""Rounds without a gain after which the samples are taken to be limited by their own noise. Twice as many
are allowed while lines may still be unresolved."""


class Interpolant:
    """S(ν) = A(iν) + B(-iν) for two cascades. It has no pole near the axis, and its integral is known."""

    def __init__(self, nu: Array, values: Array, tolerance: float) -> None:
        spacing = np.gradient(nu)
        poles = find_poles(nu, values, spacing, tolerance / 1000, len(nu))
        poles = poles[abs(poles) < abs(nu).max()]
        upper, lower = (
            resolved(poles[poles.real < 0], nu, spacing / 2),
            resolved(poles[poles.real >= 0], nu, spacing / 2).conj(),
        )
        functions = np.hstack([basis(upper, 1j * nu), basis(lower, -1j * nu)])
        # The tails are wide, so the integral needs them to more digits.
        weights = least_squares(functions, values, np.sqrt(spacing) * (1 + 300 * abs(nu) / abs(nu).max()))
        self._sides = Cascade(upper, weights[: len(upper)]), Cascade(lower, weights[len(upper) :])

    def __call__(self, nu: Array) -> Array:
        return np.asarray(self._sides[0](1j * nu) + self._sides[1](-1j * nu))

    @property
    def integral(self) -> complex:
        return np.pi * (self._sides[0].start + self._sides[1].start)


class Sampler:
    """Collects samples of one spectrum until its interpolant predicts fresh ones to `tolerance`."""

    def __init__(self, nu: Array, values: Array, tolerance: float) -> None:
        self.nu, self._values, self._tolerance = nu, values, tolerance
        self._errors: list[float] = []
        self._earlier: Interpolant | None = None
        self.interpolant = Interpolant(nu, values, tolerance)

    @property
    def error(self) -> float:
        """The miss at the latest fresh points, relative to the peak. Those points have since been used."""
        return self._errors[-1] if self._errors else 0.0

    @property
    def finished(self) -> bool:
        errors = self._errors
        patience = _PATIENCE if min(errors, default=1) < 1e-7 else 2 * _PATIENCE
        stalled = len(errors) > patience and min(errors[-patience:]) > min(errors[:-patience]) / 2
        return bool(errors) and (errors[-1] <= self._tolerance or stalled or len(errors) >= _MAX_ROUNDS)

    def doubts(self) -> Array:
        """How uncertain the interpolant is in each gap: how far it has last moved, or at first how it bends."""
        between = midpoints(self.nu)
        earlier = midpoints(self._values) if self._earlier is None else self._earlier(between)
        moved = abs(self.interpolant(between) - earlier)
        return np.asarray(moved / (moved.max() or 1))

    def add(self, nu: Array, values: Array) -> None:
        order = np.argsort(np.append(self.nu, nu))
        self.nu, self._values = np.append(self.nu, nu)[order], np.append(self._values, values)[order]
        self._errors.append(relative(abs(self.interpolant(nu) - values).max(), abs(self._values).max()))
        self._earlier, self.interpolant = self.interpolant, Interpolant(self.nu, self._values, self._tolerance)


def midpoints(points: Array) -> Array:
    return np.asarray((points[1:] + points[:-1]) / 2)


def fresh_points(samplers: list[Sampler]) -> Array:
    """The gaps most in doubt, for samplers that have shared all their points so far."""
    doubt = np.max([sampler.doubts() for sampler in samplers], axis=0)
    return np.sort(midpoints(samplers[0].nu)[np.argsort(-doubt, kind="stable")[: max(_FRESH, len(doubt) // 5)]])
