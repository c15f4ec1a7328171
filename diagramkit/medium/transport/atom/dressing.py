"""From the light at one site to the atom that is dressed in it. Each component of that light is taken on its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.medium.transport.atom.dressed import DressedAtom
from diagramkit.medium.transport.atom.hierarchy import hierarchy
from diagramkit.medium.transport.atom.noise import balanced_modes
from diagramkit.medium.transport.atom.reduction import on_atom, visited_states
from diagramkit.medium.transport.atom.speckle import Speckle, speckle
from diagramkit.medium.transport.atom.vertices import Vertices
from diagramkit.medium.transport.frequencies import ELASTIC, Frequencies
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.physics.equations import Array, AtomEquations


@dataclass(frozen=True, eq=False)
class Emitter:
    """The atoms of a medium, in the laser as it enters."""

    equations: AtomEquations
    polarisation: Polarisation

    @property
    def rabi(self) -> float:
        return self.equations.rabi

    @property
    def saturating(self) -> float:
        """The |field|² at which s = 1."""
        return 2 * (1 + self.equations.detuning**2)

    @property
    def saturation(self) -> float:
        return self.rabi**2 / self.saturating

    @cached_property
    def sideband(self) -> float:
        """The frequency of the outermost line."""
        return float(abs(self.equations.eigenvalues.imag).max())

    @cached_property
    def is_resonant(self) -> bool:
        """Whether every line of the undriven atom is at the laser's frequency."""
        return not np.linalg.eigvals(self.vertices.undriven).imag.round(12).any()

    @cached_property
    def vertices(self) -> Vertices:
        return Vertices.of(self.equations, self.polarisation)


@dataclass(frozen=True)
class Detail:
    """How finely atoms are dressed. A pair is for the component that the laser drives, and for each other one."""

    frequencies: Frequencies
    speckle: tuple[int, int]
    """The numbers of static fields."""
    exponentials: tuple[int, int]
    depth: int
    """That of the hierarchy."""
    multisets: int
    """How many combinations of multisets stand for the hierarchy."""
    states: int
    """How many states of the atom and those combinations are kept in each static field, beside the bare atom's."""


class Dressing:
    """The exponentials and the states that suit one light. In any light near it, the atom then changes smoothly.

    `diffuse` has the axes (frequency, component).
    """

    def __init__(self, emitter: Emitter, detail: Detail, laser: complex, diffuse: Array) -> None:
        self._species, self._detail, atom, driven = emitter, detail, emitter.vertices, emitter.polarisation.driven
        self.modes = [
            balanced_modes(detail.frequencies, spectrum, detail.exponentials[k != driven])
            for k, spectrum in enumerate(diffuse[:ELASTIC].T)
        ]
        typical = self._speckle(laser, diffuse, (2, 1)).fields
        self._hierarchy = hierarchy(self.modes, atom, typical, detail.depth, detail.multisets)
        noisy, one = self._hierarchy.generator(atom, self._closings(diffuse)), np.eye(len(self._hierarchy.decay))
        fields = self._speckle(laser, diffuse, detail.speckle).fields
        shifts = np.sqrt(3 + emitter.equations.detuning**2 + (fields**2).sum(axis=1))
        self._bases = np.array(
            [
                visited_states(noisy + np.kron(one, bare), atom, shift, detail.states)
                for bare, shift in zip(atom.generators(fields), shifts, strict=True)
            ]
        )
        undriven, drive, emit = (
            np.array([basis.T @ on_atom(matrices, basis) for basis in self._bases])
            for matrices in (atom.undriven[None], atom.drive, atom.emit)
        )
        self._projected = undriven[:, 0], drive, emit

    def __call__(self, laser: complex, diffuse: Array) -> tuple[DressedAtom, list[Array]]:
        """The atom, and the `closing` of each component's exponentials."""
        closings, (undriven, drive, emit) = self._closings(diffuse), self._projected
        noisy = self._bases.mT @ self._hierarchy.generator(self._species.vertices, closings) @ self._bases
        static = self._speckle(laser, diffuse, self._detail.speckle)
        return DressedAtom(Vertices(undriven + noisy, drive, emit), static), closings

    def _closings(self, diffuse: Array) -> list[Array]:
        return [modes.closing(spectrum) for modes, spectrum in zip(self.modes, diffuse[:ELASTIC].T, strict=True)]

    def _speckle(self, laser: complex, diffuse: Array, nodes: tuple[int, int]) -> Speckle:
        return speckle(laser, diffuse[ELASTIC], self._species.saturating, self._species.polarisation.driven, nodes)
