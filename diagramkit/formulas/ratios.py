"""This module has rational functions of the `variables`, whose denominators stay factored."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from diagramkit.formulas.variables import Number, Polynomial, Variables, conjugate, has_i, reduced, with_i_turned


class Factor:
    """A factor is an irreducible polynomial. Equal ones are one object, which a dictionary finds quickly."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self._powers = [polynomial**0]
        self._partner = with_i_turned(polynomial) if has_i(polynomial) else None
        self._norm = polynomial if self._partner is None else reduced(polynomial * self._partner)

    def __pow__(self, power: int) -> Polynomial:
        while len(self._powers) <= power:
            self._powers.append(reduced(self._powers[-1] * self.polynomial))
        return self._powers[power]

    def taken_from(self, multiple: Polynomial) -> Polynomial | None:
        """Return a reduced polynomial divided by this factor, or None if that leaves a remainder."""
        try:
            return (multiple if self._partner is None else reduced(multiple * self._partner)) / self._norm
        except DomainError:
            return None


Powers = dict[Factor, int]
_FACTORS: dict[tuple[fmpq_mpoly_ctx, str], Factor] = {}


def _factor(polynomial: Polynomial) -> Factor:
    """Return the one object that stands for an irreducible polynomial."""
    key = polynomial.context(), str(polynomial)
    if key not in _FACTORS:
        _FACTORS[key] = Factor(polynomial)
    return _FACTORS[key]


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
    """Tell whether a polynomial in several variables is irreducible with numbers in place of all but the first."""
    _, *others = (k for k, degree in enumerate(polynomial.degrees()) if degree > 0)
    numbers: Any = {k: 1009 + 404 * k for k in others}
    return bool(others) and [power for _, power in polynomial.subs(numbers).factor()[1]] == [1]


@dataclass(slots=True)
class Ratio:
    """A ratio is `top` over the product of the powers `below`. Neither is ever changed."""

    top: Polynomial
    below: Powers

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "Ratio") -> "Ratio":
        return total([(1, self), (1, other)])

    def __mul__(self, other: "Ratio | Polynomial | Number") -> "Ratio":
        if not self or not other:
            return ZERO
        if not isinstance(other, Ratio):
            return Ratio(self.top * other, self.below)
        below = dict(self.below)
        for factor, power in other.below.items():
            below[factor] = below.get(factor, 0) + power
        return Ratio(reduced(self.top * other.top), below)

    def __pow__(self, power: int) -> "Ratio":
        return Ratio(reduced(self.top**power), {factor: times * power for factor, times in self.below.items()})

    def __truediv__(self, other: "Ratio") -> "Ratio":
        quotient = self * inverse(other.top)
        for factor, power in other.below.items():
            quotient = (quotient * factor**power).cancelled([factor])
        return quotient.cancelled()

    def __reduce__(self) -> tuple[Any, ...]:
        """Send the polynomials to other processes as dictionaries, since flint's do not pickle."""
        below = [(factor.polynomial.to_dict(), power) for factor, power in self.below.items()]
        return _restored, (self.top.context().names(), self.top.to_dict(), below)

    def cancelled(self, suspects: Iterable[Factor] | None = None) -> "Ratio":
        """Cancel the `suspects` wherever they divide the numerator. By default all factors are tried."""
        top, below = reduced(self.top), dict(self.below)
        if top.is_zero():
            return ZERO
        for factor in self.below if suspects is None else suspects:
            while factor in below and (quotient := factor.taken_from(top)) is not None:
                top, below[factor] = quotient, below[factor] - 1
                if not below[factor]:
                    del below[factor]
        return Ratio(top, below)

    def mapped(self, substitution: Callable[[Polynomial], Polynomial]) -> "Ratio":
        """Return the ratio with a substitution made in the numerator and in the denominator."""
        if not self:
            return ZERO
        result = Ratio(reduced(substitution(reduced(self.top))), {})
        for factor, power in self.below.items():
            result *= inverse(substitution(factor.polynomial)) ** power
        return result.cancelled()

    def real_part(self) -> "Ratio":
        return (self + self.mapped(conjugate)) * fmpq(1, 2)


ZERO = Ratio(Variables().zero, {})
"""This zero serves with any variables, since sums and products never compute with it."""


def inverse(polynomial: Polynomial) -> Ratio:
    """Return 1 over a polynomial, which is factored here.

    A factor that has i is given a real leading coefficient, so that its multiples by complex numbers are one factor.
    """
    constant, factors = irreducible_factors(reduced(polynomial))
    result = Ratio(polynomial**0 / constant, {})
    for factor, power in factors:
        (*leading, is_imaginary), _ = next(iter(factor.terms()))
        if is_imaginary:
            turn = factor[(*leading, 0)] - factor[(*leading, 1)] * factor.context().gens()[-1]
            result *= (inverse(factor * turn) * turn) ** power
        else:
            result *= Ratio(factor**0, {_factor(factor): power})
    return result


def common_denominator(ratios: Iterable[Ratio]) -> Powers:
    """Return the least common multiple of the denominators."""
    below: Powers = {}
    for ratio in ratios:
        for factor, power in ratio.below.items():
            if power > below.get(factor, 0):
                below[factor] = power
    return below


def missing_from(own: Powers, below: Powers) -> Polynomial | None:
    """Return what a denominator lacks of its multiple `below`, or None if it lacks nothing."""
    missing = None
    for factor, power in below.items():
        if more := power - own.get(factor, 0):
            missing = factor**more if missing is None else reduced(missing * factor**more)
    return missing


def total(terms: Iterable[tuple[Polynomial | Number, Ratio]]) -> Ratio:
    """Return the sum of coefficient times ratio. A factor can cancel only if several terms have its highest power."""
    terms = [(coefficient, ratio) for coefficient, ratio in terms if ratio]
    if len(terms) < 2:
        return terms[0][1] * terms[0][0] if terms else ZERO
    below = common_denominator(ratio for _, ratio in terms)
    tops = []
    for coefficient, ratio in terms:
        missing = missing_from(ratio.below, below)
        tops.append(ratio.top * (coefficient if missing is None else missing * coefficient))
    shared = [f for f, power in below.items() if sum(ratio.below.get(f) == power for _, ratio in terms) > 1]
    return Ratio(sum(tops[1:], tops[0]), below).cancelled(shared)


def _restored(names: tuple[str, ...], top: Any, below: list[tuple[Any, int]]) -> Ratio:
    """Build a ratio from what `Ratio.__reduce__` has sent."""
    ring = fmpq_mpoly_ctx.get(names, "lex")
    return Ratio(ring.from_dict(top), {_factor(ring.from_dict(terms)): power for terms, power in below})
