"""This module reads numbers as other libraries hand them over: quantities, parameters of a fit, and array scalars."""

import math
from contextlib import suppress
from numbers import Complex, Real
from typing import Any, SupportsFloat, SupportsIndex


def split_quantity(given: Any) -> tuple[Any, str]:
    """Return the magnitude and the unit of a quantity of pint or astropy.

    The unit is empty for a pure ratio, and for anything that is no quantity.
    """
    if _is_of_pint(given):
        if getattr(given, "unitless", False):
            return given.m_as("dimensionless"), ""
        return given.magnitude, f"{given.units:~}"
    if _is_of_astropy(given):
        return (given.to_value(""), "") if given.unit.is_equivalent("") else (given.value, str(given.unit))
    return given, ""


def is_quantity(given: Any) -> bool:
    """Return whether this is a quantity of pint or astropy, even one whose units cancel."""
    return _is_of_pint(given) or _is_of_astropy(given)


def si_unit(given: Any) -> tuple[float, str]:
    """Return a quantity's unit in SI with radians, such as (1e6, "rad/s"). Rounding undoes that of the conversion."""
    if _is_of_pint(given):
        root = type(given)(1, given.units).to_root_units()
        size, symbol = root.magnitude, f"{root.units:~D}"
    else:
        root = (1 * given.unit).decompose()
        size, symbol = root.value, str(root.unit)
    return float(f"{float(size):.15g}"), symbol.replace(" ", "")


def as_float(given: Any) -> float:
    """Return the real number that `float` finds in anything but text, or nan if there is none."""
    given, unit = split_quantity(given)
    if unit or getattr(given, "shape", ()) != () or getattr(given, "mask", False):
        return math.nan
    given = given.item() if hasattr(given, "item") else given
    if isinstance(given, Real) or (isinstance(given, SupportsFloat | SupportsIndex) and not isinstance(given, Complex)):
        with suppress(TypeError, ValueError, OverflowError):
            return float(given)
    return math.nan


def as_array(given: Any) -> Any:
    """Return an array of the numbers, with the scale of any ratio applied and numbers of unknown types converted.

    `np.asarray` would drop that scale, and keep those numbers as objects.
    """
    import numpy as np

    magnitude, unit = split_quantity(given)
    if isinstance(given, list | tuple):
        array = np.asarray([as_array(entry) for entry in given])
    else:
        array = np.asarray(given if unit else magnitude)
    if array.dtype == object:
        return np.reshape([as_float(entry) for entry in array.flat], array.shape)
    return array


def _is_of_pint(given: Any) -> bool:
    return hasattr(given, "magnitude") and hasattr(given, "units")


def _is_of_astropy(given: Any) -> bool:
    return hasattr(given, "to_value") and hasattr(given, "unit")
