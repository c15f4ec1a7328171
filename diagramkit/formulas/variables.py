"""This module has the polynomials of which formulas are made, with rational coefficients.

Each frequency is held times i, as it stands in the equations of motion: the variable `i*detuning` is iδ, and so on.
The equations of most atoms are then real, and the complex conjugate changes the sign of these variables. Where a
frequency is a fixed number, or a matrix is complex, the last variable serves as i itself, and `reduced` puts -1 for its
square. `writing` takes the factors of i out again.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Polynomial = fmpq_mpoly
Number = fmpq | int

TIMES_I = "i*"
"""The name of a variable starts so if it is held times i."""
UNIT = TIMES_I + "1"


class Variables:
    """These are ν, some further frequencies `omegas`, the drive, an atom's own `symbols`, the detuning and i.

    A polynomial is written in powers of its first variable, and its coefficients in those of the next.
    """

    def __init__(self, omegas: Sequence[str] = (), symbols: Sequence[str] = ()) -> None:
        frequencies = [TIMES_I + name for name in ("nu", *omegas, "rabi")]
        self.ring = fmpq_mpoly_ctx.get((*frequencies, "s", *symbols, TIMES_I + "detuning", UNIT), "lex")
        self._by_name = dict(zip(map(plain_name, self.ring.names()), self.ring.gens(), strict=True))
        self.nu, self.rabi, self.s, self.detuning, self.i = (self[n] for n in ("nu", "rabi", "s", "detuning", "1"))
        self.zero, self.one = self.ring.constant(0), self.ring.constant(1)

    def __getitem__(self, name: str) -> Polynomial:
        return self._by_name[name]

    def number(self, real: Fraction | int, imaginary: Fraction | int = 0) -> Polynomial:
        """Return a complex number as a polynomial."""
        return self.one * rational(real) + self.i * rational(imaginary)


def plain_name(name: str) -> str:
    """Return the name of a variable as formulas show it."""
    return name.removeprefix(TIMES_I)


def rational(number: Fraction | int) -> fmpq:
    """Return a fraction as flint's kind of number."""
    return fmpq(number.numerator, number.denominator)


def reduced(polynomial: Polynomial) -> Polynomial:
    """Put -1 for i², so that equal values have equal polynomials."""
    return polynomial % _one_plus_i_squared(polynomial.context()) if polynomial.degrees()[-1] > 1 else polynomial


@cache
def _one_plus_i_squared(ring: fmpq_mpoly_ctx) -> Polynomial:
    return 1 + ring.gens()[-1] ** 2


def has_i(polynomial: Polynomial) -> bool:
    """Tell whether a polynomial has the variable i."""
    return bool(polynomial.degrees()[-1] > 0)


def conjugate(polynomial: Polynomial) -> Polynomial:
    """Return the complex conjugate, in which every variable that is held times i changes its sign."""
    return polynomial.compose(*(-v if str(v).startswith(TIMES_I) else v for v in polynomial.context().gens()))


def with_i_turned(polynomial: Polynomial) -> Polynomial:
    """Return a reduced polynomial with -i for i. Its product with the polynomial itself has no i."""
    without: Any = {UNIT: 0}
    return 2 * polynomial.subs(without) - polynomial


def substituted(polynomial: Polynomial, variable: Polynomial, value: Polynomial) -> Polynomial:
    """Return a polynomial with a value in place of one variable."""
    return polynomial.compose(*(value if v == variable else v for v in polynomial.context().gens()))


def coefficients(polynomial: Polynomial, variable: Polynomial) -> list[Polynomial]:
    """Return the coefficient of each power of a variable, from the lowest up."""
    found = []
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, variable)
        found.append(remainder)
    return found
