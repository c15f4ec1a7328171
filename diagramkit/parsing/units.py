"""Numbers with units are read here. Below the API every frequency is in units of gamma, half the decay rate."""

import math
import re
from collections.abc import Callable
from typing import Any

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.graph.notation import as_typed
from diagramkit.parsing.arguments import number, numbers, positive
from diagramkit.quantities import si_unit, split_quantity

OF_GAMMA = {"": 1.0, "gamma": 1.0, "γ": 1.0, "Gamma": 2.0, "Γ": 2.0}
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "rad/s": 1 / math.tau}
METRES = {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "micron": 1e-6, "nm": 1e-9}
MRAD = {"rad": 1e3, "mrad": 1, "urad": 1e-3, "μrad": 1e-3, "deg": 1e3 * math.pi / 180}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SI = {"m": "m", "rad": "rad", "rad/s": "rad/s", "1/s": "Hz"}
_NARROWEST_BARE = 1000
"""A bare line width below so many Hz may have been meant in kHz or MHz."""
_LONGEST_BARE = 0.05
"""A bare length above so many metres may have been meant in mm or nm."""
_WITH_UNIT = re.compile(r"(.*[0-9.])\s*\*?\s*([^\W\d_][^\d]*)", re.DOTALL)

_RatioUnit = Callable[[Any], str]


def frequencies(name: str, given: Any, linewidth: float | None) -> list[float]:
    """Read a grid of frequencies into units of gamma, where each value may have a unit."""

    def over_gamma(value: float, unit: str) -> float:
        if unit in OF_GAMMA:
            return value * OF_GAMMA[unit]
        hertz = value * _hertz(name, unit, [*filter(str.isascii, OF_GAMMA), *HERTZ])
        if linewidth is None:
            raise InputError(f"{name}: {unit} needs `linewidth`, the full width Gamma/2π, such as 32MHz.")
        return 2 * hertz / linewidth

    return grid_with_units(name, given, "gamma", over_gamma)


def frequency(name: str, given: Any, linewidth: float | None) -> float:
    """Read one frequency into units of gamma."""
    value, *others = frequencies(name, given, linewidth)
    if others:
        raise InputError(f"{name}: one number is needed, got {quoted(given)}. The decimal mark is a point.")
    return value


def grid_with_units(
    name: str, given: Any, bare_unit: str, convert: Callable[[float, str], float], ratio_unit: _RatioUnit | None = None
) -> list[float]:
    """Read a grid into the `bare_unit`, which bare numbers have. For these, `convert` gets the unit "".

    Bare numbers may not stand beside values in other units, since "-20:20MHz:41" could mean either.
    A quantity whose units cancel is a bare number, unless `ratio_unit` finds a unit for it.
    """
    bare: list[Any] = []
    scaled: list[Any] = []

    def read(name: str, entry: Any) -> float:
        value, unit = value_and_unit(name, entry)
        if value and not unit and ratio_unit:
            unit = ratio_unit(entry)
        converted = convert(value, unit)
        if value and not unit:
            bare.append(entry)
        elif value and converted != value:
            scaled.append(entry)
        return number(name, converted)

    values = numbers(name, given, read)
    if bare and scaled:
        raise InputError(
            f"{name}: {quoted(bare[0])} has no unit, so it would be in {bare_unit}, unlike {quoted(scaled[0])}. "
            "Give every value a unit, or none."
        )
    return values


def line_width(given: Any) -> float | None:
    """Read Gamma/2π into Hz, if it is given."""
    return None if given is None else checked_line_width(_in_hertz(given))


def checked_line_width(hertz: float) -> float:
    if not 0 < hertz < math.inf:
        raise InputError(f"linewidth: a width above 0 is needed, got {quoted(hertz)}.")
    return hertz


