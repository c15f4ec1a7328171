"""All the physics of one calculation, in one record."""

import math
from dataclasses import dataclass, field

import numpy as np

from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import Array, AtomEquations
from diagramkit.physics.setup import Setup

PerAtom = float | tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Experiment:
    """Atoms, laser and detection, over gamma. `rabi` and `detuning` are tuples if each atom has its own."""

    rabi: PerAtom
    detuning: PerAtom
    nu: Array = field(default_factory=lambda: np.zeros(0))
    setup: Setup = field(default_factory=Setup)

    @property
    def per_atom(self) -> bool:
        return isinstance(self.rabi, tuple)

    @property
    def sideband(self) -> float:
        """How far the outermost lines of one atom lie from the laser frequency."""
        return float(np.max(np.hypot(self.rabi, np.abs(self.detuning) + self.setup.zeeman_shift)))

    def atoms(self, number: int) -> tuple[AtomEquations, ...]:
        """The equations of each atom. Atoms that are alike share them.

        Without a laser there is no light, whatever the atoms, and a degenerate ground level has no steady state.
        Two-level atoms then stand in.
        """
        setup = self.setup if np.any(self.rabi) else Setup()
        settings = list(zip(*(np.broadcast_to(x, number).tolist() for x in (self.rabi, self.detuning)), strict=True))
        distinct = {(rabi, detuning): equations_of(rabi, detuning, setup) for rabi, detuning in set(settings)}
        return tuple(distinct[own] for own in settings)


def equations_of(rabi: float, detuning: float, setup: Setup, *, along_z: bool = False) -> AtomEquations:
    """Those of an atom that has a steady state in which it scatters light."""
    if setup.transition is None:
        return BlochEquations(rabi, detuning)
    from diagramkit.physics.zeeman import zeeman_equations

    atom = zeeman_equations(rabi, detuning, 0.0, setup, along_z)
    atom.check()
    return atom


def rabi_of(saturation: float, detuning: float) -> float:
    return math.sqrt(2 * saturation * (1 + detuning**2))
