"""This module evaluates diagrams with many digits, in the eigenmodes of each atom.

That is the spectral decomposition of M in App. C of the paper.

In those modes every Green's matrix is diagonal, so it costs one division for each entry. That would lose digits where
two modes are nearly alike, but here digits are cheap. The matrices are built anew from the atom's operators, since
those of `AtomEquations` are rounded, and a diagram can be far smaller than that rounding.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from diagramkit.evaluate.methods.diagrams.balls import BallMatrix, Reading, precision
from diagramkit.evaluate.methods.diagrams.residues import AT_REST, Residues
from diagramkit.evaluate.methods.diagrams.schedules import Act
from diagramkit.evaluate.methods.sectors import Partners, Pieces, Sector, link_terms
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations
from diagramkit.physics.triangular import sectors_of

Mode = tuple[int, int]
"""A mode is known by the sector of the generator that it lies in, and by its number there."""
Column = dict[Mode, acb]
"""A column is a density matrix, given by the weight of each mode."""
Entry = tuple[Mode, ...]
"""An entry of a node is a mode, or in the stage MOMENTS the product of two, in ascending order."""


def _sandwich(left: Array, right: Array) -> Array:
    """Return the matrix of ρ → left ρ right, on the entries of ρ row by row."""
    return np.asarray(np.kron(left, right.T))


def _adjoint(operator: Array) -> Array:
    return np.asarray(np.conjugate(operator).T)


def _is_filled(matrix: Array) -> Array:
    return np.array([not ball.is_zero() for ball in matrix.ravel()]).reshape(matrix.shape)


class _Eigensystem(NamedTuple):
    values: list[acb]
    vectors: acb_mat
    inverse: acb_mat


class Modes:
    """This holds the eigenmodes of an atom's master equation to so many `bits`, and what arrows do to them."""

    def __init__(self, atom: AtomEquations, bits: int, nudged: bool) -> None:
        self._bits, self._reading, self.was_split = bits, Reading(nudged=nudged), False
        with precision(2 * bits):
            self._build(atom)
            self._sectors = sectors_of(_is_filled(self._generator))
            self._systems = [self._diagonalised(self._generator[np.ix_(part, part)]) for part in self._sectors]
            self.steady = self._steady_mode(len(atom.operators.hamiltonian))
            self.terms: Partners = {
                key: [(way, self._reading.number(weight)) for way, weight in ways]  # type: ignore[misc]
                for key, ways in link_terms(atom).items()
            }
        self.action = lru_cache(maxsize=None)(self._action)

    @property
    def is_exact(self) -> bool:
        """Return whether the balls hold all of the error. If not, a `nudged` atom shows the rest."""
        return not (self._reading.rounded or self.was_split)

    def rate(self, mode: Mode) -> acb:
        return self._systems[mode[0]].values[mode[1]]

    def modes_in(self, sector: int) -> list[Mode]:
        return [(sector, number) for number in range(len(self._sectors[sector]))]

    def _build(self, atom: AtomEquations) -> None:
        """Build the generator of the atom's master equation from its operators."""
        read, given = self._reading, atom.operators
        self._one = one = read.array(np.eye(len(given.hamiltonian)))
        self._raising = list(map(read.array, given.raising))
        laser = np.tensordot(read.array(given.laser), self._raising[: len(given.laser)], 1)
        hamiltonian = read.array(given.hamiltonian) - read.array(given.photons) * read.number(atom.detuning)
        hamiltonian = hamiltonian - (laser + _adjoint(laser)) * (read.number(atom.rabi) / 2)
        jumps = list(map(read.array, given.jumps))
        lossy = hamiltonian - 0.5j * sum(_adjoint(jump) @ jump for jump in jumps)
        self._generator = _sandwich(-1j * lossy, one) + _sandwich(one, 1j * _adjoint(lossy))
        for jump in jumps:
            self._generator = self._generator + _sandwich(jump, _adjoint(jump))

    def _diagonalised(self, block: Array) -> _Eigensystem:
        """Diagonalise a block. Where two modes merge, a change of the rates far below the last digit parts them."""
        matrix, largest = acb_mat(block.tolist()).mid(), arb(2) ** (self._bits // 4)
        system = _eigensystem(matrix, self._bits)
        if all(abs(entry) < largest for entry in system.inverse.entries()):
            return system
        self.was_split = True
        for k in range(len(block)):
            matrix[k, k] -= (2 if self._reading.nudged else 1) * arb(k + 1).sqrt() / largest
        return _eigensystem(matrix, self._bits)

    def _steady_mode(self, levels: int) -> Mode:
        """Return the undamped mode among the populations, and give it the trace 1. All other modes have none."""
        sector = next(k for k, part in enumerate(self._sectors) if 0 in part)
        (values, vectors, _), entries = self._systems[sector], self._sectors[sector]
        number = min(range(len(values)), key=lambda k: abs(complex(values[k])))
        trace = sum(vectors[row, number] for row, entry in enumerate(entries) if entry % (levels + 1) == 0)
        for row in range(len(entries)):
            vectors[row, number] /= trace
        values[number] = acb(0)
        self._systems[sector] = _Eigensystem(values, vectors, vectors.inv())
        return sector, number

    def _action(self, emits: bool, sign: int, polarisation: int) -> dict[Mode, Column]:
        """Return what an outgoing or an incoming arrow makes of each mode."""
        one, up = self._one, self._raising[polarisation]
        columns: dict[Mode, Column] = defaultdict(dict)
        with precision(2 * self._bits):
            if emits:
                matrix = _sandwich(one, up) if sign == DASHED else _sandwich(_adjoint(up), one)
            else:
                dipole = up if sign == SOLID else _adjoint(up)
                matrix = 0.5j * (_sandwich(dipole, one) - _sandwich(one, dipole))
            filled = _is_filled(matrix)
            for start, before in enumerate(self._sectors):
                for end, after in enumerate(self._sectors):
                    block = np.ix_(after, before)
                    if filled[block].any():
                        in_modes = acb_mat(matrix[block].tolist()) * self._systems[start].vectors
                        for (row, column), weight in _enumerated(self._systems[end].inverse * in_modes):
                            columns[start, column][end, row] = weight
        return columns


def _enumerated(matrix: acb_mat) -> list[tuple[tuple[int, ...], acb]]:
    return list(zip(np.ndindex(matrix.nrows(), matrix.ncols()), matrix.entries(), strict=True))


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
    """This holds the sectors of an atom's nodes in its modes, and what arrows do to them.

    They are made when they are reached.
    """

    def __init__(self, atom: AtomEquations, bits: int, nudged: bool) -> None:
        self.modes = Modes(atom, bits, nudged)
        self._entries: dict[Sector, list[Entry]] = {AT_REST: [()]}
        self._sector = lru_cache(maxsize=None)(self._new_sector)
        self.matrix = lru_cache(maxsize=None)(self._matrix)

    def _new_sector(self, parts: tuple[int, ...]) -> Sector:
        """Return the sector of the entries whose modes lie in these `parts` of the atom.

        Its `generator` is only the diagonal.
        """
        if not parts:
            return AT_REST
        modes = [mode for part in dict.fromkeys(parts) for mode in self.modes.modes_in(part)]
        entries = [
            entry
            for entry in combinations_with_replacement(modes, len(parts))
            if _parts(entry) == parts and set(entry) != {self.modes.steady}
        ]
        rates = [sum(map(self.modes.rate, entry)) for entry in entries]
        sector = Sector(np.arange(len(entries)), np.array(rates, object))
        self._entries[sector] = entries
        return sector

    def _matrix(self, act: Act, polarisation: int) -> Pieces:
        return _Lazy(lambda sector: self._blocks(act, polarisation, sector))

    def _blocks(self, act: Act, polarisation: int, start: Sector) -> list[tuple[Sector, Any]]:
        """Return the sectors that an act leads to from the sector `start`, each with its block."""
        action, steady = self.modes.action(act.emits, act.sign, polarisation), self.modes.steady
        at_rest = (steady, steady) if act.of_box else (steady,)
        starts = [at_rest] if start is AT_REST else self._entries[start]
        rows: dict[Entry, dict[int, acb]] = defaultdict(dict)
        for column, entry in enumerate(starts):
            for image, weight in _images(act, action, entry, steady):
                if set(image) != {steady}:  # Neither a drive nor a fluctuation has a trace.
                    rows[image][column] = rows[image].get(column, 0) + weight
        ends = map(self._sector, dict.fromkeys(map(_parts, rows)))
        return [(end, BallMatrix([rows[entry] for entry in self._entries[end]], len(starts))) for end in ends]


def _parts(entry: Entry) -> tuple[int, ...]:
    """Return the sector of the atom that each mode of an entry lies in."""
    return tuple(sector for sector, _ in entry)


def _images(act: Act, action: dict[Mode, Column], entry: Entry, steady: Mode) -> list[tuple[Entry, acb]]:
    """Return what an act makes of one entry, as terms to add. A state's trace is its weight in the `steady` mode."""
    if not act.of_box:
        column = action[entry[0]]
        if act.emits:
            return [((), column[steady])] if steady in column else []
        return [((mode,), weight) for mode, weight in column.items()]
    terms: list[tuple[Entry, acb]] = []
    # The entry is the weight of both orders of its two modes, one for each copy of the atom.
    for first, second in dict.fromkeys([entry, entry[::-1]]):
        column = action[first]
        if not act.emits:
            for mode, weight in column.items():
                terms.append(((min(mode, second), max(mode, second)), 2 * weight if mode == second else weight))
            continue
        if second == steady:  # The correlation of two emissions,
            terms += [((mode,), weight) for mode, weight in column.items()]
        if steady in column:  # less the product of their means.
            terms.append(((second,), -column[steady]))
    return terms


class _Lazy(dict[Sector, Any]):
    """This dictionary computes each value when it is first asked for."""

    def __init__(self, compute: Callable[[Sector], Any]) -> None:
        self._compute = compute

    def __missing__(self, sector: Sector) -> Any:
        self[sector] = self._compute(sector)
        return self[sector]


mode_nodes_of = lru_cache(maxsize=16)(ModeNodes)


class ModeResidues(Residues):
    """These residues are balls. Call them at the precision of the `nodes`, of which there is one for each atom."""

    def __init__(self, nodes: Sequence[ModeNodes], detected: int, nu: Array) -> None:
        super().__init__([atom.matrix for atom in nodes], nodes[0].modes.terms, detected, nu)
        self._green = lru_cache(maxsize=128)(self._diagonal)

    def _propagate(self, active: tuple[Sector, ...], done: int, detected: int, source: Array) -> Array:
        return np.asarray(source * self._green(active, detected))

    def _diagonal(self, active: tuple[Sector, ...], detected: int) -> Array:
        rates = reduce(np.add.outer, (sector.generator for sector in active)).reshape(-1, 1)
        z = [acb(0, -detected * nu) for nu in self._nu.tolist()] if detected else [acb(0)]
        return np.asarray(acb(1) / (np.array(z, object) - rates))
