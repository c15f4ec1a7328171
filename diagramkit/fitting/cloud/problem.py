"""From the arguments of a fit to its problem and its model. What cannot be fitted is refused here, before any work."""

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
from diagramkit.fitting.cloud.physics import check_azimuth, cut_in, is_round, settings_of
from diagramkit.fitting.cloud.theory import check_angles, check_known_cloud
from diagramkit.fitting.problem import Problem
from diagramkit.fitting.ranges import Range, Values
from diagramkit.medium.requests import MEDIUM_RTOL, thicknesses_of
from diagramkit.options.geometry import CloudGrids
from diagramkit.options.laboratory import conditions, temperatures
from diagramkit.options.settings import Settings
from diagramkit.parsing.arguments import number, several
from diagramkit.parsing.units import value_and_unit
from diagramkit.physics.species import Species

PARAMETERS = ("thickness", "radius", "temperature", "scale", "background", "centre")

_OF_SIGNAL = {"scale": 1.0, "background": 0.0, "centre": 0.0}
_OF_GEOMETRY = ("aspect", "waist", "resolution", "radius", "wavelength")
_NOMINAL = {"thickness": 1.0, "radius": 0.01, "temperature": 1e-5}
"""They stand in for free parameters while the other arguments are read and checked."""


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


def has_length(free: Collection[str], options: dict[str, Any]) -> bool:
    """Whether the fit is one to a cloud of a real size, and not to a cone in q."""
    return bool({"radius", "wavelength"} & {*free, *options})


def posed(data: Measurement, unit: str, free: list[str], options: dict[str, Any]) -> tuple[Problem, CloudModel]:
    """`options` has those that were given: of `cloud`, and the scale, the background and the centre."""
    _check_request(free, options)
    _check_data(data, free)
    nominal = options | {name: _NOMINAL[name] for name in free if name in _NOMINAL}
    settings = settings_of(options, has_length=has_length(free, options))
    species = settings.setup.species
    geometry = _geometry(nominal, species)
    model = _model(nominal, settings, geometry)
    is_cut = model.known["azimuth"][0] is not None
    optics = _optics(unit, free, options, geometry, is_cut=is_cut)
    given = _given(unit, free, options, settings, geometry.mrad)
    _check_level(data, free, options, given)

    # A waist in metres changes the cloud with its radius. The method is then chosen for a waist of 1 σ.
    waist = optics.radius * (geometry.waist[0] or 0) if optics.radius and _has_unit(options, "waist") else None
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
    model = replace(model, method=request.method, axes=axes, waist=waist)
    problem = Problem(
        angle=angle,
        measured=measured,
        error=data.error,
        origins=origins,
        free=ranges,
        given=given,
        optics=optics,
        is_cut=is_cut,
    )
    check_angles(problem, unit, options)
    check_known_cloud(problem, model)
    return problem, model


def _origins(data: Measurement, free: Collection[str], given: Values) -> Values:
    """The known centre and background, or else the middle of the angles and the lowest value."""
    return {
        "centre": float(data.angle[0] + data.angle[-1]) / 2 if "centre" in free else given["centre"],
        "background": float(data.value.min()) if "background" in free else given["background"],
    }


def _geometry(options: dict[str, Any], species: Species | None) -> CloudGrids:
    return CloudGrids.parse(**{name: options.get(name) for name in _OF_GEOMETRY}, species=species)


def _model(options: dict[str, Any], settings: Settings, geometry: CloudGrids) -> CloudModel:
    """The fit blurs a round cone itself. A cut is blurred across too, and only the cloud can do that."""
    _one(settings.drive, settings.values), _one("detuning", settings.detuning)
    grids = {"thickness": thicknesses_of(options["thickness"])} | geometry._asdict()
    doppler, temperature, field = map(options.get, ("doppler", "temperature", "field"))
    grids |= conditions(settings.setup, doppler, temperature, field, cut_in(options))
    known = {name: _one(name, values) for name, values in grids.items()}
    check_azimuth(settings.setup, known["field"], options)
    if known["azimuth"] is None or is_round(settings.setup, known["field"]):
        known |= {"azimuth": None, "resolution": 0.0}
    return CloudModel(
        experiment=settings.points(spectra=False)[0],
        known={name: (value,) for name, value in known.items()},
        method=options.get("method"),
        seed=options.get("seed"),
        jobs=options.get("jobs"),
        progress=options.get("progress"),
    )


def _check_start(name: str, start: float, span: Range, origin: float) -> None:
    if span.clipped(start) != start:
        raise InputError(
            f"{name}: the start {origin + start:.8g} is outside the range of the fit, {origin + span.low:.8g} to "
            f"{origin + span.high:.8g}. Check its unit, or leave it out, since the fit needs no start."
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


def _optics(unit: str, free: Collection[str], options: dict[str, Any], geometry: CloudGrids, *, is_cut: bool) -> Optics:
    if unit == "q" and "radius" in free:
        raise InputError("radius: angles in q = k sigma theta do not show it. Give the angles in mrad or in degrees.")
    if unit != "q" and not geometry.mrad:
        raise InputError(
            f"radius: angles in {unit} need the cloud's `radius`, given or free, and the `wavelength` or the `atom`."
        )
    is_angular = _has_unit(options, "resolution")
    if "radius" in free and is_cut and is_angular:
        raise InputError(
            "radius: it cannot be fitted to a cut that a detector has blurred. Give the radius, or fit the mean over "
            "rings around the peak with `azimuth='mean'`."
        )
    q_per_unit = MRAD[unit] / geometry.mrad if unit in MRAD and geometry.mrad else 1.0
    resolution = 0 if is_cut else geometry.resolution[0]
    return Optics(q_per_unit, resolution, geometry.radius[0] if "radius" in free else None, is_angular)


def _given(unit: str, free: Collection[str], options: dict[str, Any], settings: Settings, mrad: float | None) -> Values:
    """The known parameters and the starts."""
    given = {name: default for name, default in _OF_SIGNAL.items() if name not in free}
    given |= {name: number(name, options[name]) for name in ("scale", "background") if name in options}
    if given.get("scale", 1) <= 0:
        raise InputError(f"scale: a number above 0 is needed, got {given['scale']:g}.")
    if "centre" in options:
        given["centre"] = _centre(options["centre"], unit, mrad)
    if "thickness" in options:
        given["thickness"] = _one("thickness", thicknesses_of(options["thickness"]))
    if "radius" in free and "radius" in options:
        given["radius"] = _one("radius", _geometry(options, settings.setup.species).radius)
    if "temperature" in options:
        given["temperature"] = _one("temperature", temperatures(options["temperature"]))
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


def _check_level(data: Measurement, free: Collection[str], options: dict[str, Any], given: Values) -> None:
    """An enhancement lies between 1 and 2, or a little outside."""
    if "scale" in free or "scale" in options:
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


def _has_unit(options: dict[str, Any], name: str) -> bool:
    """Whether a length or an angle is absolute, and not in σ or in q."""
    return name in options and value_and_unit(name, options[name])[1] not in ("", "sigma", "σ")


def _one(name: str, values: Collection[Any]) -> Any:
    if len(values) > 1:
        raise InputError(f"{name}: a fit takes one value, got {len(values)}.")
    return next(iter(values))
