"""This module evaluates diagrams with many digits, in the eigenmodes of each node.

That is the spectral decomposition of M in App. C of the paper.

In those modes every Green's matrix is diagonal, so it costs one division for each entry. That would lose digits where
two modes are nearly alike, but here digits are cheap. The matrices are built anew from the atom's operators, since
those of `AtomEquations` are rounded, and a diagram can be far smaller than that rounding.
"""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from diagramkit.evaluate.methods.diagrams.balls import BallMatrix, Reading
from diagramkit.evaluate.methods.diagrams.blocks import Acted, Summed
from diagramkit.evaluate.methods.diagrams.nodes import Action, NodeMatrices
from diagramkit.evaluate.methods.diagrams.residues import Numbers
from diagramkit.evaluate.methods.diagrams.spans import AT_REST, Span, steady_entries
from diagramkit.exact import precision
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations

_KEPT_BALLS = 500_000
"""The Green's matrices that blocks share may have so many entries."""


def _adjoint(operator: Array) -> Array:
    return np.asarray(np.conjugate(operator).T)


def _filled(operator: Array) -> list[tuple[int, int, acb]]:
    """Return the row, the column and the value of each element that is not exactly zero."""
    return [(row, column, ball) for (row, column), ball in np.ndenumerate(operator) if not ball.is_zero()]


class _MasterEquation:
    """This builds the matrices of an atom from its operators, for the same entries as its `AtomEquations` have."""

    def __init__(self, atom: AtomEquations, read: Reading) -> None:
        given = atom.operators
        self._levels = len(given.hamiltonian)
        to_levels = atom.density_matrix(np.eye(atom.size)).real.reshape(-1, atom.size)
        self._elements = to_levels.argmax(axis=0)
        """Each entry is this element of ρ, counted row by row. The trace stands in for one population."""
        self._populations = np.flatnonzero(to_levels[self._elements[0]] < -0.5)
        self._one = one = read.array(np.eye(self._levels))
        self._raising = list(map(read.array, given.raising))
        laser = np.tensordot(read.array(given.laser), self._raising[: len(given.laser)], 1)
        hamiltonian = read.array(given.hamiltonian) - read.array(given.photons) * read.number(atom.detuning)
        hamiltonian = hamiltonian - (laser + _adjoint(laser)) * (read.number(atom.rabi) / 2)
        jumps = [(jump, _adjoint(jump)) for jump in map(read.array, given.jumps)]
        lossy = hamiltonian - 0.5j * sum(adjoint @ jump for jump, adjoint in jumps)
        self.generator = self._matrix((-1j * lossy, one), (one, 1j * _adjoint(lossy)), *jumps)
        self.steady = np.zeros(atom.size, object)
        self.steady[0] = acb(1)
        if len(filled := np.flatnonzero(steady_entries(atom.generator))[1:]):
            damping, source = (
                acb_mat(self.generator[np.ix_(filled, to)].tolist()) for to in (filled, np.zeros(1, int))
            )
            self.steady[filled] = damping.solve(-source, nonstop=True).entries()

    def drive(self, sign: int, polarisation: int) -> Array:
        up = self._raising[polarisation]
        dipole = 0.5j * (up if sign == SOLID else _adjoint(up))
        return self._matrix((dipole, self._one), (self._one, -dipole))

    def emit(self, sign: int, polarisation: int) -> Array:
        up = self._raising[polarisation]
        return self._matrix((self._one, up) if sign == DASHED else (_adjoint(up), self._one))

    def _matrix(self, *terms: tuple[Array, Array]) -> Array:
        """Return the matrix of ρ → Σ left ρ right."""
        levels = self._levels
        on_elements = np.zeros((levels,) * 4, object)
        for left, right in terms:
            on_the_right = _filled(right)
            for row, inner_row, first in _filled(left):
                for inner_column, column, second in on_the_right:
                    on_elements[row, column, inner_row, inner_column] += first * second
        matrix = on_elements.reshape(levels**2, -1)[np.ix_(self._elements, self._elements)]
        matrix[0] = np.trace(on_elements).ravel()[self._elements]
        matrix[:, self._populations] -= matrix[:, :1]
        return np.asarray(matrix)


class _Eigensystem(NamedTuple):
    values: list[acb]
    vectors: acb_mat
    inverse: acb_mat


