"""This module dresses an atom in the light at one site. Each component of that light is taken on its own.

The diffuse light comes from many atoms with random phases, so it is a Gaussian field. Its elastic part is a static
speckle, over which the blocks are averaged. Its inelastic part is noise, which changes the atom's generator.
"""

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
    """An emitter is the atom of a medium, with its equations in the laser as that enters."""

    equations: AtomEquations
    polarisation: Polarisation

    @property
    def rabi(self) -> float:
        """Return the Rabi frequency of the laser as it enters."""
        return self.equations.rabi

    @property
    def saturating(self) -> float:
        """Return the |field|² at which the saturation is 1."""
        return 2 * (1 + self.equations.detuning**2)

    @property
    def saturation(self) -> float:
        """Return the saturation by the laser as it enters."""
        return self.rabi**2 / self.saturating

    @cached_property
    def sideband(self) -> float:
        """Return the frequency of the outermost line in the atom's spectrum."""
        return float(abs(self.equations.eigenvalues.imag).max())

    @cached_property
    def is_resonant(self) -> bool:
        """Return whether every line of the undriven atom is at the laser's frequency."""
        return not np.linalg.eigvals(self.vertices.undriven).imag.round(12).any()

    @cached_property
    def vertices(self) -> Vertices:
        return Vertices.of(self.equations, self.polarisation)


@dataclass(frozen=True)
class Detail:
    """A detail says how finely atoms are dressed.

    A pair has one number for the component that the laser drives, and one for each other component.

    Attributes:
        frequencies: The grid on which spectra are held.
        speckle: The numbers of static fields over which blocks are averaged.
        exponentials: The greatest numbers of exponentials that model the noise.
        depth: The greatest number of open links in the hierarchy.
        multisets: How many combinations of multisets stand for the hierarchy.
        states: How many states of the atom and those combinations are kept in each static field, beside the bare
            atom's.
    """

    frequencies: Frequencies
    speckle: tuple[int, int]
    exponentials: tuple[int, int]
    depth: int
    multisets: int
    states: int


class Dressing:
    """A dressing holds the exponentials and the states that suit one light.

    With these fixed, the atom changes smoothly in any light nearby, which the iteration of the background needs.
    `laser` is the laser's field, and `diffuse` is the mean diffuse intensity with the axes (frequency, component).
    """

    def __init__(self, emitter: Emitter, detail: Detail, laser: complex, diffuse: Array) -> None:
        self._emitter, self._detail = emitter, detail
        atom = emitter.vertices

        # Fit the noise of each component by a few exponentials.
        in_the_driven, in_others = detail.exponentials
        self.modes = []
        for component, spectrum in enumerate(diffuse[:ELASTIC].T):
            most = in_the_driven if component == emitter.polarisation.driven else in_others
            self.modes.append(balanced_modes(detail.frequencies, spectrum, most))

        # Build the hierarchy of open links, and reduce it once for all static fields.
        typical = self._speckle(laser, diffuse, (2, 1)).fields
        self._hierarchy = hierarchy(self.modes, atom, typical, detail.depth, detail.multisets)
        noisy = self._hierarchy.generator(atom, self._closings(diffuse))
        on_links = np.eye(len(self._hierarchy.decay))

        # Reduce it again in each static field. The bases have the axes (field, entry, kept state).
        fields = self._speckle(laser, diffuse, detail.speckle).fields
        shifts = np.sqrt(3 + emitter.equations.detuning**2 + (fields**2).sum(axis=1))
        self._bases = np.array(
            [
                visited_states(noisy + np.kron(on_links, bare), atom, shift, detail.states)
                for bare, shift in zip(atom.generators(fields), shifts, strict=True)
            ]
        )
        self._undriven = self._projected(atom.undriven[None])[:, 0]
        self._drive, self._emit = self._projected(atom.drive), self._projected(atom.emit)

    def __call__(self, laser: complex, diffuse: Array) -> tuple[DressedAtom, list[Array]]:
        """Return the atom that is dressed in this light, and the `closing` of each component's exponentials."""
        closings = self._closings(diffuse)
        noisy = self._bases.mT @ self._hierarchy.generator(self._emitter.vertices, closings) @ self._bases
        static = self._speckle(laser, diffuse, self._detail.speckle)
        return DressedAtom(Vertices(self._undriven + noisy, self._drive, self._emit), static), closings

    def _projected(self, matrices: Array) -> Array:
        """Return matrices of the bare atom on the kept states, with a first axis for the static field."""
        return np.array([basis.T @ on_atom(matrices, basis) for basis in self._bases])

    def _closings(self, diffuse: Array) -> list[Array]:
        """Fit the exponentials of each component to its inelastic spectrum."""
        return [modes.closing(spectrum) for modes, spectrum in zip(self.modes, diffuse[:ELASTIC].T, strict=True)]

    def _speckle(self, laser: complex, diffuse: Array, nodes: tuple[int, int]) -> Speckle:
        """Return the quadrature over the static field that the laser and the elastic diffuse light make."""
        return speckle(laser, diffuse[ELASTIC], self._emitter.saturating, self._emitter.polarisation.driven, nodes)
