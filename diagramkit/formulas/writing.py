"""This module writes a rational function as text that Python and sympy read, factored as in Eq. (42) of the paper.

The factors are found while each frequency still has its i. A line then shows as two conjugate factors, whose product is
written as a sum of squares, such as 1 + (δ + ν)².
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import gcd, lcm
from typing import Any, NamedTuple

from flint import fmpq

from diagramkit.formulas.ratios import Ratio, irreducible_factors
from diagramkit.formulas.variables import TIMES_I, Polynomial, plain_name, reduced

_SHORT = 16
"""A coefficient with more terms is not searched for single factors, which takes long and shortens little."""


class _Complex(NamedTuple):
    """This is a complex polynomial in the real frequencies."""

    real: Polynomial
    imaginary: Polynomial

    def times(self, other: "_Complex", power: int = 1) -> "_Complex":
        """Multiply by a power of `other`, which has to be a number if the power is negative."""
        (a, b), (c, d) = self, other
        if power < 0:
            c, d = c / (c * c + d * d), -d / (c * c + d * d)
        for _ in range(abs(power)):
            a, b = a * c - b * d, a * d + b * c
        return _Complex(a, b)


class _Product:
    """This collects a complex number times powers of real and of complex polynomials, each under its text.

    Unless it is `thorough`, it finds only the factors that stand more than once.
    """

    def __init__(self, number: _Complex, *, thorough: bool = True) -> None:
        self._number, self._thorough = number, thorough
        self._powers: Counter[str] = Counter()
        self._variables: dict[str, list[bool]] = {}
        self._complex: dict[str, _Complex] = {}

    def multiply(self, factor: _Complex, power: int) -> None:
        """Multiply by a power of a polynomial, whose numbers and real factors are split off."""
        real, imaginary = factor
        if real.is_constant() and imaginary.is_constant():
            self._number = self._number.times(factor, power)
        elif real.is_zero():
            self._number = self._number.times(_Complex(real, real + 1), power)
            self._multiply_real(imaginary, power)
        elif imaginary.is_zero():
            self._multiply_real(real, power)
        else:
            common = real.gcd(imaginary)
            common *= _content(real / common, imaginary / common)
            self._multiply_real(common, power)
            self._multiply_complex(_Complex(real / common, imaginary / common), power)

    def text(self, times: Sequence[str] = (), over: str = "") -> str:
        """Write the product, with the names `times` in its numerator and the name `over` in its denominator."""
        self._pair_conjugates()
        size = _content(*(part for part in self._number if not part.is_zero()))
        unit = _complex_text(_Complex(*(part / size for part in self._number)))
        above = [text for text in (str(abs(size.p)), unit) if text != "1"]
        below = [] if size.q == 1 else [str(size.q)]
        if over:
            below.append(over)
        for text in sorted(self._powers, key=lambda text: (text[0] == "(", self._variables[text], len(text), text)):
            power = self._powers[text]
            if power > 0:
                above.append(_power_text(text, power))
            elif power < 0:
                below.append(_power_text(text, -power))
        above += times
        sign, numerator = "-" if size < 0 else "", "*".join(above) or "1"
        if not below:
            return sign + numerator
        denominator = below[0] if len(below) == 1 else f"({'*'.join(below)})"
        return f"{sign}{numerator}/{denominator}"

    def _multiply_real(self, polynomial: Polynomial, power: int, squares: _Complex | None = None) -> None:
        """Multiply by a power of a real polynomial, which may be the sum of the `squares` of two parts."""
        constant, factors = irreducible_factors(polynomial) if self._thorough else polynomial.factor_squarefree()
        for factor, times in factors:
            sign = 1 if factor.coeffs()[-1] > 0 else -1
            constant *= sign**times
            if squares and factor == polynomial * sign:
                text = "(" + " + ".join(sorted(map(_square_text, squares), key=len)) + ")"
            else:
                text = _sum_text(factor * sign) if len(factor) == 1 else f"({_sum_text(factor * sign)})"
            self._add(text, factor, power * int(times))
        self._number = _Complex(*(part * constant**power for part in self._number))

    def _multiply_complex(self, factor: _Complex, power: int) -> None:
        if all(part.is_constant() for part in factor):
            self._number = self._number.times(factor, power)
        else:
            text = _complex_text(factor)
            self._complex[text] = factor
            self._add(text, factor.real + factor.imaginary, power)

    def _pair_conjugates(self) -> None:
        """Replace each pair of conjugate factors by its sum of squares."""
        for text, (real, imaginary) in self._complex.items():
            partner = _complex_text(_Complex(real, -imaginary))
            if self._powers[text] * self._powers[partner] > 0:
                shared = min(self._powers[text], self._powers[partner], key=abs)
                self._powers.subtract({text: shared, partner: shared})
                self._multiply_real(real**2 + imaginary**2, shared, _Complex(real, imaginary))

    def _add(self, text: str, polynomial: Polynomial, power: int) -> None:
        """Enter a power of a factor with its variables, by which those with ν will come last, as in the paper."""
        self._powers[text] += power
        self._variables[text] = [degree > 0 for degree in polynomial.degrees()]


def written(ratio: Ratio, *, turns: int = 0, times: Sequence[str] = (), over: str = "") -> str:
    """Write a ratio.

    It gets `turns` factors of i, the names `times` in its numerator, and the name `over` in its denominator.
    """
    if not ratio:
        return "0"
    one = ratio.top**0
    constant, above = irreducible_factors(reduced(ratio.top))
    product = _Product(_Complex(one * constant, one * 0).times(_Complex(one * 0, one), turns))
    for factor, power in (*above, *((factor.polynomial, -power) for factor, power in ratio.below.items())):
        product.multiply(_with_real_frequencies(factor), power)
    return product.text(times, over)


def added(terms: Iterable[str]) -> str:
    """Write the sum of some texts."""
    first, *others = [term for term in terms if term != "0"] or ["0"]
    return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in others)


def _with_real_frequencies(polynomial: Polynomial) -> _Complex:
    """Take the factor i out of each variable that has one, in a polynomial that has no i²."""
    variables = polynomial.context()
    real: dict[Any, fmpq] = {}
    imaginary: dict[Any, fmpq] = {}
    with_i = [k for k, name in enumerate(variables.names()) if name.startswith(TIMES_I)]
    for powers, coefficient in polynomial.terms():
        turns = int(sum(powers[k] for k in with_i))
        part = imaginary if turns % 2 else real
        part[*powers[:-1], 0] = coefficient if turns % 4 < 2 else -coefficient
    return _Complex(*map(variables.from_dict, (real, imaginary)))


def _content(*polynomials: Polynomial) -> fmpq:
    """Return the divisor that leaves coprime whole coefficients, and the first polynomial's lowest term positive."""
    coefficients = [coefficient for polynomial in polynomials for coefficient in polynomial.coeffs()]
    size = fmpq(gcd(*(int(c.p) for c in coefficients)), lcm(*(int(c.q) for c in coefficients)))
    return size if polynomials[0].coeffs()[-1] > 0 else -size