def _eigensystem(matrix: acb_mat, bits: int) -> _Eigensystem:
    """Diagonalise a matrix.

    flint has no bounds where eigenvalues coincide, so it works with more `bits` than are claimed.
    """
    values, vectors = matrix.eig(right=True, algorithm="approx")
    doubt = arb(0, arb(2) ** -(5 * bits // 4))
    error = acb(doubt, doubt)
    vectors = acb_mat([[entry + error for entry in row] for row in vectors.tolist()])
    return _Eigensystem([value + error for value in values], vectors, vectors.inv(nonstop=True))


class ModeNodes:
    """This holds the eigenmodes of an atom's spans to so many `bits`, and what arrows do to them.

    They are made when they are reached.
    """

    def __init__(self, atom: AtomEquations, bits: int, nudged: bool) -> None:
        self._bits, self._reading = bits, Reading(nudged=nudged)
        with precision(2 * bits):
            equation = _MasterEquation(atom, self._reading)
        self._matrices = NodeMatrices(equation.generator, equation.steady, equation.drive, equation.emit)
        self.split: set[Span] = set()
        """In these spans two modes have merged, and were parted by a change of the rates."""
        self.system, self.block, self.number = cache(self._system), cache(self._block), cache(self._reading.number)

    @property
    def is_rounded(self) -> bool:
        """This is true if a parameter is no simple number, so that the balls do not hold all of the error."""
        return self._reading.rounded

    def _system(self, span: Span) -> _Eigensystem:
        """Diagonalise a span. Where two modes merge, a change of the rates far below the last digit parts them."""
        if span is AT_REST:
            return _Eigensystem([acb(0)], acb_mat([[1]]), acb_mat([[1]]))
        with precision(2 * self._bits):
            matrix = acb_mat(self._matrices.generator[np.ix_(span.entries, span.entries)].tolist()).mid()
            system, largest = _eigensystem(matrix, self._bits), arb(2) ** (self._bits // 4)
            if all(abs(entry) < largest for entry in system.inverse.entries()):
                return system
            self.split.add(span)
            for k, entry in enumerate(span.entries.tolist()):
                matrix[k, k] -= (2 if self._reading.nudged else 1) * arb(entry).sqrt() / largest
            return _eigensystem(matrix, self._bits)

    def _block(self, action: Action, before: Span, after: Span) -> BallMatrix:
        with precision(2 * self._bits):
            block = acb_mat(self._matrices.matrix(action)[np.ix_(after.entries, before.entries)].tolist())
            return BallMatrix(self.system(after).inverse * (block * self.system(before).vectors))


mode_nodes_of = lru_cache(maxsize=16)(ModeNodes)


class Balls(Numbers):
    """These numbers are balls. Use them at the precision of the `nodes`, of which there is one for each atom."""

    dtype = object

    def __init__(self, nodes: Sequence[ModeNodes]) -> None:
        super().__init__()
        self._nodes = nodes
        self._diagonals: dict[tuple[tuple[Span, ...], int], Array] = {}
        self._kept = 0
        self.was_split = False
        """This is true once a span has been used whose rates were changed."""

    @property
    def are_exact(self) -> bool:
        """This is true if the balls so far hold all of their error. If not, `nudged` nodes show the rest."""
        return not (self.was_split or any(nodes.is_rounded for nodes in self._nodes))

    def move_to(self, nu: Array) -> None:
        super().move_to(nu)
        self._diagonals, self._kept = {}, 0

    def acted(self, block: Acted, source: Array) -> Array:
        nodes = self._nodes[block.place // 2]
        matrix = nodes.block(block.action, block.before, block.after)
        self.was_split |= block.after in nodes.split
        return matrix @ source

    def weight(self, weight: complex) -> acb:
        return self._nodes[0].number(weight)

    def evolved(self, block: Summed, source: Array) -> Array:
        key = tuple([block.spans[place] for place in block.evolving]), block.detected
        if (diagonal := self._diagonals.get(key)) is None:
            while self._kept > _KEPT_BALLS:
                self._kept -= self._diagonals.pop(next(iter(self._diagonals))).size
            diagonal = self._diagonals[key] = self._diagonal(block)
            self._kept += diagonal.size
        return np.asarray(source * diagonal)

    def _diagonal(self, block: Summed) -> Array:
        systems = (self._nodes[place // 2].system(block.spans[place]) for place in block.evolving)
        rates = reduce(np.add.outer, (np.array(system.values, object) for system in systems)).reshape(-1, 1)
        z = [acb(0, -block.detected * nu) for nu in self.nu.tolist()] if block.detected else [acb(0)]
        return np.asarray(acb(1) / (np.array(z, object) - rates))
