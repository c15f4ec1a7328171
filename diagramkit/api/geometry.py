"""The shape and the size of a cloud, and lengths and angles with units. Below the API they are in σ and in q = kσθ."""

import math
from typing import Any, NamedTuple

from diagramkit.api.arguments import ROUNDING, number, numbers, warn
from diagramkit.api.laboratory import the_atoms_own
from diagramkit.api.units import METRES, MRAD, grid_with_units, unit_size, value_and_unit
from diagramkit.errors import InputError, quoted
from diagramkit.physics.species import Species
from diagramkit.quantities import unit_symbol
from diagramkit.results.clouds import mrad_of

_LARGEST = 0.05
"""In metres. A bare number above it was probably meant in mm or nm."""
_WIDEST_MRAD = 100
"""The solver takes the angle θ = q/kσ as small. Here θ² is 1%."""
_WIDEST_Q = 10
"""A cone reaches about this far."""


class CloudGrids(NamedTuple):
    """The values of each parameter of a Cloud. A sweep goes through those that have several."""

    aspect: tuple[float, ...]
    waist: tuple[float | None, ...]
    resolution: tuple[float]
    radius: tuple[float | None]
    wavelength: tuple[float | None]

    @classmethod
    def parse(
        cls, aspect: Any, waist: Any, resolution: Any, radius: Any, wavelength: Any, species: Species | None = None
    ) -> "CloudGrids":
        """Each may be None for its default. A `species` gives the wavelength."""
        radius, wavelength = _length("radius", radius, "0.65mm"), _length("wavelength", wavelength, "461nm")
        if species and radius:
            wavelength = the_atoms_own("wavelength", wavelength, species, (1e-9, "nm"))
        if wavelength and not radius:
            raise InputError("wavelength: it gives angles in mrad only together with the cloud's `radius`.")
        if (mrad := mrad_of(radius, wavelength)) and mrad * _WIDEST_Q > _WIDEST_MRAD:
            swapped = " Are `radius` and `wavelength` swapped?" * (wavelength > radius)
            warn(f"radius: k sigma is {1e3 / mrad:.3g}, and the results hold for far larger clouds only.{swapped}")
        return cls(
            (1.0,) if aspect is None else tuple(numbers("aspect", aspect, _fraction)),
            (None,) if waist is None else _waists(waist, radius),
            (0.0 if resolution is None else _resolution(resolution, mrad),),
            (radius,),
            (wavelength,),
        )

    @property
    def mrad(self) -> float | None:
        return mrad_of(*self.radius, *self.wavelength)


def angles_in_q(name: str, given: Any, mrad: float | None) -> list[float]:
    """A grid in which each value may have a unit. `mrad` is the angle at which q is 1."""

    def in_q(value: float, unit: str) -> float:
        size = unit_size(name, unit, MRAD)
        if mrad is None:
            raise InputError(
                f"{name}: {unit} needs a cloud with its `radius` and the `wavelength`. A plain number is q."
            )
        return value * size / mrad

    def ratio_unit(entry: Any) -> str:
        """A ratio such as 65 µm / 500 mm is in radians. In mm / mm, no unit is left to tell it from q."""
        if (symbol := unit_symbol(entry)) == "" and mrad is None:
            warn(f"{name}: a quantity without a unit is taken as q, and not as radians. A plain number is q too.")
            return ""
        return "" if symbol is None else "rad"

    angles = grid_with_units(name, given, "q", in_q, ratio_unit)
    if mrad and (widest := max(map(abs, angles)) * mrad) > _WIDEST_MRAD * (1 + ROUNDING):
        warn(f"{name}: {widest:.4g} mrad is not small. The results hold only near the backward direction.")
    return angles


def _resolution(given: Any, mrad: float | None) -> float:
    blur, *others = angles_in_q("resolution", given, mrad)
    if others or blur < 0:
        raise InputError(f"resolution: one full width of at least 0 is needed, got {quoted(given)}.")
    return blur and _positive("resolution", blur)


def _fraction(name: str, given: Any) -> float:
    """A number above 0, which may be written as 1/3."""
    over, *under = (_positive(name, part) for part in (given.split("/", 1) if isinstance(given, str) else [given]))
    return _positive(name, over / math.prod(under))


def _waists(given: Any, radius: float | None) -> tuple[float, ...]:
    def in_sigma(value: float, unit: str) -> float:
        if unit in ("sigma", "σ"):
            return value
        length = _metres("waist", value, unit)
        if radius is None:
            raise InputError(f"waist: {unit} needs the cloud's `radius`. A number without a unit is in that radius.")
        return float(f"{length / radius:.15g}")

    return tuple(_positive("waist", waist) for waist in grid_with_units("waist", given, "sigma", in_sigma))


def _length(name: str, given: Any, example: str) -> float | None:
    """Text needs its unit, since 461 would be meant as nm. A number is in metres."""
    if given is None:
        return None
    value, unit = value_and_unit(name, given)
    if not unit and isinstance(given, str):
        raise InputError(f"{name}: a length with a unit is needed, such as {example}, got {quoted(given)}.")
    if not unit and value > _LARGEST:
        warn(f"{name}: {value:g} is taken as {value:g} m. Give it a unit, as in '{example}'.")
    return _metres(name, value, unit or "m")


def _metres(name: str, value: float, unit: str) -> float:
    """Rounded, so that 0.65 mm are 0.00065."""
    return _positive(name, f"{_positive(name, value) * unit_size(name, unit, METRES):.15g}")


def _positive(name: str, given: Any) -> float:
    if not 1e-100 < (value := number(name, given)) < 1e100:
        bound = "above 0" if value <= 0 else "between 1e-100 and 1e100"
        raise InputError(f"{name}: a number {bound} is needed, got {value:g}.")
    return value