def _in_hertz(given: Any) -> float:
    """Text needs its unit, since 32 would be meant as MHz."""
    value, unit = value_and_unit("linewidth", given)
    if not unit and not isinstance(given, str):
        if 0 < value < _NARROWEST_BARE:
            raise InputError(
                f"linewidth: a bare number is in Hz, and {value:g} is so small that it needs its unit. Write "
                f"'{value:g}MHz', or '{value:g}Hz' if that is meant."
            )
        return value
    if unit in OF_GAMMA:
        raise InputError(f"linewidth: the full width with a unit is needed, such as 32MHz, got {quoted(given)}.")
    return value * _hertz("linewidth", unit, list(HERTZ))


def same_line_width(given: float | None, of_scheme: float | None) -> float | None:
    """Return the line width that is known, if any. Two that differ are an error."""
    if given is not None and of_scheme is not None and not math.isclose(given, of_scheme):
        raise InputError(f"linewidth: {given / 1e6:g} MHz is given, and the scheme has {of_scheme / 1e6:g} MHz.")
    return of_scheme if given is None else given


def length(name: str, given: Any, example: str) -> float | None:
    """Read a length into metres, if it is given. Text needs its unit, since 461 would be meant as nm."""
    if given is None:
        return None
    value, unit = value_and_unit(name, given)
    if not unit and isinstance(given, str):
        raise InputError(f"{name}: a length with a unit is needed, such as {example}, got {quoted(given)}.")
    if not unit and value > _LONGEST_BARE:
        raise InputError(
            f"{name}: a bare number is in metres, and {value:g} is so large that it needs its unit. Write it as in "
            f"'{example}', or '{value:g}m' if that is meant."
        )
    return metres(name, value, unit or "m")


def metres(name: str, value: float, unit: str) -> float:
    """Convert a length and round it, so that 0.65 mm are 0.00065."""
    return positive(name, f"{positive(name, value) * unit_size(name, unit, METRES):.15g}")


def value_and_unit(name: str, given: Any) -> tuple[float, str]:
    """Split text or a quantity into its number and its unit.

    A length, a frequency or an angle of pint or astropy comes in m, Hz, rad/s or rad.
    """
    value, unit = split_quantity(given)
    if unit:
        size, base = si_unit(given)
        if base == "1/s" and "Hz" not in unit:
            raise InputError(
                f"{name}: {unit} may be an ordinary or an angular frequency, and these differ by 2π. Give an ordinary "
                "one in Hz, and an angular one or a decay rate in rad/s."
            )
        if base in _SI:
            return number(name, number(name, value) * size), _SI[base]
    if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(as_typed(value))):
        value, unit = match.groups()
    return number(name, value), unit


def unit_size(name: str, unit: str, sizes: dict[str, float]) -> float:
    """Look a unit up, or raise an InputError that lists the known ones."""
    size = sizes.get(unit.replace("\N{MICRO SIGN}", "μ"))
    if size is None:
        valid = [*filter(str.isascii, sizes)]
        hint = did_you_mean(unit, valid, cutoff=0.7)
        raise InputError(f"{name}: the unit {quoted(unit)} is unknown. The units are {', '.join(valid)}.{hint}")
    return size


def in_units(name: str, given: Any, sizes: dict[str, float], example: str | None) -> float:
    """Read one value into the unit of size 1, which a bare number has.

    With an `example`, text other than 0 needs its unit. The value is rounded, so that 0.65 mm are 0.00065.
    """
    value, unit = value_and_unit(name, given)
    if value and not unit and example and isinstance(given, str):
        raise InputError(f"{name}: a number with a unit is needed, such as {example}, got {quoted(given)}.")
    return number(name, f"{value * unit_size(name, unit, sizes):.15g}") if unit else value


def _hertz(name: str, unit: str, valid: list[str]) -> float:
    factors = {key.lower(): factor for key, factor in HERTZ.items()}
    if unit.lower() not in factors or unit == "mHz":
        raise InputError(
            f"{name}: the unit {quoted(unit)} is unknown. The units are {', '.join(filter(None, valid))}, "
            f"and frequencies in Hz are ordinary, not angular.{did_you_mean(unit, HERTZ, cutoff=0.7)}"
        )
    return factors[unit.lower()]
