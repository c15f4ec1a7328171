"""This module has rational functions with rational coefficients, whose denominators stay factored.

Each frequency is held times i: the variable `detuning` stands for iδ, and so on. All coefficients are then real, and
the complex conjugate changes the sign of these variables. `writing` takes the factors of i out again.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

Polynomial = fmpq_mpoly
Number = fmpq | int


def ring(omegas: Sequence[str] = ()) -> fmpq_mpoly_ctx:
    """Return the ring of polynomials in ν, some further frequencies, the drive and the detuning.

    A polynomial is written in powers of its first variable, and its coefficients in those of the next.
    """
    return fmpq_mpoly_ctx.get(("nu", *omegas, "rabi", "s", "detuning"), "lex")


RING = ring()
NU, RABI, SATURATION, DETUNING = RING.gens()


def rational(number: Fraction) -> fmpq:
    """Return a fraction as flint's kind of number."""
    return fmpq(number.numerator, number.denominator)


def conjugate(polynomial: Polynomial) -> Polynomial:
    """Return the complex conjugate, in which every variable but s changes its sign."""
    variables = polynomial.context()
    return polynomial.compose(*(v if str(v) == "s" else -v for v in variables.gens()))


def at_detuning(polynomial: Polynomial, detuning: Fraction | None) -> Polynomial:
    """Replace (iδ)² by its value, if the detuning is fixed. A single iδ stays, since it is not rational."""
    if detuning is None:
        return polynomial
    return polynomial % vanishing_at(polynomial.context(), detuning)


def vanishing_at(variables: fmpq_mpoly_ctx, detuning: Fraction) -> Polynomial:
    """Return the simplest polynomial in iδ that is zero at this detuning."""
    variable = variables.gens()[-1]
    return variable**2 + rational(detuning) ** 2 if detuning else variable


