"""This module writes numbers with no digit beyond their error."""

import math
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal

MAX_DIGITS = 7
MISSED = "NOT CONVERGED"
"""This marks a result that has missed its tolerance."""


def scientific(value: complex, error: float, exponent: int = 0) -> str:
    """Write value times 10**exponent, with a last digit that is worth at least the error.

    So a value below its error reads like 0e-08. A value above its error always keeps its first digit.
    """
    if isinstance(value, complex):
        imaginary = scientific(abs(value.imag), error, exponent)
        return f"{scientific(value.real, error, exponent)}{'-' if value.imag < 0 else '+'}{imaginary}i"
    if not value and not error:
        return "0"
    exact = Decimal(value)
    last = max(_last_place(value, error), exact.adjusted() - MAX_DIGITS + 1) if value else _place(error)
    digits = str(abs(round(exact.scaleb(-last))))
    mantissa = f"{digits[0]}.{digits[1:MAX_DIGITS]}".removesuffix(".")
    return f"{'-' if value < 0 and digits != '0' else ''}{mantissa}e{last + len(digits) - 1 + exponent:+03}"


def factor(value: float | None, error: float | None) -> str:
    """Write an enhancement factor, or a dash if it is undefined or its error has no bound."""
    if value is None or error is None:
        return "-"
    decimals = min(MAX_DIGITS - 1, -_last_place(value, error))
    fixed = decimals >= 0 and abs(value) < 1e6 and not error < abs(value) < 10.0**-decimals
    return f"{value:.{decimals}f}" if fixed else scientific(value, error)


def plus_minus(value: float | None, error: float | None) -> str:
    """Write a factor and its error, both to the digit in which the error begins."""
    if value is None or error is None or not 1e-6 <= error < 1:
        return factor(value, error)
    decimals = -math.floor(math.log10(float(f"{error:.0e}")))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def width(value: float, error: float) -> str:
    """Write the width of a cone. It is never zero, so a rough one keeps two digits and has its error beside them."""
    return f"{value:.2g} ± {error:.1g}" if error > value / 10 else factor(value, error)


def column(written: Callable[[float, float], str], values: Collection[float], error: float) -> list[str]:
    """Write the values of a curve. If rows would read alike, they also get the digit in which the error begins."""
    return told_apart(values, ([written(value, unit) for value in values] for unit in (error, error / 10)))


def relative_error(error: float, *, missed: bool) -> str:
    """Write an error to one digit, with the mark if it has missed its tolerance."""
    return f"{error:.0e} {MISSED}" if missed else f"{error:.0e}"


def marked(title: str, *, missed: bool) -> str:
    """Return the title of a table, with the mark if its numbers have missed their tolerance."""
    return f"{title}, {MISSED}" if missed else title


def told_apart(values: Collection[float], versions: Iterable[list[str]]) -> list[str]:
    """Return the first version of the texts in which different values differ, or else the last."""
    for texts in versions:
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _last_place(value: float, error: float) -> int:
    """Return the power of ten of the last digit to print."""
    return min(_place(error), Decimal(value).adjusted()) if abs(value) > error else _place(error)


def _place(error: float) -> int:
    """Return the least power of ten that is at least the error."""
    return math.ceil(math.log10(error or math.ulp(0)))
