"""This module puts numbers into a formula, and keeps the digits that its terms cancel.

It computes in balls, each a midpoint with a bound on its error, and takes more bits until the result fills a float.
"""

import cmath
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from numbers import Complex, Rational
from operator import add, mul
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from diagramkit.errors import InputError, quoted
from diagramkit.exact import precision
from diagramkit.formulas.syntax import Sum, root_of
from diagramkit.quantities import as_array, split_quantity

_BITS = (128, 512, 2048, 1 << 13, 1 << 15, 1 << 17)
"""These precisions are tried in turn."""
_WANTED = 56
"""A result has so many good bits, unless it is below the smallest float."""
_AT_ONCE = 4096
"""So many points are evaluated together. Each step of a formula is held for all of them."""

Steps = Sequence[tuple[str, Sum]]
"""Each step has a name, by which later ones may use it. The last one is the result."""


def values_at(steps: Steps, given: Mapping[str, Any], *, is_complex: bool) -> Any:
    """Return the value of a formula as a number, or as an array if some of the `given` values are arrays."""
    arrays = [checked(name, value) for name, value in given.items()]
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(given, arrays, strict=True))
        raise InputError(f"these arrays do not broadcast to one shape: {shapes}.") from None
    is_complex = is_complex or any(x.imag for array in arrays for x in array.flat)
    columns = [array.ravel() if array.size == 1 else np.broadcast_to(array, shape).ravel() for array in arrays]
    values = np.zeros(shape, complex if is_complex else float)
    for start in range(0, values.size, _AT_ONCE):
        places = np.arange(start, min(start + _AT_ONCE, values.size))
        for bits in _BITS:
            at = {
                name: column[places % len(column)][: len(column)] for name, column in zip(given, columns, strict=True)
            }
            with precision(bits):
                balls = np.broadcast_to(_in_balls(steps, at, _ball if is_complex else _real_ball), len(places))
                are_good = np.array([_is_good(ball) for ball in balls])
            values.flat[places[are_good]] = [(complex if is_complex else float)(ball) for ball in balls[are_good]]
            places = places[~are_good]
            if not len(places):
                break
        else:
            point = ", ".join(
                f"{name} = {column[places[0] % len(column)]}" for name, column in zip(given, columns, strict=True)
            )
            raise InputError(f"the formula has a pole at {point}.")
    return values if shape else values.item()


def checked(name: str, given: Any) -> Any:
    """Return an array of Python's numbers. Whole numbers and fractions stay exact."""
    if split_quantity(given)[1]:
        raise InputError(f"{name}: a formula takes bare numbers in units of gamma, got {quoted(given)}.")
    try:
        array = np.array(given if isinstance(given, Complex | list | tuple) else as_array(given), object)
    except ValueError:
        array = np.array(None)
    if not all(isinstance(x, Rational) or (isinstance(x, Complex) and cmath.isfinite(x)) for x in array.flat):
        raise InputError(f"{name}: a finite number or an array of them is needed, got {quoted(given)}.")
    return np.array(list(map(_plain, array.flat)), object).reshape(array.shape)


def _plain(number: Complex) -> Fraction | complex:
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return complex(number) if complex(number).imag else complex(number).real


def _real_ball(number: Any) -> Any:
    return arb(fmpq(number.numerator, number.denominator) if isinstance(number, Fraction | int) else number)


def _ball(number: Any) -> Any:
    return acb(number if isinstance(number, complex) else _real_ball(number))


def _is_good(ball: Any) -> bool:
    """Tell whether a ball fixes a float."""
    return bool(ball.is_finite() and (ball.rel_accuracy_bits() >= _WANTED or abs(ball) < arb(2) ** -1080))


def _in_balls(steps: Steps, given: Mapping[str, Any], ball: Callable[[Any], Any]) -> Any:
    """Evaluate the steps on arrays of balls, at the precision that is in force."""
    known: dict[str, Any] = {name: np.array(list(map(ball, column)), object) for name, column in given.items()}
    known |= {"pi": np.array([arb.pi()], object), "I": np.array([acb(0, 1)], object)}

    def value(base: Sum | str) -> Any:
        if not isinstance(base, str):
            terms = ((sign, reduce(mul, (raised(*factor) for factor in factors))) for sign, factors in base)
            return reduce(add, (term if sign > 0 else -term for sign, term in terms))
        if base not in known:
            # `int` alone refuses more than 4,300 digits.
            known[base] = np.array([ball(root).sqrt() if (root := root_of(base)) else ball(int(Decimal(base)))], object)
        return known[base]

    def raised(base: Sum | str, power: int) -> Any:
        if not isinstance(base, str) or power == 1:
            return value(base) if power == 1 else value(base) ** power
        if (name := f"{base}**{power}") not in known:
            known[name] = value(base) ** power
        return known[name]

    for name, step in steps:
        known[name] = value(step)
    return known[name]
