"""This module puts atoms into a laser: it holds the physics of one calculation, and gives each atom's equations."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagramkit.physics.atoms import OwnAtom, Transition
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import Array, AtomEquations, saturation_parameter
from diagramkit.physics.setup import Setup

PerAtom = float | tuple[float, ...]
"""This is one number for all atoms, or a tuple with a number for each."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """An experiment holds the atoms, the laser and the detected frequencies, in units of gamma.

    `rabi` and `detuning` are tuples if each atom has its own. `given_saturation` is the saturation from which `rabi`
    was computed, if there was one.
    """

    rabi: PerAtom
    detuning: PerAtom
    nu: Array = field(default_factory=lambda: np.zeros(0))
    setup: Setup = field(default_factory=Setup)
    given_saturation: PerAtom | None = None

    @property
    def per_atom(self) -> bool:
        """This is true if each atom has a Rabi frequency and a detuning of its own."""
        return isinstance(self.rabi, tuple)

    @property
    def saturation(self) -> Any:
        """This is the saturation parameter s of all atoms, or a tuple with that of each."""
        return saturation_of(self.rabi, self.detuning, self.given_saturation)

    @property
    def sideband(self) -> float:
        """The outermost lines of one atom lie this far from the laser frequency."""
        if self.setup.scheme:
            return max(atom.sideband for atom in self.atoms(np.size(self.rabi)))
        return float(np.max(np.hypot(self.rabi, np.abs(self.detuning) + self.setup.zeeman_shift)))

    def atoms(self, number: int) -> tuple[AtomEquations, ...]:
        """Return the equations of each of `number` atoms. Atoms that are alike share them.

        Without a laser there is no light unless the atoms are pumped, and a degenerate ground level has no steady
        state. Two-level atoms then stand in.
        """
        is_lit = np.any(self.rabi) or _shines_unlit(self.setup)
        setup = self.setup if is_lit else Setup()
        rabis = np.broadcast_to(self.rabi, number).tolist()
        detunings = np.broadcast_to(self.detuning, number).tolist()
        lasers = list(zip(rabis, detunings, strict=True))
        distinct = {(rabi, detuning): equations_of(rabi, detuning, setup) for rabi, detuning in set(lasers)}
        return tuple(distinct[laser] for laser in lasers)


def equations_of(rabi: float, detuning: float, setup: Setup, *, along_z: bool = False) -> AtomEquations:
    """Return the equations of the setup's atom in a laser.

    Raise an InputError unless the atom has one steady state, in which it scatters light. With `along_z`, Zeeman levels
    are quantised along the laser, and else along the axis that leaves the most symmetry.
    """
    # The modules of larger atoms are imported late, since they load scipy.sparse and two levels do without it.
    equations: AtomEquations
    match setup.atom:
        case Transition():
            from diagramkit.physics.zeeman import zeeman_equations

            equations = zeeman_equations(rabi, detuning, 0.0, setup, along_z)
        case OwnAtom(scheme):
            from diagramkit.physics.lindblad import scheme_equations

            equations = scheme_equations(rabi, detuning, 0.0, scheme)
        case _:
            equations = BlochEquations(rabi, detuning)
    equations.check()
    return equations


def _shines_unlit(setup: Setup) -> bool:
    """Tell whether the atom sends out light without the laser, as a scheme with a pump can."""
    if setup.scheme is None:
        return False
    from diagramkit.physics.lindblad import scheme_equations

    return scheme_equations(0.0, 0.0, 0.0, setup.scheme).can_shine


def rabi_of(saturation: float, detuning: float) -> float:
    """Return the Rabi frequency that gives this saturation parameter at this detuning."""
    return math.sqrt(2 * saturation * (1 + detuning**2))


def saturation_of(rabi: PerAtom, detuning: PerAtom, given: PerAtom | None = None) -> Any:
    """Return the saturation parameter of all atoms, or a tuple with that of each.

    A `given` value is returned if it fits to rounding, since the way to `rabi` and back changes its last digits.
    """
    values = saturation_parameter(rabi, detuning)
    if given is not None and np.shape(given) == values.shape and np.all(abs(values - given) <= 1e-13 * values):
        return given
    return tuple(values.tolist()) if values.ndim else float(values)
