"""The shape and the size of a cloud, and lengths and angles with units. Below the API they are in σ and in q = kσθ."""

import math
from typing import Any, NamedTuple

from diagramkit.api.arguments import number, warn
from diagramkit.api.units import grid_with_units, value_and_unit
from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.results.clouds import mrad_of

_METRES = {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "micron": 1e-6, "nm": 1e-9}
_MRAD = {"rad": 1e3, "mrad": 1, "urad": 1e-3, "μrad": 1e-3, "deg": 1e3 * math.pi / 180}
_LARGEST = 0.05
"""In metres. A bare number above it was probably meant in mm or nm."""


class CloudParameters(NamedTuple):
    """The parameters of a Cloud."""

    aspect: float
    waist: float | None
    resolution: float
    radius: float | None
    wavelength: float | None

    @classmethod
    def parse(cls, aspect: Any, waist: Any, resolution: Any, radius: Any, wavelength: Any) -> "CloudParameters":
        """Each may be None for its default."""
        radius, wavelength = _length("radius", radius, "0.65mm"), _length("wavelength", wavelength, "461nm")
        if wavelength and not radius:
            raise InputError("wavelength: it gives angles in mrad only together with the cloud's `radius`.")
        blur, *others = angles_in_q("resolution", 0 if resolution is None else resolution, mrad_of(radius, wavelength))
        if others or blur < 0:
            raise InputError(f"resolution: one full width of at least 0 is needed, got {quoted(resolution)}.")
        return cls(1.0 if aspect is None else _aspect(aspect), _waist(waist, radius), blur, radius, wavelength)

    @property
    def mrad(self) -> float | None:
        return mrad_of(self.radius, self.wavelength)


def angles_in_q(name: str, given: Any, mrad: float | None) -> list[float]:
    """A grid in which each value may have a unit. `mrad` is the angle at which q is 1."""

    def in_q(value: float, unit: str) -> float:
        size = _size(name, unit, _MRAD)
        if mrad is None:
            raise InputError(f"{name}: {unit} needs a cloud with its `radius` and the `wavelength`.")
        return value * size / mrad

    return grid_with_units(name, given, "q", in_q)


def _aspect(given: Any) -> float:
    """It may be written as 1/3."""
    over, *under = (_positive("aspect", part) for part in (given.split("/", 1) if isinstance(given, str) else [given]))
    return _positive("aspect", over / math.prod(under))


def _waist(given: Any, radius: float | None) -> float | None:
    if given is None:
        return None
    value, unit = value_and_unit("waist", given)
    if unit in ("", "sigma", "σ"):
        return _positive("waist", value)
    length = _metres("waist", value, unit)
    if radius is None:
        raise InputError(f"waist: {unit} needs the cloud's `radius`. A number without a unit is in that radius.")
    return _positive("waist", f"{length / radius:.15g}")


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
    return _positive(name, f"{_positive(name, value) * _size(name, unit, _METRES):.15g}")


def _size(name: str, unit: str, sizes: dict[str, float]) -> float:
    if (size := sizes.get(unit.replace("\N{MICRO SIGN}", "μ"))) is None:
        valid = [*filter(str.isascii, sizes)]
        hint = did_you_mean(unit, valid, cutoff=0.7)
        raise InputError(f"{name}: the unit {quoted(unit)} is unknown. The units are {', '.join(valid)}.{hint}")
    return size


def _positive(name: str, given: Any) -> float:
    if not 1e-100 < (value := number(name, given)) < 1e100:
        raise InputError(f"{name}: a number {'above 0' if value < 1 else 'below 1e100'} is needed, got {value:g}.")
    return value
