"""This module writes the factors, widths and curves of reports with no digit beyond their error."""

import math
from collections.abc import Callable, Collection, Iterable

from diagramkit.export.digits import MAX_DIGITS, last_place, scientific

MISSED = "NOT CONVERGED"
"""This marks a result that has missed its tolerance."""


def factor(value: float | None, error: float | None) -> str:
    """Write an enhancement factor, or a dash if it is undefined or its error has no bound."""
    if value is None or error is None:
        return "-"
    decimals = min(MAX_DIGITS - 1, -last_place(value, error))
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
