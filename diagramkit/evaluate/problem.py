"""What every method takes and gives: a labelled topology, and its signal with an error estimate."""

from dataclasses import dataclass, replace

import numpy as np

from diagramkit.graph.topology import Topology
from diagramkit.physics.bloch import Array, BlochEquations

FLOOR = 1e-2
"""No part of a signal is held to a tolerance relative to less than this fraction of the other parts."""
ROUNDING = 1e-14
SAFETY = 3
"""The error that is reported, in units of the difference between two evaluations."""


@dataclass(frozen=True)
class Problem:
    """A topology with an atom for each of its places. With `real`, only the real part is wanted."""

    topology: Topology
    atoms: tuple[BlochEquations, ...]
    real: bool = True

    def turned(self, turns: int) -> "Problem":
        """The problem at another phase of the laser. The signal is the same, but its rounding is not."""
        atoms = {atom: replace(atom, phase=atom.phase + 0.7 * turns) for atom in set(self.atoms)}
        return replace(self, atoms=tuple(atoms[atom] for atom in self.atoms))

    @property
    def width(self) -> float:
        """How far the sidebands lie from the laser frequency, plus a line width."""
        return 1 + max(float(np.hypot(atom.rabi, atom.detuning)) for atom in self.atoms)


@dataclass(frozen=True)
class Signal:
    """Complex values without weight, in units of 2**exponent, and the relative error that is known of them."""

    elastic: complex
    inelastic: complex
    spectrum: Array
    exponent: int = 0
    error: float = 0.0

    def deviation(self, other: "Signal", problem: Problem, at: Array | slice = slice(None)) -> float:
        """The largest relative difference from another signal, whose spectrum covers the entries `at`."""
        unit = 2.0 ** min(other.exponent - self.exponent, 1000)
        elastic, inelastic, peak = (
            float(np.abs(np.real(values) if problem.real else values).max(initial=0))
            for values in map(np.asarray, (self.elastic, self.inelastic, self.spectrum))
        )
        comparisons = (
            (self.elastic - unit * other.elastic, max(elastic, FLOOR * inelastic)),
            (self.inelastic - unit * other.inelastic, max(inelastic, FLOOR * peak)),
            (self.spectrum[at] - unit * other.spectrum, max(peak, FLOOR * inelastic / problem.width)),
        )
        return max(relative(float(np.abs(gap).max(initial=0)), size) for gap, size in comparisons)

    def checked(self, other: "Signal", problem: Problem, at: Array | slice = slice(None)) -> "Signal":
        """The signal with an error from a second evaluation."""
        return replace(self, error=max(self.error, SAFETY * self.deviation(other, problem, at) + ROUNDING))


def relative(gap: float, size: float) -> float:
    """gap / size as a finite number."""
    return 0.0 if gap == 0 else gap / size if gap < 1e6 * size else 1e6
