"""A laboratory's arguments: the species, the temperature of its atoms, the magnetic field, and the cut of the cone."""

import math
from typing import Any

from diagramkit.api.arguments import ROUNDING, numbers, warn
from diagramkit.api.units import MRAD, frequencies, grid_with_units, in_units, unit_size
from diagramkit.errors import InputError, LimitError
from diagramkit.files.reading import PathLike
from diagramkit.physics.setup import Setup
from diagramkit.physics.species import Species

Atoms = Species | PathLike | None
"""The name of a shipped species, the path of a file, or the `atom` of a result."""

_KELVIN = {"K": 1, "mK": 1e-3, "uK": 1e-6, "μK": 1e-6, "nK": 1e-9}
_GAUSS = {"G": 1, "mG": 1e-3, "uG": 1e-6, "kG": 1e3, "gauss": 1, "T": 1e4, "mT": 10, "uT": 1e-2, "μT": 1e-2, "nT": 1e-5}
_RADIANS = {unit: size / 1e3 for unit, size in MRAD.items()}
_DOPPLER, _MAX_SHIFT = (1e-8, 1e4), 1e4
_WARMEST = 0.05
"""In kelvin. A bare number above it may have been meant in mK or µK."""
_NEAR = 0.25
"""Of the distance to the next hyperfine line."""
_AGREEING = 1e-2
"""A line width or a wavelength that is this near to the atom's is taken for it, rounded."""


def species_of(atom: Atoms) -> Species | None:
    if atom is None or isinstance(atom, Species):
        return atom
    from diagramkit.api.species_files import read_species

    return read_species(atom)


def the_atoms_own(name: str, given: float | None, species: Species, unit: tuple[float, str]) -> float:
    """The species' `linewidth` or `wavelength`. One that is given too must agree with it."""
    own: float = getattr(species, name)
    if given is not None and not math.isclose(given, own, rel_tol=_AGREEING):
        size, symbol = unit
        raise InputError(
            f"{name}: {given / size:g} {symbol} is given, and {species} has {own / size:.6g} {symbol}. Leave it out, "
            "or put your value into a file for `atom`."
        )
    return own


def temperatures(given: Any) -> list[float]:
    """In kelvin."""

    def kelvin(name: str, entry: Any) -> float:
        if (value := in_units(name, entry, _KELVIN, "100uK")) < 0:
            raise InputError(f"temperature: at least 0 K is needed, got {value:g} K.")
        if isinstance(entry, int | float) and value > _WARMEST:
            warn(f"temperature: {value:g} is taken as {value:g} K. Give it a unit, as in '100uK'.")
        return value

    return numbers("temperature", given, kelvin)


def fields(given: Any, species: Species | None) -> list[float]:
    """In gauss."""
    if species is None:
        raise InputError(
            "field: it needs an `atom`, whose magnetic moments give the shifts. Or give those as `larmor`."
        )
    values = numbers("field", given, lambda name, entry: in_units(name, entry, _GAUSS, "43G"))
    if species.magneton(strongest := max(map(abs, values))) > _MAX_SHIFT * (1 + ROUNDING):
        raise LimitError(f"field: {strongest:g} G is past the limit of {_MAX_SHIFT / species.magneton(1):.4g} G.")
    return values


def conditions(setup: Setup, doppler: Any, temperature: Any, field: Any, azimuth: Any) -> dict[str, tuple[Any, ...]]:
    """The values of each of these parameters of a medium. A sweep goes through those that have several."""
    if doppler is not None and temperature is not None:
        raise InputError("doppler and temperature: give one of them, since each follows from the other.")
    widths = [0.0] if doppler is None else frequencies("doppler", doppler, setup.linewidth)
    kelvin: list[Any] = [None]
    if temperature is None:
        _check_doppler("doppler", widths)
    elif setup.species is None:
        raise InputError("temperature: it needs an `atom`, whose mass and line give the shifts. Or give `doppler`.")
    else:
        kelvin = temperatures(temperature)
        _check_doppler("temperature", [*map(setup.species.doppler, kelvin)])
    return {
        "doppler": tuple(widths),
        "temperature": tuple(kelvin),
        "field": (None,) if field is None else tuple(fields(field, setup.species)),
        "azimuth": (None,) if azimuth is None else _azimuths(azimuth),
    }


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
    grid = given.replace("°", "deg") if isinstance(given, str) else given
    values = grid_with_units("azimuth", grid, "radians", lambda x, unit: x * unit_size("azimuth", unit, _RADIANS))
    if abs(widest := max(values, key=abs)) > 1e6:
        raise LimitError(f"azimuth: {widest:g} rad is past the limit of ±1e6.")
    if abs(widest) > math.tau * (1 + ROUNDING):
        warn(f"azimuth: {widest:g} rad is more than a full turn. For degrees write '{widest:g}deg'.")
    return tuple(values)


def warn_of_other_levels(species: Species, shifts: dict[str, float]) -> None:
    """For an atom that stands for its closed line. `shifts` has the greatest frequency of each argument."""
    name = max(shifts, key=shifts.__getitem__)
    if shifts[name] > _NEAR * species.next_line:
        warn(
            f"{name}: it shifts the levels by {shifts[name]:.3g} gamma, and the next hyperfine line of {species} is "
            f"{species.next_line:.3g} gamma away. The closed line leaves that out, and so is a poor model here."
        )
