"""The N-atom master equation, to first order in each arrow of a topology.

An arrow is one term V of the coupling: an emission on one atom times a drive on another. The part of the
state that is of first order in each arrow of a set S obeys x[S] = G Σ_{v in S} V_v x[S - v]. The regression
theorem gives the spectrum from the same recursion. Every subset and all 4**N entries are kept: nothing here
assumes which orders of the arrows can contribute, since that is what the other methods are checked on.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import sparse

from diagramkit.errors import LimitError, rounded
from diagramkit.evaluate.kronecker import Green, kronecker_product
from diagramkit.evaluate.problem import Problem, Signal
from diagramkit.evaluate.workers import Workers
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
    return [s.checked(check, p, at) for s, check, p, at in zip(signals, checks, problems, spots, strict=True)]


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
    for first in (SOLID, DASHED):
        emitted = equation.detect[first] @ state
        of_means = state @ equation.sharing(emitted[0])
        fluctuation = emitted - of_means
        second = equation.detect[-first][[0]].toarray()[0]
        for batch in _split(np.arange(len(nu)), _BATCH_ENTRIES // state.size) if len(nu) else ():
            spectrum[batch] += equation.evolve(-1j * first * nu[batch], fluctuation)[-1][..., 0] @ second
    return Signal(second @ of_means[:, -1], second @ fluctuation[:, -1], spectrum / (2 * np.pi))


class _Equation:
    """States have the axes (entry of the N-atom basis, subset of the arrows), the subsets by their size."""

    def __init__(self, problem: Problem) -> None:
        topology, self.atoms = problem.topology, problem.atoms
        self.detect = {
            sign: self._on_atoms({atom: self.atoms[atom].emit[sign]})
            for sign, atom in ((DASHED, topology.spine[0]), (SOLID, topology.spine[-1]))
        }
        couplings = [
            self._on_atoms({source: self.atoms[source].emit[kind.sign], atom: self.atoms[atom].drive[kind.sign]})
            for atom, arrows in enumerate(topology.inputs)
            for source, kind in arrows
        ]
        masks = np.arange(1 << len(couplings))
        self.levels = [masks[np.bitwise_count(masks) == size] for size in range(len(couplings) + 1)]
        self.masks = np.concatenate(self.levels)
        # Few entries of V are not zero. For each arrow: the rows and columns with any, and V on these.
        self.couplings = []
        for coupling in couplings:
            rows, columns = map(np.unique, coupling.nonzero())
            self.couplings.append((rows, columns, coupling[rows][:, columns]))

    def _on_atoms(self, maps: dict[int, Array]) -> sparse.csr_array:
        factors = [maps.get(k, np.eye(len(atom.generator))) for k, atom in enumerate(self.atoms)]
        return reduce(lambda a, b: sparse.kron(a, sparse.csr_array(b), "csr"), factors, sparse.csr_array([[1]]))

    def steady_state(self) -> Array:
        uncoupled = kronecker_product([atom.steady_state for atom in self.atoms])[0]
        return np.hstack([level[0] for level in self.evolve(np.zeros(1), None, uncoupled)])

    def evolve(self, z: Array, source: Array | None, start: Array | None = None) -> list[Array]:
        """x[S] = G(z) (source[S] + Σ V_v x[S - v]) for each size of S. `start` replaces x of the empty set."""
        green = Green([atom.generator for atom in self.atoms], z, traceless=True)
        size = self.detect[SOLID].shape[0]
        states: list[Array] = []
        done = 0
        for level, below in zip(self.levels, [None, *self.levels], strict=False):
            f = np.zeros((len(z), size, len(level)), complex)
            if source is not None:
                f += source[:, done : done + len(level)]
            if below is not None:
                self._couple(states[-1], below, f, level)
            states.append(start[None, :, None] if below is None and start is not None else green(f))
            done += len(level)
        return states

    def _couple(self, state: Array, below: Array, out: Array, level: Array) -> None:
        for arrow, (rows, columns, coupling) in enumerate(self.couplings):
            without = np.flatnonzero(~below >> arrow & 1)
            added = np.searchsorted(level, below[without] | 1 << arrow)
            taken = state[:, columns[:, None], without].transpose(1, 0, 2)
            moved = (coupling @ taken.reshape(len(columns), -1)).reshape(len(rows), len(state), -1)
            out[:, rows[:, None], added] += moved.transpose(1, 0, 2)

    def sharing(self, amplitude: Array) -> sparse.csr_array:
        """The matrix that makes Σ_{T in S} amplitude[T] x[S - T] of a state x."""
        place = np.argsort(self.masks)
        rest, part = np.nonzero((self.masks[:, None] & self.masks == 0) & (amplitude != 0))
        whole = place[self.masks[rest] | self.masks[part]]
        return sparse.csr_array((amplitude[part], (rest, whole)), shape=(len(place), len(place)))
