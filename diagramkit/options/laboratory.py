"""A laboratory's options are read here: the species, its temperature, the magnetic field, and the cut of the cone."""

import math
from dataclasses import replace
from typing import Any

from diagramkit.errors import InputError, LimitError
from diagramkit.options.groups import Laboratory
from diagramkit.options.types import Atoms, Numbers
from diagramkit.parsing.arguments import ROUNDING, numbers
from diagramkit.parsing.units import MRAD, frequencies, grid_with_units, in_units, unit_size, value_and_unit
from diagramkit.physics.setup import Setup
from diagramkit.physics.species import Species

_KELVIN = {"K": 1, "mK": 1e-3, "uK": 1e-6, "μK": 1e-6, "nK": 1e-9}
_GAUSS = {"G": 1, "mG": 1e-3, "uG": 1e-6, "kG": 1e3, "gauss": 1, "T": 1e4, "mT": 10, "uT": 1e-2, "μT": 1e-2, "nT": 1e-5}
_RADIANS = {unit: size / 1e3 for unit, size in MRAD.items()}
_DOPPLER, _MAX_SHIFT = (1e-8, 1e4), 1e4
_WARMEST = 0.05
"""A bare temperature above so many kelvin may have been meant in mK or µK."""
_NEAR = 0.25
"""The closed line stands for an atom while no shift exceeds this share of the distance to the next hyperfine line."""
_OTHER_WIDTH = 1.5
"""Measurements of one line's width differ by far less than this factor, and a slip makes a factor of 2 or 2π."""
_OTHER_LINE = 1e-2
"""A wavelength that is farther than this share from the atom's is not that one, rounded or measured in air."""


def species_of(atom: Atoms | None) -> Species | None:
    if atom is None or isinstance(atom, Species):
        return atom
    from diagramkit.physics.species_files import read_species

    return read_species(atom)


def with_given_constants(species: Species, linewidth: float | None, wavelength: float | None) -> Species:
    """Return the species with the user's line width in Hz and wavelength in metres, where they are given."""
    if linewidth and not 1 / _OTHER_WIDTH < linewidth / species.linewidth < _OTHER_WIDTH:
        raise InputError(
            f"linewidth: {linewidth / 1e6:g} MHz is given, and {species} has {species.linewidth / 1e6:.6g} MHz. The "
            "full width Gamma/2π is needed, not the half width or the decay rate. Another line needs a file for `atom`."
        )
    if wavelength and not math.isclose(wavelength, species.wavelength, rel_tol=_OTHER_LINE):
        raise InputError(
            f"wavelength: {wavelength * 1e9:g} nm is given, and the line of {species} is at "
            f"{species.wavelength * 1e9:.6g} nm. Another line needs a file for `atom`."
        )
    given = {"linewidth": linewidth, "wavelength": wavelength}
    changes: dict[str, Any] = {
        name: value for name, value in given.items() if value not in (None, getattr(species, name))
    }
    if not changes:
        return species
    source = f"The {' and the '.join(changes)} as given. Otherwise: {species.source or species.name}"
    return replace(species, source=source, **changes)


def temperatures(given: Any) -> list[float]:
    """Read a grid of temperatures into kelvin."""

    def kelvin(name: str, entry: Any) -> float:
        value = in_units(name, entry, _KELVIN, "100uK")
        if value < 0:
            raise InputError(f"temperature: at least 0 K is needed, got {value:g} K.")
        if value > _WARMEST and not value_and_unit(name, entry)[1]:
            raise InputError(
                f"temperature: a bare number is in kelvin, and {value:g} is so warm that it needs its unit. Write "
                f"'{value:g}uK', or '{value:g}K' if that is meant."
            )
        return value

    return numbers("temperature", given, kelvin)


