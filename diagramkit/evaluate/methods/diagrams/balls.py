"""The balls of python-flint have as many digits as are needed. Each is a midpoint with a bound on its error."""

import math
import sys
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, fmpq

from diagramkit.exact import simple_fraction
from diagramkit.physics.equations import Array


class Reading:
    """A reading takes the floats of an atom as the numbers that they stand for.

    Typed parameters, Clebsch-Gordan coefficients and the Rabi frequency of a typed saturation are all simple fractions
    or their square roots. Taken as such, they keep the symmetries and the zeros that their rounding would break.
    Any other float is taken as it is, and counts as `rounded`. A `nudged` reading changes the last digit of those.
    """

    def __init__(self, *, nudged: bool) -> None:
        self.nudged, self.rounded = nudged, False

    def number(self, value: complex) -> acb:
        return acb(self._real(float(value.real)), self._real(float(value.imag)))

    def array(self, values: Array) -> Array:
        return np.array([self.number(value) for value in np.ravel(values)], object).reshape(np.shape(values))

    def _real(self, value: float) -> arb:
        if value < 0:
            return -self._real(-value)
        if (simple := simple_fraction(value)) is not None:
            return arb(fmpq(simple.numerator, simple.denominator))
        if square := simple_fraction(value * value):
            return arb(fmpq(square.numerator, square.denominator)).sqrt()
        self.rounded = True
        if not self.nudged:
            return arb(value)
        # The change follows from the digits, so equal entries stay equal, and a Hermitian matrix stays Hermitian.
        return arb(value) * (1 + arb(2e-16 * math.cos(1e9 * math.frexp(value)[0])))


class BallMatrix:
    """This matrix multiplies numpy's arrays of balls. flint does that several times as fast as numpy."""

    def __init__(self, matrix: acb_mat) -> None:
        self._matrix = matrix

    def __matmul__(self, stack: Array) -> Array:
        """Apply the matrix to the second of the three axes of `stack`."""
        leading, size, trailing = stack.shape
        columns = acb_mat(size, leading * trailing, stack.transpose(1, 0, 2).ravel().tolist())
        product = (self._matrix * columns).entries()
        return np.fromiter(product, object, len(product)).reshape(-1, leading, trailing).transpose(1, 0, 2)


def as_floats(balls: Any) -> tuple[Array, float]:
    """Return balls as complex floats, with a bound on their errors. A part that cannot be told from zero is zero."""
    parts = [part for ball in map(acb, balls) for part in (ball.real, ball.imag)]
    values = np.array([0.0 if part.contains(0) else float(part) for part in parts])
    radii = [max(float(part.rad()), sys.float_info.min) for part in parts if not part.is_exact()]
    return values.view(complex), 3 * max(radii, default=0.0)


def is_tiny(ball: Any, bound: float) -> bool:
    """Return whether a number is certainly not zero, and certainly below the `bound`."""
    return bool(not acb(ball).contains(0) and abs(acb(ball)) < bound)
