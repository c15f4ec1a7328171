"""This module makes an atom's operators rational, although their entries may be square roots.

Clebsch-Gordan coefficients, and the amplitudes of jumps, are square roots of fractions. But no mean changes if each
level k is given the length √metric[k], and for the right metric all entries are fractions. The adjoint of an operator
is then no longer its conjugate transpose alone.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import isqrt, prod
from typing import Any, NamedTuple

from flint import fmpz

from diagramkit.errors import InputError
from diagramkit.exact import simple_fraction
from diagramkit.formulas.variables import Polynomial, Variables, rational, with_i_turned

ADVICE = "Round it to a decimal, or use `spectrum()` for numbers."


class Surd(NamedTuple):
    """The real and the imaginary part of a surd are square roots of fractions. Each is held as x |x|."""

    real: Fraction
    imaginary: Fraction = Fraction(0)

    @property
    def square(self) -> Fraction:
        """This is the square of one part that is not zero."""
        return abs(self.real or self.imaginary)


Surds = Mapping[tuple[int, int], Surd]
Operator = dict[tuple[int, int], Polynomial]
"""An operator has its entries that are not zero, by row and column."""


def exact_number(name: str, value: float) -> Fraction:
    """Return the decimal that was typed, or the fraction that two decimals with a unit have given."""
    found = simple_fraction(value, 10**6)
    if found is None and float(f"{value:.13e}") == value:
        found = Fraction(f"{value:.13e}")
    if found is None:
        raise InputError(f"{name}: a formula needs exact numbers, and {value!r} gamma is no simple fraction. {ADVICE}")
    return found


def surds_of(name: str, matrix: Any) -> Surds:
    """Read a matrix of floats as the fractions, or the square roots of fractions, that they were rounded from."""

    def signed_square(value: float) -> Fraction:
        if (simple := simple_fraction(value)) is not None:
            return simple * abs(simple)
        if square := simple_fraction(value * abs(value)):
            return square
        raise InputError(
            f"{name}: a formula needs exact numbers, and the entry {value!r} is neither a simple fraction nor the "
            f"square root of one. {ADVICE}"
        )

    entries = ((row, column, complex(entry)) for row, line in enumerate(matrix) for column, entry in enumerate(line))
    return {(row, column): Surd(signed_square(z.real), signed_square(z.imag)) for row, column, z in entries if z}


class Metric:
    """A metric gives each level the length that makes the entries of some `couplings` rational, where one can."""

    def __init__(self, levels: int, couplings: Iterable[Surds], variables: Variables) -> None:
        self._variables = variables
        neighbours: list[list[tuple[int, Fraction]]] = [[] for _ in range(levels)]
        for coupling in couplings:
            for (row, column), entry in coupling.items():
                neighbours[row].append((column, entry.square))
                neighbours[column].append((row, entry.square))
        self._squares: dict[int, int] = {}
        for start in range(levels):
            self._squares.setdefault(start, 1)
            reached = [start]
            for level in reached:  # The list grows as further levels are reached.
                for other, square in neighbours[level]:
                    if other not in self._squares:
                        self._squares[other] = without_squares(self._squares[level] * square)
                        reached.append(other)

    def operator(self, name: str, entries: Surds, times: Fraction = Fraction(1)) -> Operator:
        """Return an operator between levels of these lengths, multiplied by the square root of `times`."""
        found = {}
        for (row, column), entry in entries.items():
            parts = [_root(part * times * self._squares[row] / self._squares[column]) for part in entry]
            if parts[0] is None or parts[1] is None:
                raise InputError(
                    f"{name}: a formula needs exact numbers, and the square root in the entry [{row}, {column}] does "
                    f"not cancel against others. {ADVICE}"
                )
            found[row, column] = self._variables.number(parts[0], parts[1])
        return found

    def jump(self, name: str, entries: Surds) -> tuple[Fraction, Operator]:
        """Return a jump as a rate and an operator. The square root that all its entries share goes into that rate."""
        if not entries:
            return Fraction(0), {}
        (row, column), first = next(iter(entries.items()))
        rate = first.square * self._squares[row] / self._squares[column]
        return rate, self.operator(name, entries, 1 / rate)

    def adjoint(self, operator: Operator) -> Operator:
        return {
            (column, row): with_i_turned(entry) * rational(Fraction(self._squares[column], self._squares[row]))
            for (row, column), entry in operator.items()
        }


def without_squares(number: Fraction) -> int:
    """Return the least whole number whose square root is a rational multiple of that of a positive fraction."""
    return prod(int(prime) for prime, power in fmpz(number.numerator * number.denominator).factor() if power % 2)


def square_root(square: Fraction) -> Fraction:
    """Return the root of a fraction that is a square."""
    return Fraction(isqrt(square.numerator), isqrt(square.denominator))


def _root(signed_square: Fraction) -> Fraction | None:
    """Return x from x |x|, or None if it is not rational."""
    root = square_root(abs(signed_square))
    if root**2 != abs(signed_square):
        return None
    return root if signed_square > 0 else -root
