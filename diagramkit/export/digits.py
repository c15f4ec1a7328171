"""This module writes a number with no digit beyond its error."""

import math
from decimal import Decimal

MAX_DIGITS = 7


def scientific(value: complex, error: float, exponent: int = 0, *, most: int = MAX_DIGITS) -> str:
    """Write value times 10**exponent in at `most` so many digits, the last of which is worth at least the error.

    So a value below its error reads like 0e-08. A value above its error always keeps its first digit.
    """
    if isinstance(value, complex):
        real, imaginary = (scientific(part, error, exponent, most=most) for part in (value.real, abs(value.imag)))
        return f"{real}{'-' if value.imag < 0 else '+'}{imaginary}i"
    if not value and not error:
        return "0"
    exact = Decimal(value)
    last = max(last_place(value, error), exact.adjusted() - most + 1) if value else _place(error)
    digits = str(abs(round(exact.scaleb(-last))))
    mantissa = f"{digits[0]}.{digits[1:most]}".removesuffix(".")
    return f"{'-' if value < 0 and digits != '0' else ''}{mantissa}e{last + len(digits) - 1 + exponent:+03}"


def last_place(value: float, error: float) -> int:
    """Return the power of ten of the last digit to print."""
    return min(_place(error), Decimal(value).adjusted()) if abs(value) > error else _place(error)


def _place(error: float) -> int:
    """Return the least power of ten that is at least the error."""
    return math.ceil(math.log10(error or math.ulp(0)))