def fields(given: Any, species: Species | None) -> list[float]:
    """Read a grid of magnetic fields into gauss."""
    if species is None:
        raise InputError(
            "field: it needs an `atom`, whose magnetic moments give the shifts. Or give those as `larmor`."
        )
    values = numbers("field", given, lambda name, entry: in_units(name, entry, _GAUSS, "43G"))
    strongest = max(map(abs, values))
    if species.magneton(strongest) > _MAX_SHIFT * (1 + ROUNDING):
        raise LimitError(f"field: {strongest:g} G is past the limit of {_MAX_SHIFT / species.magneton(1):.4g} G.")
    return values


def read_conditions(options: Laboratory, field: Numbers | None, setup: Setup) -> dict[str, tuple[Any, ...]]:
    """Return the values of each of these parameters of a medium. A sweep goes through those that have several."""
    if options.doppler is not None and options.temperature is not None:
        raise InputError("doppler and temperature: give one of them, since each follows from the other.")
    widths = [0.0] if options.doppler is None else frequencies("doppler", options.doppler, setup.linewidth)
    kelvin: list[Any] = [None]
    if options.temperature is None:
        _check_doppler("doppler", widths)
    elif setup.species is None:
        raise InputError("temperature: it needs an `atom`, whose mass and line give the shifts. Or give `doppler`.")
    else:
        kelvin = temperatures(options.temperature)
        _check_doppler("temperature", [setup.species.doppler(temperature) for temperature in kelvin])
    return {
        "doppler": tuple(widths),
        "temperature": tuple(kelvin),
        "field": (None,) if field is None else tuple(fields(field, setup.species)),
        "azimuth": _azimuths(options.azimuth) if is_cut(options) else (None,),
    }


def is_cut(options: Laboratory) -> bool:
    """Tell whether a cut through the cone is asked for, and not the mean over all cuts."""
    return options.azimuth is not None


def _check_doppler(name: str, widths: list[float]) -> None:
    least, most = _DOPPLER
    for width in filter(None, widths):
        if width < 0:
            raise InputError(f"{name}: an rms width of at least 0 is needed, got {width:g}.")
        if not least * (1 - ROUNDING) <= width <= most * (1 + ROUNDING):
            raise LimitError(
                f"{name}: the Doppler width is {width:g} gamma. The limits are 0, or {least:g} to {most:g}."
            )


def _azimuths(given: Any) -> tuple[float, ...]:
    def radians(value: float, unit: str) -> float:
        if unit:
            return value * unit_size("azimuth", unit, _RADIANS)
        if abs(value) > math.tau * (1 + ROUNDING):
            raise InputError(
                f"azimuth: a bare number is in radians, and {value:g} is more than a full turn. Write '{value:g}deg', "
                f"or '{value:g}rad' if that is meant."
            )
        return value

    grid = given.replace("°", "deg") if isinstance(given, str) else given
    values = grid_with_units("azimuth", grid, "radians", radians)
    widest = max(values, key=abs)
    if abs(widest) > 1e6:
        raise LimitError(f"azimuth: {widest:g} rad is past the limit of ±1e6.")
    return tuple(values)


def check_closed_line(species: Species, shifts: dict[str, float]) -> None:
    """Refuse to let an atom stand for its closed line where its other levels matter.

    `shifts` has the greatest frequency of each option.
    """
    name = max(shifts, key=shifts.__getitem__)
    if shifts[name] > _NEAR * species.next_line:
        field = ", and `larmor` in place of the field" if shifts["field"] else ""
        raise LimitError(
            f"{name}: it shifts the levels by {shifts[name]:.3g} gamma, and the next hyperfine line of {species} is "
            f"{species.next_line:.3g} gamma away. Its closed line stands for the atom up to "
            f"{_NEAR * species.next_line:.3g} gamma. A medium at `saturation=0` has all the lines. For the closed line "
            f"alone, give `transition='{species.line}'` and `linewidth='{species.linewidth / 1e6:g}MHz'` in place of "
            f"the atom{field}."
        )
