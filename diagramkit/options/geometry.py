"""The shape and the size of a cloud are read here. Lengths become multiples of σ, and angles become q = kσθ."""

from typing import Any, NamedTuple

from diagramkit.errors import InputError, quoted
from diagramkit.options.groups import CloudShape
from diagramkit.parsing.arguments import numbers, positive
from diagramkit.parsing.units import MRAD, grid_with_units, length, metres, unit_size
from diagramkit.physics.species import Species
from diagramkit.quantities import is_quantity
from diagramkit.results.clouds import mrad_of


class CloudGrids(NamedTuple):
    """It holds the values of each parameter of a Cloud. A sweep goes through those that have several."""

    aspect: tuple[float, ...]
    waist: tuple[float | None, ...]
    resolution: tuple[float]
    radius: tuple[float | None]
    wavelength: tuple[float | None]

    @property
    def mrad(self) -> float | None:
        return mrad_of(*self.radius, *self.wavelength)


def read_geometry(shape: CloudShape, species: Species | None) -> CloudGrids:
    """Read the shape and the size of a cloud. The default wavelength is that of the `species`."""
    radius = length("radius", shape.radius, "0.65mm")
    wavelength = length("wavelength", shape.wavelength, "461nm")
    if species:
        wavelength = (wavelength or species.wavelength) if radius else None
    if wavelength and not radius:
        raise InputError("wavelength: it gives angles in mrad only together with the cloud's `radius`.")
    return CloudGrids(
        aspect=(1.0,) if shape.aspect is None else tuple(numbers("aspect", shape.aspect, _fraction)),
        waist=(None,) if shape.waist is None else _waists(shape.waist, radius),
        resolution=(0.0 if shape.resolution is None else _resolution(shape.resolution, mrad_of(radius, wavelength)),),
        radius=(radius,),
        wavelength=(wavelength,),
    )


def angles_in_q(name: str, given: Any, mrad: float | None) -> list[float]:
    """Read a grid of angles in which each value may have a unit. `mrad` is the angle at which q is 1."""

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
    return positive("resolution", blur) if blur else 0.0


def _fraction(name: str, given: Any) -> float:
    """Read a number above 0, which may be written as 1/3."""
    if isinstance(given, str) and "/" in given:
        over, under = given.split("/", 1)
        return positive(name, positive(name, over) / positive(name, under))
    return positive(name, given)


def _waists(given: Any, radius: float | None) -> tuple[float, ...]:
    def in_sigma(value: float, unit: str) -> float:
        if unit in ("", "sigma", "σ"):
            return value
        waist = metres("waist", value, unit)
        if radius is None:
            raise InputError(f"waist: {unit} needs the cloud's `radius`. A number without a unit is in that radius.")
        return float(f"{waist / radius:.15g}")

    return tuple(positive("waist", waist) for waist in grid_with_units("waist", given, "sigma", in_sigma))
