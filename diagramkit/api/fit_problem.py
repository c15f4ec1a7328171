"""From the arguments of a fit to its problem and its model. What cannot be fitted is refused here, before any work."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagramkit.api.arguments import number, several, warn
from diagramkit.api.fit_data import MRAD
from diagramkit.api.fit_model import CloudModel
from diagramkit.api.geometry import CloudGrids
from diagramkit.api.media import thicknesses_of
from diagramkit.api.settings import Settings
from diagramkit.api.units import value_and_unit
from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.columns import unit_of
from diagramkit.files.measurements import Measurement
from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values

PARAMETERS = ("thickness", "radius", "temperature", "scale", "background", "centre")

_OF_SIGNAL = {"scale": 1.0, "background": 0.0, "centre": 0.0}
_OF_GEOMETRY = ("aspect", "waist", "resolution", "radius", "wavelength")
_OF_LASER = ("rabi", "saturation", "detuning", "transition", "channel", "larmor", "linewidth")
_NOMINAL_RADIUS = 1.0
"""In metres. It stands in for a free radius while the other lengths and angles are read."""
_SPANS = 0.3, 2000
"""A free radius lets the data span between so much and so much of q. A cone is about 4 wide."""
_THINNEST = 0.01


def free_names(given: Any) -> list[str]:
    """In the order in which they were given."""
    entries = given.replace(",", " ").split() if isinstance(given, str) else several("free", given)
    names = [str(entry).strip().lower().replace("center", "centre") for entry in entries]
    for name in names or [""]:
        if name not in PARAMETERS:
            hint = did_you_mean(name, PARAMETERS)
            raise InputError(f"free: any of {', '.join(PARAMETERS)} is needed, got {quoted(name)}.{hint}")
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Optics:
    """How the angles of the data become q. That goes with the radius, and so does a resolution that is an angle."""

    q_per_unit: float
    resolution: float
    radius: float | None
    """The one at which these two hold, if the radius is free."""
    is_angular: bool

    def __call__(self, values: Values) -> tuple[float, float]:
        growth = values["radius"] / self.radius if self.radius else 1
        return self.q_per_unit * growth, self.resolution * (growth if self.is_angular else 1)


def posed(data: Measurement, free: list[str], options: dict[str, Any]) -> tuple[Problem, CloudModel]:
    """`options` has those that were given: of `cloud`, and the scale, the background and the centre."""
    _check_request(free, options)
    _check_data(data, free)
    options = options if options.keys() & {"rabi", "saturation"} else options | {"saturation": 0}
    settings = Settings.parse(**{name: options[name] for name in _OF_LASER if name in options})
    geometry = _geometry(options | ({"radius": _NOMINAL_RADIUS} if "radius" in free else {}))
    optics = _optics(data, free, options, geometry)
    given = _given(data, free, options, geometry)
    _check_level(data, free, options, given)

    waist = (geometry.waist[0] or 0) * _NOMINAL_RADIUS if "radius" in free and _has_unit(options, "waist") else None
    free_path, is_saturated = 1 + settings.detuning[0] ** 2, bool(settings.values[0])
    thickest = (5 if settings.setup.transition else 10) if is_saturated else 40 * free_path
    ranges = _ranges(data, optics, waist) | {
        "thickness": Range(_THINNEST * free_path, thickest, min(free_path / 2, thickest / 5)),
    }
    ranges = {name: ranges[name] for name in free}
    for name, span in ranges.items():
        if name in given and span.clipped(given[name]) != given[name]:
            warn(
                f"{name}: the start {given[name]:g} is outside the range of the fit, {span.low:.3g} to {span.high:.3g}."
            )
            given[name] = span.clipped(given[name])

    axes = {name: ranges[name] for name in free if name in ("thickness", "temperature") or (name == "radius" and waist)}
    of_cloud = {name: value for name, value in options.items() if name not in (*_OF_SIGNAL, *_OF_GEOMETRY, *free)}
    of_cloud |= {"aspect": geometry.aspect[0], "waist": geometry.waist[0]}
    of_cloud |= {name: given[name] for name in ["thickness"] if name not in free}
    if "azimuth" in options:
        of_cloud["resolution"] = geometry.resolution[0]
    return (
        Problem(angle=data.angle, measured=data.value, error=data.error, free=ranges, given=given, optics=optics),
        CloudModel(options=of_cloud, axes=axes, waist=waist, free_path=free_path, is_saturated=is_saturated),
    )


def _check_request(free: Collection[str], options: dict[str, Any]) -> None:
    if "thickness" not in free and "thickness" not in options:
        raise InputError("thickness: give it, or name it in `free`.")
    if "temperature" in free and "atom" not in options:
        raise InputError("temperature: to fit it, the mass and the line of the `atom` are needed, such as Rb85.")
    if "temperature" in free and "doppler" in options:
        raise InputError(
            "doppler: it follows from the free temperature. Leave it out, or give a start as `temperature`."
        )
    if "radius" in free and not options.keys() & {"wavelength", "atom"}:
        raise InputError("radius: to fit it, the `wavelength` or the `atom` is needed. A cone shows only their ratio.")


def _check_data(data: Measurement, free: Collection[str]) -> None:
    if (angles := len(set(data.angle))) <= len(free):
        raise InputError(
            f"data: more angles than free parameters are needed, got {angles} for {len(free)}. Fit fewer parameters."
        )
    if np.ptp(data.value) < 1e-100:
        raise InputError(f"data: every value is {data.value[0]:g}, so there is no cone. `columns` picks other columns.")


def _geometry(options: dict[str, Any]) -> CloudGrids:
    geometry = CloudGrids.parse(*map(options.get, _OF_GEOMETRY))
    _one("aspect", geometry.aspect), _one("waist", geometry.waist)
    return geometry


def _optics(data: Measurement, free: Collection[str], options: dict[str, Any], geometry: CloudGrids) -> Optics:
    if data.unit == "q" and "radius" in free:
        raise InputError("radius: angles in q = k sigma theta do not show it. Give the angles in mrad or in degrees.")
    if data.unit != "q" and not geometry.mrad:
        raise InputError(
            f"radius: angles in {data.unit} need the cloud's `radius`, given or free, and the `wavelength` or "
            "the `atom`."
        )
    is_angular = _has_unit(options, "resolution")
    if "radius" in free and "azimuth" in options and is_angular:
        raise InputError(
            "radius: it cannot be fitted to a cut that a detector has blurred. Give the radius, or leave out "
            "`azimuth` or `resolution`."
        )
    q_per_unit = MRAD[data.unit] / geometry.mrad if data.unit in MRAD and geometry.mrad else 1.0
    resolution = 0 if "azimuth" in options else geometry.resolution[0]  # A cut is blurred across too, by the cloud.
    return Optics(q_per_unit, resolution, _NOMINAL_RADIUS if "radius" in free else None, is_angular)


def _given(data: Measurement, free: Collection[str], options: dict[str, Any], geometry: CloudGrids) -> Values:
    """The known parameters and the starts."""
    given = {name: default for name, default in _OF_SIGNAL.items() if name not in free}
    given |= {name: number(name, options[name]) for name in ("scale", "background") if name in options}
    if given.get("scale", 1) <= 0:
        raise InputError(f"scale: a number above 0 is needed, got {given['scale']:g}.")
    if "centre" in options:
        given["centre"] = _centre(options["centre"], str(data.unit), geometry.mrad)
    if "thickness" in options:
        given["thickness"] = _one("thickness", thicknesses_of(options["thickness"]))
    if "radius" in free and "radius" in options:
        given["radius"] = _one("radius", _geometry(options).radius)
    return given


def _centre(given: Any, unit: str, mrad: float | None) -> float:
    """A plain number is in the `unit` of the data already."""
    value, stated = value_and_unit("centre", given)
    if not stated or (own := unit_of(stated)) == unit:
        return value
    if own not in MRAD:
        raise InputError(f"centre: the unit {quoted(stated)} is unknown. The units are {', '.join(MRAD)}.")
    if not mrad:
        raise InputError(f"centre: {own} needs the cloud's `radius` and the `wavelength`. A plain number is q.")
    return value * MRAD[own] / MRAD.get(unit, mrad)


def _check_level(data: Measurement, free: Collection[str], options: dict[str, Any], given: Values) -> None:
    """An enhancement lies between 1 and 2, or a little outside."""
    if "scale" in free or "scale" in options:
        return
    low, middle, high = np.percentile(data.value - given.get("background", 0), [10, 50, 90])
    if high - low > 2 or ("background" not in free and not 0.6 < middle < 3):
        of_crossed = " If they are C/L alone, give `background='-1'`." * bool(0 <= middle < 1)
        raise InputError(
            f"scale: the values lie near {np.median(data.value):.4g}, and an enhancement lies between 1 and 2. For raw "
            f"counts, name the scale in `free` or give `scale`.{of_crossed}"
        )


def _ranges(data: Measurement, optics: Optics, waist: float | None) -> dict[str, Range]:
    """Those that follow from the data. A `waist` in metres is at least half the radius."""
    span, level = float(np.ptp(data.angle)), float(abs(data.value).max())
    least, most = (_NOMINAL_RADIUS * q / (span * optics.q_per_unit) for q in _SPANS)
    return {
        "radius": Range(min(least, waist / 10), 2 * waist, waist / 4) if waist else Range(least, most, least),
        "scale": Range(0, math.inf, level),
        "background": Range(-math.inf, math.inf, level),
        "centre": Range(data.angle[0] - span, data.angle[-1] + span, span),
    }


def _has_unit(options: dict[str, Any], name: str) -> bool:
    """Whether a length or an angle is absolute, and not in σ or in q."""
    return name in options and value_and_unit(name, options[name])[1] not in ("", "sigma", "σ")


def _one(name: str, values: Collection[Any]) -> Any:
    if len(values) > 1:
        raise InputError(f"{name}: a fit takes one value, got {len(values)}.")
    return next(iter(values))
