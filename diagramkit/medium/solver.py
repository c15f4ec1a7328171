"""The way in: a slab or a cloud, solved to a tolerance.

The results are flat, each under its path in the record and with its error. If `rtol` cannot be met, or an iteration
does not settle, `error` says so. Either grid, of frequencies or of angles, may be empty.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from diagramkit.medium.atom.dressing import Species
from diagramkit.medium.atom.scatterer import scatterer
from diagramkit.medium.limits import THINNEST, check_cloud, check_slab, free_path
from diagramkit.medium.observation import Measured, Observation
from diagramkit.medium.polarisation import Polarisation
from diagramkit.medium.refinement.readings import Readings
from diagramkit.medium.saturated import FAINT, WeakLimit, in_strong_light
from diagramkit.medium.shapes.cloud import CloudGeometry
from diagramkit.medium.shapes.shape import Geometry
from diagramkit.medium.shapes.slab import SlabGeometry
from diagramkit.medium.unsaturated import in_weak_light
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment, equations_of, rabi_of
from diagramkit.physics.setup import Setup

__all__ = ["check_cloud", "check_slab", "solve_cloud", "solve_slab"]

_WEAKEST = 1e-6
"""Below this saturation the results are linear in it, and rounding would spoil a direct solution."""

_Geometries = Callable[[float, Polarisation, float], Geometry]
"""From the thickness, the polarisation and the mean free path."""


def solve_slab(
    thickness: float, experiment: Experiment, angles: Array, rtol: float, workers: Workers
) -> dict[str, Any]:
    """`thickness` is in mean free paths l0 of weak resonant light, and `angles` are q = k l0 theta."""
    check_slab(thickness, experiment, rtol)
    return _solve(SlabGeometry, thickness, experiment, angles, 0.0, rtol, workers)


def solve_cloud(
    thickness: float,
    experiment: Experiment,
    angles: Array,
    rtol: float,
    workers: Workers,
    *,
    aspect: float = 1.0,
    waist: float | None = None,
    resolution: float = 0.0,
) -> dict[str, Any]:
    """`waist` is in the rms radius sigma, and `angles` and `resolution` are q = k sigma theta."""
    check_cloud(thickness, experiment, rtol, aspect=aspect, waist=waist, resolution=resolution)
    cloud = partial(
        CloudGeometry, aspect=aspect, waist=waist or math.inf, in_a_field=any(experiment.setup.larmor or ())
    )
    return _solve(cloud, thickness, experiment, angles, resolution, rtol, workers)


def _solve(
    geometries: _Geometries,
    thickness: float,
    experiment: Experiment,
    angles: Array,
    resolution: float,
    rtol: float,
    workers: Workers,
) -> dict[str, Any]:
    if not thickness:  # Then the kind of atom does not matter, and two levels cost the least.
        experiment = replace(experiment, setup=Setup())
    path, angles = free_path(experiment), np.asarray(angles, float)
    saturation, solved = float(experiment.saturation) * bool(thickness), max(thickness, THINNEST * path)
    polarisation = Polarisation.of(experiment.setup, saturating=saturation > 0)
    whole_cone = bool(len(angles) and (angles.any() or resolution or not saturation))
    observation = Observation(geometries(solved, polarisation, path), experiment.nu, angles, resolution, whole_cone)
    with one_core():
        measured, facts = _measure(observation, experiment, saturation, rtol, workers)
    if solved == thickness:
        return observation.results(measured) | facts
    # So thin a medium is linear in its thickness, and has no cone to speak of.
    shape = observation.geometry.shape(dict.fromkeys(observation.geometry.finest, 0))
    empty = Readings(shape.laser_readings(np.zeros(len(shape.weights))))
    results = observation.results(_between(Measured(empty, Readings(), True), measured, thickness / solved))
    return results | {"cone.width": None, "cone.width_error": None} | geometries(thickness, polarisation, path).facts


def _measure(
    observation: Observation, experiment: Experiment, saturation: float, rtol: float, workers: Workers
) -> tuple[Measured, dict[str, Any]]:
    detuning, polarisation, weak = float(np.max(experiment.detuning)), observation.geometry.polarisation, None
    if saturation < FAINT:
        atom = scatterer(detuning, experiment.setup, polarisation)
        weak = WeakLimit(atom, in_weak_light(atom, observation, rtol, workers), (1 - (saturation / FAINT) ** 2) ** 2)
        if not saturation:
            return weak.measured, observation.geometry.facts
    rabi = rabi_of(max(saturation, _WEAKEST), detuning)
    species = Species(equations_of(rabi, detuning, experiment.setup, along_z=True), polarisation)
    measured, facts = in_strong_light(species, observation, weak, rtol, workers)
    return _between(
        weak.measured, measured, saturation / _WEAKEST
    ) if weak and saturation < _WEAKEST else measured, facts


def _between(start: Measured, end: Measured, share: float) -> Measured:
    values, errors = (a * (1 - share) + b * share for a, b in zip(start[:2], end[:2], strict=True))
    return Measured(values, errors, start.settled and end.settled)
