"""Every method takes a problem, which is a topology with its atoms, and gives a signal with an error estimate."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from diagramkit.graph.topology import Topology
from diagramkit.physics.equations import Array, AtomEquations
from diagramkit.physics.experiment import Experiment
from diagramkit.results.intensities import FLOOR

ROUNDING = 1e-14
SAFETY = 3
"""The error that is reported is so many times the difference between two evaluations."""
CHANCE = 5
"""Two evaluations can nearly agree by chance, so the absolute errors are this much wider than the relative one."""
_NEARLY_DARK = 1e-9
"""An atom is all but dark below this share of its usual excitation. A weak drive can take the digits that are left."""


class Summand(NamedTuple):
    """A summand is the diagram with these `terms`. It counts so many `times`, for others of the same value."""

    terms: tuple[int, ...]
    times: int


Summands = tuple[Summand, ...]


@dataclass(frozen=True)
class Problem:
    """A problem is a topology with an atom for each of its places.

    The spectrum is wanted at so many `frequencies`, which only its cost depends on. With `real`, only the real part is
    wanted. With `summands`, the sum of only these diagrams is wanted, and not that of the whole topology.
    """

    topology: Topology
    atoms: tuple[AtomEquations, ...]
    frequencies: int
    real: bool = True
    summands: Summands | None = field(default=None, hash=False)

    @classmethod
    def of(cls, topology: Topology, experiment: Experiment, summands: Summands | None = None) -> "Problem":
        atoms = experiment.atoms(topology.order)
        return cls(topology, atoms, len(experiment.nu), real=not experiment.per_atom, summands=summands)

    def turned(self, turns: int) -> "Problem":
        """Return the problem at another phase of the laser. The signal is the same, but its rounding is not.

        The last digit of the detuning moves too, since some numbers depend on nothing else.
        """
        atoms = {
            atom: replace(atom, phase=atom.phase + 0.7 * turns, detuning=atom.detuning * (1 + 7e-16 * turns))
            for atom in set(self.atoms)
        }
        return replace(self, atoms=tuple(atoms[atom] for atom in self.atoms))

    def nearby(self) -> "Problem":
        """Return the problem at parameters that are special in no way.

        A signal that vanishes here is measured against it.
        """
        atoms = {atom: atom.nearby() for atom in set(self.atoms)}
        return replace(self, atoms=tuple(atoms[atom] for atom in self.atoms))

    def refuse_if_dark(self, error: float, rtol: float) -> None:
        """Refuse an atom that is all but dark if the result has not one good digit, since no tolerance would help."""
        if error > max(rtol, 0.1):
            for atom in dict.fromkeys(self.atoms):
                atom.refuse_if_dark(_NEARLY_DARK)

    @property
    def polarised(self) -> bool:
        """Return whether the light has several polarisations, as it does for atoms with Zeeman levels."""
        return len(self.atoms[0].polarisations) > 1

    @property
    def multilevel(self) -> bool:
        """Return whether an atom has more entries than two levels do."""
        return self.atoms[0].size > 4

    @property
    def entries(self) -> int:
        """Return the number of entries in a state of all atoms at once."""
        return int(self.atoms[0].size ** len(self.atoms))

    @property
    def width(self) -> float:
        """Return how far the sidebands lie from the laser frequency, plus a line width."""
        return max(atom.sideband + atom.linewidths[1] / 2 for atom in self.atoms)

    @property
    def narrowest(self) -> float:
        """Return the half width of the narrowest line. Times the peak of a spectrum it is an intensity."""
        return min(atom.linewidths[0] for atom in self.atoms)


@dataclass(frozen=True)
class Signal:
    """A signal holds the complex values of a topology without its weight, in units of 2**exponent.

    `errors` are the absolute errors of the three parts, and `error` is the relative one that is held against rtol.
    """

    elastic: complex
    inelastic: complex
    spectrum: Array
    exponent: int = 0
    error: float = 0.0
    errors: Array = field(default_factory=lambda: np.zeros(3))

    def sizes(self, problem: Problem) -> Array:
        """Return the magnitudes of the elastic weight, of the inelastic intensity and of the spectrum's peak."""
        parts = map(np.asarray, (self.elastic, self.inelastic, self.spectrum))
        return np.array([np.abs(part.real if problem.real else part).max(initial=0) for part in parts])

    def scales(self, problem: Problem) -> Array:
        """Return what the tolerance of each part is relative to. The floors let a value pass through zero."""
        _, inelastic, peak = sizes = self.sizes(problem)
        line = peak * problem.narrowest
        # Both intensities vanish for an atom that is pumped to transparency, whose spectrum does not.
        others = max(inelastic, ROUNDING * line), line, inelastic / problem.width
        return np.asarray(np.maximum(sizes, FLOOR * np.array(others)))

    def unit_of(self, other: "Signal") -> float:
        """Return the unit of another signal's values, in the unit of this one."""
        return float(2.0 ** min(other.exponent - self.exponent, 1000))

    def gaps(self, other: "Signal", at: Array | slice = slice(None)) -> Array:
        """Return how far each part is from that of another signal, whose spectrum covers the entries `at`."""
        pairs = (self.elastic, other.elastic), (self.inelastic, other.inelastic), (self.spectrum[at], other.spectrum)
        return np.array([np.abs(ours - self.unit_of(other) * theirs).max(initial=0) for ours, theirs in pairs])

    def checked(self, other: "Signal", problem: Problem, at: Array | slice = slice(None)) -> "Signal":
        """Return the signal with errors from a second evaluation."""
        errors = SAFETY * self.gaps(other, at) + ROUNDING * self.sizes(problem)
        return self.with_errors(np.maximum(self.errors, errors), problem)

    def with_errors(self, errors: Array, problem: Problem) -> "Signal":
        """Return the signal with these absolute errors, and the relative error that follows from them."""
        return replace(self, errors=errors, error=max(map(relative, errors, self.scales(problem))))

    def widened(self) -> "Signal":
        """Return the signal with the wider absolute errors that are reported."""
        return replace(self, errors=CHANCE * self.errors)

    def error_beside(self, other: "Signal", problem: Problem) -> float:
        """Return the errors of this signal, relative to another one."""
        return other.with_errors(other.unit_of(self) * self.errors, problem).error


def relative(gap: float, size: float) -> float:
    """Return gap / size as a finite number."""
    if gap == 0:
        return 0.0
    return float(gap / size) if gap < 1e6 * size else 1e6
