"""The options of a slab or a cloud are read here into the requests that the methods solve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from diagramkit.errors import InputError
from diagramkit.medium import choice
from diagramkit.medium.requests import Grids, Request, Solving, requests_for
from diagramkit.medium.validity import WIDEST_MRAD, check_theory
from diagramkit.options.commands import MEDIUM_RTOL, Clouds, Media
from diagramkit.options.geometry import CloudGrids, angles_in_q, read_geometry
from diagramkit.options.groups import CloudShape
from diagramkit.options.laboratory import is_cut, read_conditions
from diagramkit.options.running import read_tolerance
from diagramkit.options.settings import Settings, not_negative, read_whole_atoms
from diagramkit.options.types import Numbers
from diagramkit.parsing.arguments import integer, numbers, word
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.setup import oriented
from diagramkit.results.clouds import CLOUD
from diagramkit.results.kinds import ResultKind


@dataclass(frozen=True)
class MediumSettings:
    """It holds a slab or a cloud as it was given, in which each parameter may still have several values.

    The `grids` stand in the order of a sweep's axes, and have the names of the options and of the result's fields.
    A slab has the default `geometry`, and leaves it out of its grids.
    """

    kind: ResultKind
    settings: Settings
    geometry: CloudGrids
    grids: Grids

    @property
    def all_grids(self) -> Grids:
        """The grids of the medium are followed by those of the laser."""
        return {**self.grids, self.settings.drive: self.settings.values, "detuning": self.settings.detuning}


def read_medium(kind: ResultKind, options: Media) -> MediumSettings:
    """Read the atoms, the laser, the conditions of the laboratory, the shape and the thickness."""
    shape = options if isinstance(options, Clouds) else CloudShape()
    settings = _oriented(read_whole_atoms(options, wavelength=shape.wavelength), options)
    geometry = read_geometry(shape, settings.setup.species)
    grids = read_conditions(options, options.field, settings.setup)
    if kind is CLOUD:
        grids |= geometry._asdict()
    grids["thickness"] = thicknesses_of(options.thickness)
    return MediumSettings(kind, settings, geometry, grids)


def read_solving(options: Media) -> Solving:
    return Solving(
        rtol=read_tolerance(options, MEDIUM_RTOL),
        method=None if options.method is None else word("method", options.method, choice.METHODS),
        seed=0 if options.seed is None else integer("seed", options.seed, digits=39),
    )


def read_one_request(kind: ResultKind, options: Media) -> Request:
    """Return the request for a single medium, which has a spectrum and a cone."""
    medium = read_medium(kind, options)
    for name, values in medium.all_grids.items():
        if len(values) > 1:
            raise InputError(f"{name}: a {kind.name} has one value, got {len(values)}. `sweep` goes through a list.")
    if options.angle is None:
        angles = _default_angles(medium, both_sides=is_cut(options))
    else:
        angles = angles_in_q("angle", options.angle, medium.geometry.mrad)
    return checked_requests(medium, medium.settings.points(spectra=True), angles, read_solving(options))[0]


def checked_requests(
    medium: MediumSettings, experiments: Sequence[Experiment], angles: Sequence[float], solving: Solving
) -> list[Request]:
    """Return a request for each node of the grids, after refusing any that the methods or the theory do not serve."""
    choose_nu = medium.settings.nu is None and len(experiments[0].nu) > 0
    requests = requests_for(medium.kind, medium.grids, experiments, angles, solving, choose_nu=choose_nu)
    for request in requests:
        check_theory(request.problem, *medium.geometry.radius, *medium.geometry.wavelength)
    return requests


def thicknesses_of(given: Numbers | None) -> tuple[float, ...]:
    return not_negative("thickness", numbers("thickness", given))


def _oriented(settings: Settings, options: Media) -> Settings:
    """Give the atoms the direction of their field, and their populations.

    A direction alone changes nothing, so its `field` or `larmor` was probably forgotten. A field of 0 may have one.
    """
    direction = None if options.field_direction is None else numbers("field_direction", options.field_direction)
    populations = None if options.populations is None else numbers("populations", options.populations)
    setup = oriented(settings.setup, direction, populations)
    if direction is not None and options.larmor is None and options.field is None and populations is None:
        raise InputError(
            "field_direction: there is no field to point that way. Give `field` or `larmor`, or leave this out."
        )
    return replace(settings, setup=setup)


def _default_angles(medium: MediumSettings, *, both_sides: bool) -> list[float]:
    """Return angles in q that show the cone, and that are round in the unit of tables and plots."""
    if medium.kind is not CLOUD:
        # The cone of a slab is as wide as one over the free path, or over the thickness if that is less.
        free_path = 1 + medium.settings.detuning[0] ** 2
        thickness = max(medium.grids["thickness"][0] or 1, 1e-9)
        return _crowded(5 / min(free_path, thickness), 26, both_sides=both_sides)
    # A flat cloud and a narrow laser have a wide cone.
    geometry = medium.geometry
    widest = max(10 / min(*geometry.aspect, 1) ** 0.5, 5 / (geometry.waist[0] or 1), 2 * geometry.resolution[0])
    if geometry.mrad:
        widest = min(widest, WIDEST_MRAD / geometry.mrad)
    unit = geometry.mrad or 1
    return [angle / unit for angle in _crowded(widest * unit, 25, both_sides=both_sides)]


def _crowded(widest: float, count: int, *, both_sides: bool) -> list[float]:
    """Return angles of two digits that crowd at the tip of a cone."""
    last = float(f"{widest:.0e}")
    angles = [float(f"{last * step**2:.1e}") for step in np.linspace(0, 1, count)]
    if both_sides:
        return [-angle for angle in reversed(angles[1:])] + angles
    return angles
