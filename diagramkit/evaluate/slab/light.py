"""What a slab sends out. Intensities are bistatic coefficients: the specific intensity along -z, over rabi²."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import Array

PROFILE_POINTS = 101


class Readings(NamedTuple):
    """One number or array for each result."""

    ladder_elastic: float
    ladder_inelastic: float
    ladder_spectrum: Array
    crossed_elastic: float
    crossed_inelastic: float
    crossed_spectrum: Array
    single: float
    """The part of the ladder that was scattered once: each atom's light, times the laser's share of what it absorbs."""
    reflected: float
    transmitted: float
    coherent: float
    """This and the two before it are shares of the incident power. `transmitted` is diffuse."""
    cone: Array
    """The crossed light at each angle, elastic plus inelastic."""
    enhancement: float
    cone_enhancement: Array
    laser: Array
    diffuse_elastic: Array
    diffuse_inelastic: Array
    """This and the two before it are the mean of |field|² at each depth, over rabi²."""

    def distance(self, other: "Readings") -> "Readings":
        return Readings(*map(abs, map(operator.sub, self, other)))

    def levelled(self) -> "Readings":
        """Each entry of an array raised to the greatest. The error at a single point may be small by chance."""
        return Readings._make(np.full_like(x, x.max(initial=0)) if isinstance(x, np.ndarray) else x for x in self)

    def zeros(self) -> "Readings":
        return self.distance(self)

    def plain(self) -> "Readings":
        """With Python's floats in place of numpy's."""
        return Readings._make(value.item() if isinstance(value, np.generic) else value for value in self)

    def plus(self, other: "Readings") -> "Readings":
        return Readings(*map(operator.add, self, other))

    def towards(self, other: "Readings", share: float) -> "Readings":
        return self.plus(Readings(*(share * step for step in map(operator.sub, other, self))))


class Solution(NamedTuple):
    """The readings on one set of grids."""

    values: Readings
    peak: float
    """That of the ladder spectrum, wherever it lies."""

    def relative(self, errors: Readings) -> float:
        """The greatest error: of intensities over the ladder total, and of spectra over the peak."""
        intensities = (
            errors.ladder_elastic + errors.ladder_inelastic,
            errors.crossed_elastic + errors.crossed_inelastic,
            *(errors.single, errors.reflected, errors.transmitted, errors.coherent, *errors.cone),
        )
        spectra = np.append(errors.ladder_spectrum, errors.crossed_spectrum)
        total = self.values.ladder_elastic + self.values.ladder_inelastic
        return float(np.max([*np.divide(intensities, total), *(spectra / self.peak if self.peak else ())]))


@dataclass(frozen=True, eq=False)
class SlabLight:
    """The results and their absolute errors. Spectra are on `nu`, the cone on `angles`, and profiles on `depths`."""

    thickness: float
    nu: Array
    angles: Array
    depths: Array
    values: Readings
    errors: Readings
    error: float
    """The greatest error of an intensity over the ladder total, or of a spectrum over the ladder spectrum's peak."""
    flattest: float = 0.0
    """The least cosine of a flight. It is 0 unless the atoms amplify, when an endless slab has no steady state."""
    flattest_error: float = 0.0
    """How far the results move, measured as `error` is, if `flattest` is doubled. It is not a part of `error`."""


def profile_depths(thickness: float) -> Array:
    return np.linspace(0, thickness, PROFILE_POINTS)
