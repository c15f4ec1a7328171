"""All the physics of one calculation, in one record."""

import math
from dataclasses import dataclass, field

import numpy as np

from diagramkit.physics.bloch import Array, BlochEquations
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
        return float(np.max(np.hypot(self.rabi, self.detuning)))

    def atoms(self, number: int) -> tuple[BlochEquations, ...]:
        """The equations of each atom. Atoms that are alike share them."""
        settings = list(zip(*(np.broadcast_to(x, number).tolist() for x in (self.rabi, self.detuning)), strict=True))
        distinct = {own: BlochEquations(*own) for own in set(settings)}
        return tuple(distinct[own] for own in settings)


def rabi_of(saturation: float, detuning: float) -> float:
    return math.sqrt(2 * saturation * (1 + detuning**2))
