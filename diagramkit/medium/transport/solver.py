"""This module is the way into the transport solver. It solves a slab or a cloud to a tolerance.

The results are one flat dict. Each stands under its dotted name, such as `ladder.elastic`, and its error under that
name with `_error`. If `rtol` cannot be met, or a step fails, `error` says so and `limited_by` says why. The frequencies
and the angles that are asked for may both be empty.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from diagramkit.medium.problem import THINNEST, MediumProblem
from diagramkit.medium.transport import failures
from diagramkit.medium.transport.atom.dressing import Emitter
from diagramkit.medium.transport.atom.scatterer import scatterer
from diagramkit.medium.transport.limits import check, free_path, longest_path
from diagramkit.medium.transport.observation import Observation, intensity
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.saturated import FAINT, WeakLimit, in_strong_light
from diagramkit.medium.transport.shapes.cloud import CloudGeometry
from diagramkit.medium.transport.shapes.shape import Geometry
from diagramkit.medium.transport.shapes.slab import SlabGeometry
from diagramkit.medium.transport.uncertainty import CROSSED, Measured, Uncertainty, added
from diagramkit.medium.transport.unsaturated import in_weak_light
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment, equations_of, rabi_of
from diagramkit.physics.setup import Setup

_WEAKEST = 1e-6
"""Below this saturation the results are linear in it, and rounding would spoil a direct solution."""

_GRAZING = (*CROSSED, "profile.elastic", "profile.inelastic")
"""Flights along the faces of a slab add to the readings whose names begin like this."""

_Geometries = Callable[[float, Polarisation, float], Geometry]
"""Such a function makes a geometry from the thickness, the polarisation and the mean free path."""


def solve(problem: MediumProblem, workers: Workers) -> dict[str, Any]:
    """Check the limits, and return the results of a slab or a cloud with their errors."""
    check(problem)
    experiment, asked = problem.in_an_axial_field, problem.angles
    if problem.shape == "slab":
        slab = partial(SlabGeometry, longest=longest_path(experiment) if any(problem.larmor) else 0.0)
        return _solve(slab, problem.thickness, experiment, asked, 0.0, problem.rtol, workers)
    shape: dict[str, Any] = {"aspect": problem.aspect, "waist": problem.waist or math.inf}
    cloud = partial(CloudGeometry, **shape, saturation=float(experiment.saturation), in_a_field=any(problem.larmor))
    # The peak of a blurred cone is read at the angle 0, which is solved for even if it was not asked for.
    added_angles = [0.0] if problem.resolution and asked.all() else []
    angles = np.append(asked, added_angles)
    results = _solve(cloud, problem.thickness, experiment, angles, problem.resolution, problem.rtol, workers)
    if problem.resolution:
        results["blurred_enhancement"] = float(results["cone.enhancement"][abs(angles).argmin()])
        results["blurred_enhancement_error"] = results["cone.enhancement_error"]
    transmission = results["transmission"]
    if transmission > 0:
        error = (results["transmission_error"] + math.ulp(transmission)) / transmission
        results |= {"optical_depth": 0.0 - math.log(transmission), "optical_depth_error": error}
    return results | {path: results[path][: len(asked)] for path in ("cone.angle", "cone.crossed", "cone.enhancement")}


def _solve(
    geometries: _Geometries,
    thickness: float,
    experiment: Experiment,
    angles: Array,
    resolution: float,
    rtol: float,
    workers: Workers,
) -> dict[str, Any]:
    """Return the results for either shape. A failure does not raise an error, but is named in `limited_by`."""
    if not thickness:  # Then the kind of atom does not matter, and two levels cost the least.
        experiment = replace(experiment, setup=Setup())
    path, angles = free_path(experiment), np.asarray(angles, float)
    saturation = float(experiment.saturation) if thickness else 0.0
    solved = max(thickness, THINNEST * path)  # A thinner medium is scaled from this thickness.
    polarisation = Polarisation.of(experiment.setup, saturating=saturation > 0)
    whole_cone = bool(len(angles) and (angles.any() or resolution or not saturation))
    observation = Observation(geometries(solved, polarisation, path), experiment.nu, angles, resolution, whole_cone)
    with one_core(), failures.collected() as causes:
        try:
            measured, facts = _measure(observation, experiment, saturation, rtol, workers)
        except (failures.Breakdown, np.linalg.LinAlgError) as breakdown:
            causes.append(str(breakdown) if isinstance(breakdown, failures.Breakdown) else "a singular matrix")
            measured, facts = Measured(observation.without_atoms(), {}, Readings()), {}
    facts = geometries(thickness, polarisation, path).facts | facts
    if solved > thickness:  # So thin a medium has no cone to speak of.
        measured = _thinner(observation, measured, thickness / solved, is_cut=bool(facts.get("flattest")))
        facts |= {"cone.width": None, "cone.width_error": None}
    return Uncertainty(observation).results(measured, causes[0] if causes else "") | facts


def _measure(
    observation: Observation, experiment: Experiment, saturation: float, rtol: float, workers: Workers
) -> tuple[Measured, dict[str, Any]]:
    """Return the readings with their errors, in weak or in strong light, and the cut of a slab's flat flights."""
    detuning, polarisation = float(np.max(experiment.detuning)), observation.geometry.polarisation
    weak = None
    if saturation < FAINT:
        atom = scatterer(detuning, experiment.setup, polarisation)
        share = (1 - (saturation / FAINT) ** 2) ** 2
        weak = WeakLimit(atom, in_weak_light(atom, observation, rtol, workers), share)
        if not saturation:
            return weak.measured, {}
    rabi = rabi_of(max(saturation, _WEAKEST), detuning)
    emitter = Emitter(equations_of(rabi, detuning, experiment.setup, along_z=True), polarisation)
    measured, cut = in_strong_light(emitter, observation, weak, rtol, workers)
    if weak and saturation < _WEAKEST:
        measured = _between(weak.measured, measured, saturation / _WEAKEST)
    return measured, cut


def _between(start: Measured, end: Measured, share: float) -> Measured:
    """Interpolate linearly between two solutions, with this `share` of the second."""
    values = start.values * (1 - share) + end.values * share
    return Measured(values, added(start.budget, end.budget, 1 - share, share), end.imaginary * share)


def _thinner(observation: Observation, measured: Measured, share: float, *, is_cut: bool) -> Measured:
    """Scale the readings to a medium that has a `share` of the thickness b.

    Single scattering goes as b, and double scattering as b². Flights along an endless slab add a factor ln(1/b) to the
    diffuse light and to the tip of the cone, but not to its wings. All that this factor adds is counted as an error.
    """

    def twice(readings: Readings) -> Readings:
        """Scale the crossed light a second time, since it needs two atoms."""
        return Readings({key: part * share if key.startswith(CROSSED) else part for key, part in readings.items()})

    values, budget, imaginary = _between(Measured(observation.without_atoms(), {}, Readings()), measured, share)
    values, budget = twice(values), {source: twice(errors) for source, errors in budget.items()}
    if observation.geometry.is_endless and share and not is_cut:
        grown = Readings({key: part for key, part in values.items() if key.startswith(_GRAZING)})
        grown *= math.log(share) / math.log(THINNEST)
        values, sizes = values + grown, grown.greatest()
        budget["thinness"] = Readings(sizes | {"cone.crossed": sizes["cone"]})
        of_factors = sizes["cone"] / (intensity(values, "ladder") or math.inf)
        budget["thinness"] |= dict.fromkeys(("enhancement", "cone.enhancement"), of_factors)
    return Measured(values, budget, twice(imaginary))
