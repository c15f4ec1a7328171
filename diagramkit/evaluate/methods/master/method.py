"""The N-atom master equation, to first order in each arrow of a topology.

An arrow is one term V of the coupling: an emission on one atom times a drive on another. The part of the
state that is of first order in each arrow of a set S obeys x[S] = G Σ_{v in S} V_v x[S - v]. The regression
theorem gives the spectrum from the same recursion. Every subset and all 4**N entries are kept: nothing here
assumes which orders of the arrows can contribute, since that is what the other methods are checked on.
"""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np

from diagramkit.errors import LimitError, rounded
from diagramkit.evaluate.methods.kronecker import Green, kronecker_product
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.physics.bloch import DASHED, SOLID, Array

MAX_ORDER = 6

_BATCH_ENTRIES = 1 << 18
_TASK_ENTRIES = 1 << 25


def check_cost(problem: Problem) -> None:
    order = problem.topology.order
    if order > MAX_ORDER:
        raise LimitError(
            f"method master: a topology of {order} atoms needs {rounded(_entries(order))} complex numbers "
            f"for each frequency, and the limit is {MAX_ORDER} atoms. Use --method contraction."
        )


def solve(problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    """The method is exact but for rounding, which a second solution at another laser phase measures."""
    blocks = [_split(nu, _TASK_ENTRIES // _entries(p.topology.order)) for p in problems]
    tasks = [(problem, block) for problem, own in zip(problems, blocks, strict=True) for block in own]
    parts = iter(workers.map(_signal, tasks, "master equation"))
    signals = []
    for own in blocks:
        pieces = [next(parts) for _ in own]
        signals.append(Signal(pieces[0].elastic, pieces[0].inelastic, np.concatenate([p.spectrum for p in pieces])))
    spots = [_spots(signal.spectrum, problem) for signal, problem in zip(signals, problems, strict=True)]
    tasks = [(problem.turned(1), nu[at]) for problem, at in zip(problems, spots, strict=True)]
    checks = workers.map(_signal, tasks, "measuring the rounding")
    return [s.checked([check], p, at) for s, check, p, at in zip(signals, checks, problems, spots, strict=True)]


def _entries(order: int) -> int:
    return int(4**order * 4 ** (order - 1))


def _split(nu: Array, size: int) -> list[Array]:
    return np.array_split(nu, max(1, -(-len(nu) // max(size, 1))))


def _spots(spectrum: Array, problem: Problem) -> Array:
    """Where the second solution is taken: at the peak, and at as many more frequencies as are cheap."""
    number = min(len(spectrum), 8, _BATCH_ENTRIES // _entries(problem.topology.order))
    return np.union1d(np.argsort(-abs(spectrum))[:1], np.linspace(0, len(spectrum) - 1, number).astype(int))


def _signal(problem: Problem, nu: Array) -> Signal:
    equation = _Equation(problem)
    state = equation.steady_state()
    spectrum = np.zeros(len(nu), complex)
    # In a ladder topology the two orders of detection are each other's complex conjugates.
    ladder = problem.topology.kind == "ladder"
    for first in (SOLID,) if ladder else (SOLID, DASHED):
        emitted = equation.detected(first, state)
        of_means = equation.shared(emitted[0], state)
        fluctuation = emitted - of_means
        for batch in _split(np.arange(len(nu)), _BATCH_ENTRIES // state.size) if len(nu) else ():
            evolved = equation.evolve(-1j * first * nu[batch], fluctuation)[-1][..., 0]
            spectrum[batch] += equation.detected(-first, evolved.T)[0]
    elastic, inelastic = (equation.detected(-first, part[:, -1:])[0, 0] for part in (of_means, fluctuation))
    return Signal(elastic, inelastic, (spectrum + ladder * spectrum.conj()) / (2 * np.pi))


class _Equation:
    """States have the axes (entry of the N-atom basis, subset of the arrows), the subsets by their size."""

    def __init__(self, problem: Problem) -> None:
        topology, self.atoms = problem.topology, problem.atoms
        self.sizes = [len(atom.generator) for atom in self.atoms]
        self.ends = {DASHED: topology.spine[0], SOLID: topology.spine[-1]}
        self.arrows = [(source, atom, kind.sign) for atom, own in enumerate(topology.inputs) for source, kind in own]
        masks = np.arange(1 << len(self.arrows))
        self.levels = [masks[np.bitwise_count(masks) == size] for size in range(len(self.arrows) + 1)]

    def detected(self, sign: int, state: Array) -> Array:
        """The state after the detected arrow of one sign is emitted."""
        atom = self.ends[sign]
        by_atom = state.reshape(prod(self.sizes[:atom]), self.sizes[atom], -1)
        return np.asarray(self.atoms[atom].emit[sign] @ by_atom).reshape(state.shape)

    def steady_state(self) -> Array:
        uncoupled = kronecker_product([atom.steady_state for atom in self.atoms])[0]
        return np.hstack([level[0] for level in self.evolve(np.zeros(1), None, uncoupled)])

    def evolve(self, z: Array, source: Array | None, start: Array | None = None) -> list[Array]:
        """x[S] = G(z) (source[S] + Σ V_v x[S - v]) for each size of S. `start` replaces x of the empty set."""
        green = Green([atom.generator for atom in self.atoms], z, traceless=True)
        states: list[Array] = []
        done = 0
        for level, below in zip(self.levels, [None, *self.levels], strict=False):
            f = np.zeros((len(z), prod(self.sizes), len(level)), complex)
            if source is not None:
                f += source[:, done : done + len(level)]
            if below is not None:
                self._couple(states[-1], below, f, level)
            states.append(start[None, :, None] if below is None and start is not None else green(f))
            done += len(level)
        return states

    def _couple(self, state: Array, below: Array, out: Array, level: Array) -> None:
        """Add Σ V_v x[S - v] to `out`. Few entries of each V are not zero, so it goes entry by entry."""
        for arrow, (source, target, sign) in enumerate(self.arrows):
            present = level >> arrow & 1
            without = present * np.searchsorted(below, level ^ 1 << arrow)
            old, new = (
                np.moveaxis(x.reshape(len(x), *self.sizes, -1), (1 + source, 1 + target), (0, 1)) for x in (state, out)
            )
            emit, drive = self.atoms[source].emit[sign], self.atoms[target].drive[sign]
            for (i, j), (k, m) in product(np.argwhere(emit).tolist(), np.argwhere(drive).tolist()):
                term = old[j, m].take(without, axis=-1)
                term *= emit[i, j] * drive[k, m] * present
                new[i, k] += term

    def shared(self, amplitude: Array, state: Array) -> Array:
        """Σ_{T in S} amplitude[T] x[S - T]: the product of two means."""
        masks = np.concatenate(self.levels)
        place, by_subset = np.argsort(masks), np.ascontiguousarray(state.T)
        total = np.zeros_like(by_subset)
        for part in np.flatnonzero(amplitude):
            rest = np.flatnonzero(masks & masks[part] == 0)
            total[place[masks[rest] | masks[part]]] += amplitude[part] * by_subset[rest]
        return total.T
