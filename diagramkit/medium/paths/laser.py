"""This module follows the laser through the medium.

What the laser loses needs no sampling, and says where photons should enter.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, simpson

from diagramkit.medium.paths.gas import susceptibility
from diagramkit.medium.paths.tables import Spherical
from diagramkit.medium.problem import MediumProblem
from diagramkit.physics.equations import Array
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.polarisation import cleaned
from diagramkit.physics.states import States, states_of

_RINGS, _POINTS = 1024, 4097
"""Photons enter a cloud in so many rings, and the power that it takes is integrated on so many points."""
_TAIL = 21
"""Photons enter a cloud out to where the power that it takes has fallen by exp(-_TAIL)."""


@dataclass(frozen=True, eq=False)
class Illumination:
    """An illumination is the laser of a problem, together with the atoms that absorb it."""

    problem: MediumProblem

    @cached_property
    def states(self) -> States:
        """Return the states of the atom in the magnetic field."""
        return states_of(self.problem.experiment.setup, self.problem.field or 0)

    @property
    def detuning(self) -> float:
        return float(np.max(self.problem.experiment.detuning))

    @cached_property
    def frame(self) -> Array:
        """Return three axes as rows, of which the last is the direction of the magnetic field."""
        along = np.array(self.problem.experiment.setup.field_direction or (0, 0, 1), float)
        along /= abs(along).max()
        along /= np.linalg.norm(along)
        side = np.cross([0, 0, 1], along) if abs(along[:2]).max() > 1e-100 else np.array([0, 1.0, 0])
        side /= np.linalg.norm(side)
        return np.array([np.cross(side, along), side, along])

    @cached_property
    def polarisations(self) -> tuple[Spherical, Spherical]:
        """Return the polarisations of the laser and of the detector, in spherical components about the field."""
        if self.problem.experiment.setup.transition is None:
            return (0j, 1 + 0j, 0j), (0j, 1 + 0j, 0j)
        laser, detector = (cleaned(self._basis.conj() @ jones) for jones in self.problem.experiment.setup.polarisations)
        return tuple(laser.tolist()), tuple(detector.tolist())

    @property
    def narrowness(self) -> float:
        """Return the number with which the laser's field goes as exp(-narrowness ρ²)."""
        return float((self.problem.waist or math.inf) ** -2)

    @property
    def free_paths(self) -> float:
        """Return the thickness in free paths at the laser's frequency, for the polarisation that is absorbed most."""
        return float(2 * self._chi.imag.max() * self.problem.thickness)

    @property
    def is_dark(self) -> bool:
        """Return whether no atom takes light from the laser."""
        return not self.problem.thickness or not self._chi.imag @ np.abs(self.polarisations[0]) ** 2

    def optical_depth(self, column: Array | float) -> Any:
        """Return -ln of the share of the laser that is left after a column."""
        rates, parts = self._modes
        slowest = rates.imag.min()
        fields = np.exp(1j * np.multiply.outer(column, rates - 1j * slowest)) @ parts
        left = np.log(np.sum(abs(fields) ** 2, axis=-1)) if len(rates) > 1 else 0
        depth = np.maximum(2 * slowest * column - left, 0)
        return np.zeros_like(depth) if self.is_dark else depth

    @property
    def extinction(self) -> float:
        """Return the power that a cloud takes, over the laser's peak intensity times 2πσ²."""
        areas, taken = self._taken
        return float(simpson(taken, x=areas))

    @property
    def rings(self) -> Array:
        """Return the values of ρ²/2 between which a cloud takes equal powers."""
        areas, taken = self._taken
        within = cumulative_trapezoid(taken, areas, initial=0)
        return np.append(np.interp(np.arange(_RINGS) / _RINGS * within[-1], within, areas), areas[-1])

    @cached_property
    def _taken(self) -> tuple[Array, Array]:
        """Return a grid of ρ²/2, and the intensity that a cloud takes from the laser there."""
        reach = min(math.log1p(self.free_paths) + _TAIL, _TAIL / (4 * self.narrowness or 1e-300))
        areas = np.linspace(0, reach, _POINTS)
        absorbed = -np.expm1(-self.optical_depth(self.problem.thickness * np.exp(-areas)))
        return areas, np.exp(-4 * self.narrowness * areas) * absorbed

    @property
    def _basis(self) -> Array:
        """Return the x and y components of each spherical unit vector e_q."""
        return np.asarray(SPHERICAL @ self.frame[:, :2])

    @cached_property
    def _chi(self) -> Array:
        """Return the susceptibility of each spherical component at the laser's frequency."""
        return susceptibility(self.states, self.problem.doppler, self.detuning)

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """Return the susceptibility of each mode that the laser has a part in, and the Jones vectors of those parts."""
        setup = self.problem.experiment.setup
        laser = np.array(setup.polarisations[0] if setup.transition else (1, 0))
        matrix = self._basis.T * self._chi @ self._basis.conj()  # This is χ on the components x and y.
        mean = matrix.trace() / 2
        traceless = matrix - mean * np.eye(2)
        split = np.sqrt((traceless @ traceless)[0, 0])
        if abs(split) <= 1e-13 * abs(mean):
            return np.array([mean]), laser[None]
        parts = cleaned((laser + np.outer([1, -1], traceless @ laser / split)) / 2)
        is_lit = parts.any(axis=1)
        return (mean + np.array([split, -split]))[is_lit], parts[is_lit]
