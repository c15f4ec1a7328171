"""All the physics of one calculation, in one record."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagramkit.physics.equations import Array, AtomEquations
from diagramkit.physics.setup import Setup

PerAtom = float | tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Experiment:
    """Atoms, laser and detection, over gamma. `rabi` and `detuning` are tuples if each atom has its own.

    `given_saturation` is what `rabi` was computed from, if anything.
    """

    rabi: PerAtom
    detuning: PerAtom
    nu: Array = field(default_factory=lambda: np.zeros(0))
    setup: Setup = field(default_factory=Setup)
    given_saturation: PerAtom | None = None

    @property
    def per_atom(self) -> bool:
        return isinstance(self.rabi, tuple)

    @property
    def saturation(self) -> Any:
        return saturation_of(self.rabi, self.detuning, self.given_saturation)

    @property
    def sideband(self) -> float:
        """How far the outermost lines of one atom lie from the laser frequency."""
        if self.setup.scheme:
            return max(atom.sideband for atom in self.atoms(np.size(self.rabi)))
        return float(np.max(np.hypot(self.rabi, np.abs(self.detuning) + self.setup.zeeman_shift)))

    def atoms(self, number: int) -> tuple[AtomEquations, ...]:
        """The equations of each atom. Atoms that are alike share them.

        Without a laser there is no light unless the atoms are pumped, and a degenerate ground level has no steady
        state. Two-level atoms then stand in.
        """
        is_lit = np.any(self.rabi) or self.setup.atom.shines_unlit
        setup = self.setup if is_lit else Setup()
        settings = list(zip(*(np.broadcast_to(x, number).tolist() for x in (self.rabi, self.detuning)), strict=True))
        distinct = {(rabi, detuning): equations_of(rabi, detuning, setup) for rabi, detuning in set(settings)}
        return tuple(distinct[laser] for laser in settings)


def equations_of(rabi: float, detuning: float, setup: Setup, *, along_z: bool = False) -> AtomEquations:
    """Those of an atom that has a steady state in which it scatters light."""
    return setup.atom.equations(rabi, detuning, setup, along_z=along_z)


def rabi_of(saturation: float, detuning: float) -> float:
    return math.sqrt(2 * saturation * (1 + detuning**2))


def saturation_of(rabi: PerAtom, detuning: PerAtom, given: PerAtom | None = None) -> Any:
    """The `given` one if it fits to rounding, since the way back from `rabi` changes its last digits."""
    values = np.square(rabi) / (2 * (1 + np.square(detuning)))
    if given is not None and np.shape(given) == values.shape and np.all(abs(values - given) <= 1e-13 * values):
        return given
    return tuple(values.tolist()) if values.ndim else float(values)