def _sum_text(polynomial: Polynomial) -> str:
    """Write a polynomial in rising powers of its first variable, each with a factored coefficient."""
    if polynomial.is_constant():
        return str(polynomial)
    variables = polynomial.context()
    first = next(k for k, degree in enumerate(polynomial.degrees()) if degree > 0)
    by_power: dict[int, dict[Any, fmpq]] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        by_power[int(powers[first])][*powers[:first], 0, *powers[first + 1 :]] = coefficient
    texts = []
    for power, terms in sorted(by_power.items()):
        text = _product_text(variables.from_dict(terms))
        if power:
            name = _power_text(plain_name(variables.names()[first]), power)
            text = text.removesuffix("1") + name if text in ("1", "-1") else f"{text}*{name}"
        elif _is_bracket(text):
            text = _sum_text(variables.from_dict(terms))
        texts.append(text)
    return added(texts)


def _power_text(base: str, power: int) -> str:
    return base if power == 1 else f"{base}**{power}"


def _product_text(polynomial: Polynomial) -> str:
    """Write a real polynomial as the product of its factors."""
    product = _Product(_Complex(polynomial**0, polynomial * 0), thorough=len(polynomial) <= _SHORT)
    product.multiply(_Complex(polynomial, polynomial * 0), 1)
    return product.text()


def _square_text(polynomial: Polynomial) -> str:
    return _product_text(polynomial**2)


def _complex_text(number: _Complex) -> str:
    """Write a complex polynomial, in brackets if it has both parts."""
    real, imaginary = number
    if imaginary.is_zero():
        return _sum_text(real)
    sign, whole, rest = re.split(r"^(-?)(\d*)\*?", _product_text(imaginary))[1:]
    turned = sign + "*".join(factor for factor in (whole, "I", rest) if factor not in ("", "1"))
    return turned if real.is_zero() else f"({added([_sum_text(real), turned])})"


def _is_bracket(text: str) -> bool:
    """Tell whether a text is one sum in brackets, with no factor beside it but a sign."""
    text, depth = text.removeprefix("-"), 0
    for place, character in enumerate(text):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if not depth:
            return 0 < place == len(text) - 1
    return False
