"""The shape and the size of a cloud, and lengths and angles with units. Below the API they are in σ and in q = kσθ."""

import math
from typing import Any, NamedTuple

from diagramkit.errors import InputError, quoted
from diagramkit.parsing.arguments import numbers, positive
from diagramkit.parsing.units import MRAD, grid_with_units, length, metres, unit_size
from diagramkit.physics.species import Species
from diagramkit.quantities import is_quantity
from diagramkit.results.clouds import mrad_of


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
        """Each may be None for its default. That of the wavelength is the one of the `species`."""
        radius, wavelength = length("radius", radius, "0.65mm"), length("wavelength", wavelength, "461nm")
        if species:
            wavelength = (wavelength or species.wavelength) if radius else None
        if wavelength and not radius:
            raise InputError("wavelength: it gives angles in mrad only together with the cloud's `radius`.")
        mrad = mrad_of(radius, wavelength)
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
        if not unit:
            return value
        size = unit_size(name, unit, MRAD)
        if mrad is None:
            raise InputError(
                f"{name}: {unit} needs a cloud with its `radius` and the `wavelength`. A plain number is q."
            )
        return value * size / mrad

    def ratio_unit(entry: Any) -> str:
        """A ratio such as 65 µm / 500 mm is in radians."""
        if not is_quantity(entry):
            return ""
        if mrad is None:
            raise InputError(
                f"{name}: a quantity whose units cancel is in radians, which need a cloud with its `radius` and the "
                "`wavelength`. Give q as a plain number."
            )
        return "rad"

    return grid_with_units(name, given, "q", in_q, ratio_unit)


def _resolution(given: Any, mrad: float | None) -> float:
    blur, *others = angles_in_q("resolution", given, mrad)
    if others or blur < 0:
        raise InputError(f"resolution: one full width of at least 0 is needed, got {quoted(given)}.")
    return blur and positive("resolution", blur)


def _fraction(name: str, given: Any) -> float:
    """A number above 0, which may be written as 1/3."""
    over, *under = (positive(name, part) for part in (given.split("/", 1) if isinstance(given, str) else [given]))
    return positive(name, over / math.prod(under))


def _waists(given: Any, radius: float | None) -> tuple[float, ...]:
    def in_sigma(value: float, unit: str) -> float:
        if unit in ("", "sigma", "σ"):
            return value
        waist = metres("waist", value, unit)
        if radius is None:
            raise InputError(f"waist: {unit} needs the cloud's `radius`. A number without a unit is in that radius.")
        return float(f"{waist / radius:.15g}")

    return tuple(positive("waist", waist) for waist in grid_with_units("waist", given, "sigma", in_sigma))
