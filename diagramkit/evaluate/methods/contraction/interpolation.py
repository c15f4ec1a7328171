"""This module finds a spectrum on the whole axis from a few dozen samples, and checks it at fresh frequencies."""

from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from diagramkit.evaluate.methods.contraction.rational import (
    Cascade,
    basis,
    find_poles,
    least_squares,
    resolved,
    spacing_of,
)
from diagramkit.evaluate.methods.problem import relative
from diagramkit.physics.equations import Array
from diagramkit.results.intensities import FLOOR

_FRESH = 24
_USUAL_MODES, _SPARE = 200, 4
"""Narrow lines take many samples but few modes, so a fit first tries at most so many, or so many times those before.

Poles that are found with few to spare cost an integral that nearly cancels one or two digits.
"""
_RESOLVED = 1e-3
"""Below this miss the samples resolve all strong lines."""
_ROUNDS_BEFORE_NOISE = 3
"""Samples that are still unresolved after this many rounds are evaluated a second time."""
_MAX_ROUNDS = 24
_PATIENCE = 2
"""After so many rounds without a gain, the samples are taken to be limited by their own noise.

Twice as many are allowed while lines may still be unresolved.
"""


class Interpolant:
    """An interpolant is S(ν) = A(iν) + B(-iν) for two cascades.

    It has no pole near the axis, and its integral is known.
    """

    def __init__(self, nu: Array, values: Array, tolerance: float, earlier_modes: int = 0) -> None:
        spacing, tried = spacing_of(nu), min(len(nu) // 4, max(_USUAL_MODES, _SPARE * earlier_modes))
        poles = find_poles(nu, values, spacing, tolerance / 1000, tried)
        poles = poles[abs(poles) < abs(nu).max()]
        upper, lower = (
            resolved(poles[poles.real < 0], nu, spacing / 2),
            resolved(poles[poles.real >= 0], nu, spacing / 2).conj(),
        )
        functions = np.hstack([basis(upper, 1j * nu), basis(lower, -1j * nu)])
        # The tails are wide, so the integral needs them to more digits.
        weights = least_squares(functions, values, np.sqrt(spacing) * (1 + 300 * abs(nu) / abs(nu).max()))
        self._sides = Cascade(upper, weights[: len(upper)]), Cascade(lower, weights[len(upper) :])
        self.modes = len(weights)

    def __call__(self, nu: Array) -> Array:
        return np.asarray(self._sides[0](1j * nu) + self._sides[1](-1j * nu))

    @property
    def integral(self) -> complex:
        return np.pi * (self._sides[0].start + self._sides[1].start)


class Sampler:
    """A sampler collects samples of one spectrum until its interpolant predicts fresh ones to `tolerance`."""

    def __init__(self, nu: Array, values: Array, tolerance: float) -> None:
        self.nu, self.values, self._tolerance = nu, values, tolerance
        self._first = nu
        self._errors: list[float] = []
        self._noise: float | None = None
        self.interpolants = (Interpolant(nu, values, tolerance),) * 2
        """These are the latest interpolant, and the one before it."""

    @property
    def error(self) -> float:
        """Return the miss at the latest fresh points, relative to the peak. Those points have since been used."""
        return self._errors[-1]

    @property
    def finished(self) -> bool:
        """Return whether the tolerance is met, or further samples would not help."""
        errors = self._errors
        patience = _PATIENCE if min(errors) < 1e-7 else 2 * _PATIENCE
        stalled = len(errors) > patience and min(errors[:-patience]) / 2 < min(errors[-patience:]) < 1e-2
        return self.error <= max(self._tolerance, 10 * (self._noise or 0)) or stalled or len(errors) >= _MAX_ROUNDS

    @property
    def may_be_noise(self) -> bool:
        """Return whether a second evaluation is due. Only that tells noise from lines that are not yet resolved."""
        return self._noise is None and len(self._errors) >= _ROUNDS_BEFORE_NOISE and self.error > _RESOLVED

    def measure_noise(self, nu: Array, values: Array) -> None:
        """Measure the noise from other values at some of the samples."""
        self._noise = relative(self.misfit(nu, values)[1], abs(self.values).max())

    def doubts(self) -> Array:
        """Return how uncertain the interpolant is in each gap, by how far it has last moved there.

        While it is far off it also moves where nothing is, so the gaps that are wide and bright come first.
        """
        between = midpoints(self.nu)
        latest, earlier = (interpolant(between) for interpolant in self.interpolants)
        width = np.diff(self.nu) / np.interp(between, midpoints(self._first), np.diff(self._first))
        doubts = abs(latest - earlier) * width**2
        if self.error > _RESOLVED:
            bright = sliding_window_view(np.pad(abs(self.values), 1, "edge"), 4).max(axis=1)
            doubts = np.minimum(abs(latest - earlier), bright) * width**8
        return np.asarray(doubts / (doubts.max() or 1))

    def add(self, nu: Array, values: Array) -> None:
        """Take in fresh samples, fit anew, and record how far the last interpolant has missed them."""
        order, earlier = np.argsort(np.append(self.nu, nu)), self.interpolants[0]
        self.nu, self.values = np.append(self.nu, nu)[order], np.append(self.values, values)[order]
        latest = Interpolant(self.nu, self.values, self._tolerance, earlier.modes)
        self.interpolants = latest, earlier
        peak = abs(self.values).max()
        moved = relative(abs(latest.integral - earlier.integral), max(abs(latest.integral), FLOOR * peak))
        self._errors.append(max(relative(abs(earlier(nu) - values).max(), peak), moved / 3))

    def misfit(self, nu: Array, values: Array) -> tuple[float, float]:
        """Return what other values at some of the samples say of the error of the integral and of the spectrum.

        The gaps are taken as typical, both as they are and relative to the values.
        """
        at = np.searchsorted(self.nu, nu)
        gaps, sizes, spacing = abs(values - self.values[at]), abs(self.values), spacing_of(self.nu)
        return (
            max(len(self.nu) * np.mean(gaps * spacing[at]), sizes @ spacing * relative(gaps.sum(), sizes[at].sum())),
            typical_gap(self.values, at, values),
        )


def typical_gap(values: Array, at: Array, others: Array) -> float:
    """Estimate the error of some values, from `others` in place of those `at` a few indices."""
    gaps, sizes = abs(others - values[at]), abs(values)
    return float(max(gaps.max(), sizes.max() * relative(gaps.sum(), sizes[at].sum())))


def midpoints(points: Array) -> Array:
    return np.asarray((points[1:] + points[:-1]) / 2)


def first_points(grid: Array) -> tuple[Array, Array]:
    """Return the samples of a first interpolant, and those in every fourth gap that check it."""
    return grid, midpoints(grid)[1::4]


def fresh_points(samplers: list[Sampler]) -> Array:
    """Return the middles of the gaps most in doubt, for samplers that have shared all their points so far."""
    doubt = np.max([sampler.doubts() for sampler in samplers], axis=0)
    share = 3 if max(sampler.error for sampler in samplers) > _RESOLVED else 5
    gaps = np.argsort(-doubt, kind="stable")[: max(_FRESH, len(doubt) // share)]
    return np.sort(midpoints(samplers[0].nu)[gaps])


def common_spots(samplers: list[Sampler], number: int) -> Array:
    """Return points that all the samplers have: where they are largest, and others from all over the axis."""
    common = reduce(np.intersect1d, (sampler.nu for sampler in samplers))
    sizes = [abs(sampler.values[np.searchsorted(sampler.nu, common)]) for sampler in samplers]
    mass = np.cumsum(np.max([size / (size.max() or 1) for size in sizes], axis=0))
    shares = (np.arange(number // 2) + 0.5) / (number // 2)
    return np.asarray(common[np.union1d(np.searchsorted(mass, shares * mass[-1]), (shares * len(common)).astype(int))])
