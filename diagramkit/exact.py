"""Calculations with more digits than a float has share this reading of floats, and this hold on flint's precision."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import ctx

_LAST_DIGITS = 1e-15
"""A float that is this near to a simple number has been rounded from it."""
_PRECISION_IN_USE = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with so many bits. flint has one precision for the whole process, so threads take turns."""
    with _PRECISION_IN_USE, ctx.workprec(bits):
        yield


def simple_fraction(value: float, largest_denominator: int = 10_000) -> Fraction | None:
    """Return the short decimal or the small fraction that a float was rounded from, if there is one."""
    for guess in (Fraction(f"{value:.11e}"), Fraction(value).limit_denominator(largest_denominator)):
        if math.isclose(guess, value, rel_tol=_LAST_DIGITS):
            return guess
    return None