class Factor:
    """A factor is an irreducible polynomial. Equal ones are one object, which a dictionary finds quickly."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self._powers = [polynomial**0]

    def __pow__(self, power: int) -> Polynomial:
        while len(self._powers) <= power:
            self._powers.append(self._powers[-1] * self.polynomial)
        return self._powers[power]


Powers = dict[Factor, int]
_FACTORS: dict[tuple[fmpq_mpoly_ctx, str], Factor] = {}


def factored(polynomial: Polynomial) -> tuple[fmpq, Powers]:
    """Return the constant of a polynomial, and the power of each of its factors."""
    constant, factors = irreducible_factors(polynomial)
    return constant, {_FACTORS.setdefault((f.context(), str(f)), Factor(f)): power for f, power in factors}


def irreducible_factors(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """Return the constant of a polynomial, and its irreducible factors with their powers.

    flint can take minutes to find that a long polynomial is irreducible. In one variable that shows at once.
    """
    constant, parts = polynomial.factor_squarefree()
    factors = []
    for part, power in parts:
        unit, pieces = (fmpq(1), [(part, 1)]) if len(part) > 100 and _stays_irreducible(part) else part.factor()
        constant *= unit**power
        factors += [(piece, int(power * times)) for piece, times in pieces]
    return constant, factors


def _stays_irreducible(polynomial: Polynomial) -> bool:
    """Tell whether a polynomial is irreducible with numbers in place of all its variables but the first."""
    _, *others = (k for k, degree in enumerate(polynomial.degrees()) if degree > 0)
    numbers: Any = {k: 1009 + 404 * k for k in others}
    return [power for _, power in polynomial.subs(numbers).factor()[1]] == [1]


@dataclass(slots=True)
class Ratio:
    """A ratio is `top` over the product of the powers `below`. Neither is ever changed."""

    top: Polynomial
    below: Powers

    @classmethod
    def of(cls, top: Polynomial, *divisors: Polynomial) -> "Ratio":
        """Return `top` over the product of the divisors, which are factored here."""
        result = cls(top, {})
        for constant, powers in map(factored, divisors):
            result *= cls(top**0 / constant, powers)
        return result

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "Ratio") -> "Ratio":
        return total([(1, self), (1, other)]) if other else self

    def __mul__(self, other: "Ratio | Polynomial | Number") -> "Ratio":
        if not isinstance(other, Ratio):
            return Ratio(self.top * other, self.below)
        below = dict(self.below)
        for factor, power in other.below.items():
            below[factor] = below.get(factor, 0) + power
        return Ratio(self.top * other.top, below)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        quotient = self * Ratio.of(other.top**0, other.top)
        for factor, power in other.below.items():
            quotient = (quotient * factor**power).cancelled([factor])
        return quotient.cancelled()

    def __reduce__(self) -> tuple[Any, ...]:
        """Send the polynomials to other processes as dictionaries, since flint's do not pickle."""
        return _restored, (self.top.to_dict(), [(f.polynomial.to_dict(), power) for f, power in self.below.items()])

    def cancelled(self, suspects: Iterable[Factor] | None = None) -> "Ratio":
        """Cancel the `suspects` wherever they divide the numerator. By default all factors are tried."""
        if not self:
            return Ratio(self.top, {})
        top, below = self.top, dict(self.below)
        for factor in self.below if suspects is None else suspects:
            with suppress(DomainError):  # The division has left a remainder.
                while factor in below:
                    top, below[factor] = top / factor.polynomial, below[factor] - 1
                    if not below[factor]:
                        del below[factor]
        return Ratio(top, below)

    def mapped(self, substitution: Callable[[Polynomial], Polynomial]) -> "Ratio":
        """Return the ratio with a substitution made in the numerator and in the denominator."""
        result = Ratio(substitution(self.top), {})
        for factor, power in self.below.items():
            constant, powers = factored(substitution(factor.polynomial))
            result *= Ratio(result.top**0 / constant**power, {new: k * power for new, k in powers.items()})
        return result.cancelled()

    def real_part(self) -> "Ratio":
        return (self + self.mapped(conjugate)) * fmpq(1, 2)


ZERO, ONE = Ratio(RING.constant(0), {}), Ratio(RING.constant(1), {})


def common_denominator(ratios: Iterable[Ratio]) -> Powers:
    """Return the least common multiple of the denominators."""
    below: Powers = {}
    for ratio in ratios:
        for factor, power in ratio.below.items():
            if power > below.get(factor, 0):
                below[factor] = power
    return below


def numerator_over(ratio: Ratio, below: Powers) -> Polynomial:
    """Return what the numerator becomes over a multiple of the denominator."""
    missing = None
    for factor, power in below.items():
        if more := power - ratio.below.get(factor, 0):
            missing = factor**more if missing is None else missing * factor**more
    return ratio.top if missing is None else ratio.top * missing


def total(terms: Iterable[tuple[Polynomial | Number, Ratio]]) -> Ratio:
    """Return the sum of coefficient times ratio. A factor can cancel only if several terms have its highest power."""
    terms = [(coefficient, ratio) for coefficient, ratio in terms if ratio]
    if len(terms) < 2:
        return terms[0][1] * terms[0][0] if terms else ZERO
    below = common_denominator(ratio for _, ratio in terms)
    first, *others = (numerator_over(ratio, below) * coefficient for coefficient, ratio in terms)
    shared = [f for f, power in below.items() if sum(ratio.below.get(f) == power for _, ratio in terms) > 1]
    return Ratio(sum(others, first), below).cancelled(shared)


def _restored(top: Any, below: list[tuple[Any, int]]) -> Ratio:
    """Build a ratio from what `Ratio.__reduce__` has sent."""
    powers: Powers = {}
    for terms, power in below:
        _, factors = factored(RING.from_dict(terms))
        powers |= dict.fromkeys(factors, power)
    return Ratio(RING.from_dict(top), powers)
