"""The options of a fit become its problem and its model. What cannot be fitted is refused here, before any work."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.measured.headings import known_unit
from diagramkit.files.measured.measurements import Measurement
from diagramkit.fitting.cloud import ranges as fit_ranges
from diagramkit.fitting.cloud.data import MRAD
from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.cloud.physics import as_a_cloud, is_cut, refuse_a_blurred_cut, with_its_cut
from diagramkit.fitting.cloud.theory import check_angles, check_known_cloud
from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values
from diagramkit.options.commands import MEDIUM_RTOL, FitOptions
from diagramkit.options.geometry import CloudGrids, read_geometry
from diagramkit.options.laboratory import temperatures
from diagramkit.options.media import MediumSettings, read_medium, read_solving, thicknesses_of
from diagramkit.parsing.arguments import number, several
from diagramkit.parsing.units import value_and_unit
from diagramkit.results.clouds import CLOUD

PARAMETERS = ("thickness", "radius", "temperature", "scale", "background", "centre")

_OF_SIGNAL = {"scale": 1.0, "background": 0.0, "centre": 0.0}
_NOMINAL = {"thickness": 1.0, "radius": 0.01, "temperature": 1e-5}
"""They stand in for free parameters while the other options are read and checked."""


def free_names(given: Any) -> list[str]:
    """Return the names of the free parameters, in the order in which they were given."""
    entries = given.replace(",", " ").split() if isinstance(given, str) else several("free", given)
    names = [str(entry).strip().lower().replace("center", "centre") for entry in entries]
    for name in names or [""]:
        if name not in PARAMETERS:
            hint = did_you_mean(name, PARAMETERS)
            raise InputError(f"free: any of {', '.join(PARAMETERS)} is needed, got {quoted(name)}.{hint}")
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Optics:
    """It turns the angles of the data into q, which grows with the radius. So does a resolution that is an angle."""

    q_per_unit: float
    resolution: float
    radius: float | None
    """The two numbers above hold at this radius, if the radius is free."""
    is_angular: bool

    def __call__(self, values: Values) -> tuple[float, float]:
        growth = values["radius"] / self.radius if self.radius else 1
        return self.q_per_unit * growth, self.resolution * (growth if self.is_angular else 1)


def has_length(free: Collection[str], options: FitOptions) -> bool:
    """Tell whether the fit is one to a cloud of a real size, and not to a cone in q."""
    return "radius" in free or options.radius is not None or options.wavelength is not None


def posed(data: Measurement, unit: str, free: list[str], options: FitOptions) -> tuple[Problem, CloudModel]:
    """Return the least-squares problem for data whose angles are in `unit`, and the model that computes its clouds."""
    _check_request(free, options)
    _check_data(data, free)
    stand_ins: dict[str, Any] = {name: _NOMINAL[name] for name in free if name in _NOMINAL}
    medium = read_medium(CLOUD, replace(as_a_cloud(options, has_length=has_length(free, options)), **stand_ins))
    geometry, species = medium.geometry, medium.settings.setup.species
    model = _model(medium, options)
    optics = _optics(unit, free, options, geometry, model)
    given = _given(unit, free, options, medium)
    _check_level(data, free, options, given)

    # A waist in metres changes the cloud with its radius. The method is then chosen for a waist of 1 σ.
    waist = optics.radius * (geometry.waist[0] or 0) if optics.radius and _has_unit("waist", options.waist) else None
    request = model.request({"waist": 1} if waist else {}, MEDIUM_RTOL)
    origins = _origins(data, free, given)
    angle, measured = data.angle - origins["centre"], data.value - origins["background"]
    given = {name: value - origins.get(name, 0) for name, value in given.items()}
    ranges = fit_ranges.of_signal(angle, measured, data.error)
    if "thickness" in free:
        ranges["thickness"] = fit_ranges.of_thickness(request)
    if species:
        ranges["temperature"] = fit_ranges.of_temperature(species)
    if optics.radius:
        ranges["radius"] = fit_ranges.of_radius(angle, optics.q_per_unit / optics.radius, waist, request.method)
    ranges = {name: ranges[name] for name in free}
    for name in (name for name in free if name in given):
        _check_start(name, given[name], ranges[name], origins.get(name, 0))
    axes = {name: ranges[name] for name in free if name in _NOMINAL and (name != "radius" or waist)}
    model = replace(model, solving=model.solving._replace(method=request.method), axes=axes, waist=waist)
    problem = Problem(
        angle=angle,
        measured=measured,
        error=data.error,
        origins=origins,
        free=ranges,
        given=given,
        optics=optics,
        is_cut=is_cut(model.known),
    )
    check_angles(problem, unit, options.given())
    check_known_cloud(problem, model)
    return problem, model


def _origins(data: Measurement, free: Collection[str], given: Values) -> Values:
    """Return the known centre and background, or else the middle of the angles and the lowest value."""
    return {
        "centre": float(data.angle[0] + data.angle[-1]) / 2 if "centre" in free else given["centre"],
        "background": float(data.value.min()) if "background" in free else given["background"],
    }


def _model(medium: MediumSettings, options: FitOptions) -> CloudModel:
    for name, values in medium.all_grids.items():
        _one(name, values)
    return CloudModel(
        experiment=medium.settings.points(spectra=False)[0],
        known=with_its_cut(medium.grids, medium.settings.setup, options),
        solving=read_solving(options),
        running=options,
    )


def _check_start(name: str, start: float, span: Range, origin: float) -> None:
    if span.clipped(start) != start:
        raise InputError(
            f"{name}: the start {origin + start:.8g} is outside the range of the fit, {origin + span.low:.8g} to "
            f"{origin + span.high:.8g}. Check its unit, or leave it out, since the fit needs no start."
        )


def _check_request(free: Collection[str], options: FitOptions) -> None:
    if "thickness" not in free and options.thickness is None:
        raise InputError("thickness: give it, or name it in `free`.")
    if "temperature" in free and options.atom is None:
        raise InputError("temperature: to fit it, the mass and the line of the `atom` are needed, such as Rb85.")
    if "temperature" in free and options.doppler is not None:
        raise InputError(
            "doppler: it follows from the free temperature. Leave it out, or give a start as `temperature`."
        )
    if "radius" in free and options.wavelength is None and options.atom is None:
        raise InputError("radius: to fit it, the `wavelength` or the `atom` is needed. A cone shows only their ratio.")


def _check_data(data: Measurement, free: Collection[str]) -> None:
    if (angles := len(set(data.angle))) <= len(free):
        raise InputError(
            f"data: more angles than free parameters are needed, got {angles} for {len(free)}. Fit fewer parameters."
        )
    if np.ptp(data.value) < 1e-100:
        raise InputError(f"data: every value is {data.value[0]:g}, so there is no cone. `columns` picks other columns.")


def _optics(unit: str, free: Collection[str], options: FitOptions, geometry: CloudGrids, model: CloudModel) -> Optics:
    if unit == "q" and "radius" in free:
        raise InputError("radius: angles in q = k sigma theta do not show it. Give the angles in mrad or in degrees.")
    if unit != "q" and not geometry.mrad:
        raise InputError(
            f"radius: angles in {unit} need the cloud's `radius`, given or free, and the `wavelength` or the `atom`."
        )
    is_angular = _has_unit("resolution", options.resolution)
    if "radius" in free and is_angular:
        refuse_a_blurred_cut(model.known)
    q_per_unit = MRAD[unit] / geometry.mrad if unit in MRAD and geometry.mrad else 1.0
    resolution = 0 if is_cut(model.known) else geometry.resolution[0]
    return Optics(q_per_unit, resolution, geometry.radius[0] if "radius" in free else None, is_angular)


def _given(unit: str, free: Collection[str], options: FitOptions, medium: MediumSettings) -> Values:
    """Return the values of the known parameters, and the starts of the free ones."""
    given = {name: default for name, default in _OF_SIGNAL.items() if name not in free}
    if options.scale is not None:
        given["scale"] = number("scale", options.scale)
        if given["scale"] <= 0:
            raise InputError(f"scale: a number above 0 is needed, got {given['scale']:g}.")
    if options.background is not None:
        given["background"] = number("background", options.background)
    if options.centre is not None:
        given["centre"] = _centre(options.centre, unit, medium.geometry.mrad)
    if options.thickness is not None:
        given["thickness"] = _one("thickness", thicknesses_of(options.thickness))
    if "radius" in free and options.radius is not None:
        given["radius"] = _one("radius", read_geometry(options, medium.settings.setup.species).radius)
    if options.temperature is not None:
        given["temperature"] = _one("temperature", temperatures(options.temperature))
    return given


def _centre(given: Any, unit: str, mrad: float | None) -> float:
    """A plain number is in the `unit` of the data already."""
    value, stated = value_and_unit("centre", given)
    if not stated or (own := known_unit(stated)) == unit:
        return value
    if own not in MRAD:
        raise InputError(f"centre: the unit {quoted(stated)} is unknown. The units are {', '.join(MRAD)}.")
    if not mrad:
        raise InputError(f"centre: {own} needs the cloud's `radius` and the `wavelength`. A plain number is q.")
    return value * MRAD[own] / MRAD.get(unit, mrad)


def _check_level(data: Measurement, free: Collection[str], options: FitOptions, given: Values) -> None:
    """An enhancement lies between 1 and 2, or a little outside."""
    if "scale" in free or options.scale is not None:
        return
    low, middle, high = np.percentile(data.value - given.get("background", 0), [10, 50, 90])
    if high - low > 2 or ("background" not in free and not 0.6 < middle < 3):
        message = (
            f"scale: the values lie near {np.median(data.value):.4g}, and an enhancement lies between 1 and 2. For raw "
            "counts, name the scale in `free` or give `scale`."
        )
        if 0 <= middle < 1:
            message += " If they are C/L alone, give `background='-1'`."
        raise InputError(message)


def _has_unit(name: str, given: Any) -> bool:
    """Tell whether a length or an angle is absolute, and not in σ or in q."""
    return given is not None and value_and_unit(name, given)[1] not in ("", "sigma", "σ")


def _one(name: str, values: Collection[Any]) -> Any:
    if len(values) > 1:
        raise InputError(f"{name}: a fit takes one value, got {len(values)}.")
    return next(iter(values))
