"""The response of one laser-driven atom to any number of weak probes.

The paper's sums over the n! orders of the probes are recursions over their 2**n subsets, indexed by bit masks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply


class Probe(NamedTuple):
    sign: int
    frequency: Array
    drive: Matrix


class Probed:
    """An atom's means under every subset of the probes. `emit` has the matrix of an emission of each sign.

    States have the atom's entries, an axis of length 1 that keeps scalars as arrays, and then `rank` axes.
    """

    def __init__(self, atom: AtomEquations, probes: Sequence[Probe], emit: dict[int, Matrix], rank: int) -> None:
        self.atom, self.probes, self.emit = atom, probes, emit
        self.all = (1 << len(probes)) - 1
        self.detunings = [np.zeros((1,) * (1 + rank))]
        for probe in probes:
            self.detunings += [detuning + probe.sign * probe.frequency for detuning in self.detunings]
        trace = np.eye(atom.size, 1).reshape(-1, *self.detunings[0].shape)
        self.means = self.evolve([trace] + [0 * trace] * self.all, 0)

    def evolve(self, sources: list[Array], offset: Array | int) -> list[Array]:
        """x[S] = G(i offset + iΣsω) (sources[S] + the sum over j in S of Δ(sj) x[S - j])."""
        states: list[Array] = []
        for subset, source in enumerate(sources):
            z = 1j * (offset + self.detunings[subset])
            state = source + np.zeros_like(z)
            for j, probe in enumerate(self.probes):
                if subset >> j & 1:
                    state = state + apply(probe.drive, states[subset ^ 1 << j])
            self.atom.relax(z, state)
            states.append(state)
        return states

    def amplitude(self, sign: int, state: Array) -> Array:
        return np.asarray(apply(self.emit[sign][:1], state)[0, 0])[()]

    def product_of_means(self, sign: int, subset: int) -> Array:
        parts = (self.amplitude(sign, self.means[s]) * self.means[subset ^ s] for s in _subsets(subset))
        return np.asarray(sum(parts))

    def fluctuation(self, sign: int, subset: int) -> Array:
        means = self.means
        q = apply(self.emit[sign], means[subset]) - self.product_of_means(sign, subset)
        if exact := self.atom.covariance:
            squared = sum(means[s][exact.population] * means[subset ^ s][exact.population] for s in _subsets(subset))
            q[exact.entry[sign]] = exact.factor(1j * self.detunings[subset]) * squared
        return np.asarray(q)

    def box(self, dashed: Array) -> Array:
        total = np.zeros(())
        for first, offset in ((SOLID, dashed - self.detunings[-1]), (DASHED, -dashed)):
            states = self.evolve([self.fluctuation(first, subset) for subset in range(self.all + 1)], offset)
            total = total + self.amplitude(-first, states[-1])
        return np.asarray(total / (2 * np.pi))[()]


def _subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask
    yield 0
