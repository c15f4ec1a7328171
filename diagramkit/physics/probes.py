"""This module computes the response of one laser-driven atom to any number of weak probes, after Sec. V of the paper.

The paper's sums over the n! orders of the probes are recursions over their 2**n subsets here. A subset is a bit mask,
in which bit j stands for probe j.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Matrix, apply


class Components(NamedTuple):
    """These matrices are the x, y and z of an arrow. Their results stand side by side along an `axis` of a state."""

    matrices: Sequence[Matrix]
    axis: int


def _act(action: Matrix | Components, state: Array) -> Array:
    """Apply one matrix to a state, or each of three."""
    if isinstance(action, Components):
        return np.concatenate([apply(matrix, state) for matrix in action.matrices], action.axis)
    return apply(action, state)


def _first_row(action: Matrix | Components) -> Matrix | Components:
    """Return the part of an action that gives the trace of its result."""
    if isinstance(action, Components):
        return Components([matrix[:1] for matrix in action.matrices], action.axis)
    return action[:1]


class Probe(NamedTuple):
    """A probe is an incoming arrow, with its sign s, its frequency ω and its matrix Δ(s)."""

    sign: int
    frequency: Array
    drive: Matrix | Components


class Probed:
    """This holds an atom's `means` under every subset of the probes, which are Eq. (27) of the paper.

    `emit` has the matrix of an emission of each sign, and `detunings` has Σ s ω for each subset. States have the atom's
    entries, an axis of length 1 that keeps scalars as arrays, and then `rank` axes. An arrow that is given by its
    `Components` takes one of these for its index.
    """

    def __init__(self, atom: AtomEquations, probes: Sequence[Probe], emit: dict[int, Matrix], rank: int) -> None:
        self.atom, self.probes, self.emit = atom, probes, emit
        self._readings = {sign: _first_row(action) for sign, action in emit.items()}
        self.all = (1 << len(probes)) - 1
        self.detunings = [np.zeros((1,) * (1 + rank))]
        for probe in probes:
            self.detunings += [detuning + probe.sign * probe.frequency for detuning in self.detunings]
        trace = np.eye(atom.size, 1).reshape(-1, *self.detunings[0].shape)
        self.means = self.evolve([trace] + [0 * trace] * self.all, 0)

    def evolve(self, sources: list[Array], offset: Array | int) -> list[Array]:
        """Return for each subset S of the probes the state

            x[S] = G(i offset + iΣsω) (sources[S] + the sum over j in S of Δ(sj) x[S - j])

        Written out, this is the sum over permutations in Eq. (27) or in Eq. (38) of the paper.
        """
        states: list[Array] = []
        for subset, source in enumerate(sources):
            z = 1j * (offset + self.detunings[subset])
            state = source + np.zeros_like(z)
            for j, probe in enumerate(self.probes):
                if subset >> j & 1:
                    state = state + _act(probe.drive, states[subset ^ (1 << j)])
            self.atom.relax(z, state)
            states.append(state)
        return states

    def amplitude(self, sign: int, state: Array) -> Array:
        """Return <σ-> of a state for a solid sign and <σ+> for a dashed one, as in Eqs. (29) and (30)."""
        return np.asarray(_act(self._readings[sign], state)[0, 0])[()]

    def product_of_means(self, sign: int, subset: int) -> Array:
        """Return the vector g of Eq. (35): an amplitude times the state, summed over the ways to share the probes.

        The solid sign gives g+, and the dashed one g-.
        """
        parts = (self.amplitude(sign, self.means[s]) * self.means[subset ^ s] for s in _subsets(subset))
        return np.asarray(sum(parts))

    def fluctuation(self, sign: int, subset: int) -> Array:
        """Return the vector q of Eq. (36). The solid sign gives q+, and the dashed one q-.

        If the atom has a `covariance`, that replaces the one entry which would cancel at weak drive.
        """
        means = self.means
        q = _act(self.emit[sign], means[subset]) - self.product_of_means(sign, subset)
        if exact := self.atom.covariance:
            squared = sum(means[s][exact.population] * means[subset ^ s][exact.population] for s in _subsets(subset))
            q[exact.entry[sign]] = exact.factor(1j * self.detunings[subset]) * squared
        return np.asarray(q)

    def box(self, dashed: Array) -> Array:
        """Return the box P = (P+ + P-)/2π of Eqs. (37) and (38), whose dashed arrow has the frequency `dashed`.

        In P+ the solid arrow is emitted first, and in P- the dashed one.
        """
        solid = dashed - self.detunings[-1]  # This is ν' in Eq. (34).
        total = np.zeros(())
        for first, offset in ((SOLID, solid), (DASHED, -dashed)):
            states = self.evolve([self.fluctuation(first, subset) for subset in range(self.all + 1)], offset)
            total = total + self.amplitude(-first, states[-1])
        return np.asarray(total / (2 * np.pi))[()]


def _subsets(mask: int) -> Iterator[int]:
    """Yield every subset of a bit mask, from the whole down to the empty one."""
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask
    yield 0
