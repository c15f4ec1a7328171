"""This module evaluates diagrams in double precision, and again with noise to see how many digits they have kept."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from diagramkit.evaluate.methods.diagrams.blocks import Acted, Summed
from diagramkit.evaluate.methods.diagrams.cost import FLOATS_IN_MODES, Prices
from diagramkit.evaluate.methods.diagrams.greens import ModalGreen, System, applied, system_of
from diagramkit.evaluate.methods.diagrams.nodes import Action, NodeMatrices, arrows_of
from diagramkit.evaluate.methods.diagrams.plans import Plan
from diagramkit.evaluate.methods.diagrams.residues import Numbers, evaluated
from diagramkit.evaluate.methods.diagrams.spans import Span, reach_of
from diagramkit.evaluate.methods.kronecker import Green, kronecker_sum
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.methods.sectors import Sector
from diagramkit.physics.equations import Array, AtomEquations, saturation_parameter

_KEPT_BYTES = 200_000_000
"""The Green's matrices that blocks share may take so much memory."""
_MAX_DENSE = 27
"""At a single frequency, the Green's matrix of so few entries is simply an inverse."""
_WEAK = 1e-2
_MAX_INVERTED = 20_000
"""Below the saturation `_WEAK`, states of two-level atoms with up to so many entries are solved without modes."""
_NOISE = 1e-14
"""The noise has this relative size. It is well above the rounding, so that the two hardly ever cancel by chance."""
_PATTERNS, _PERIOD = 61, 1009


@lru_cache(maxsize=4096)
def _noise(size: int, draw: int, pattern: int) -> Array:
    """Return a column of relative changes. It is the same in every run."""
    turns = np.random.default_rng([size, draw, pattern]).random((size, 1))
    return np.asarray(_NOISE * np.exp(2j * np.pi * turns))


def _noise_of(values: Array, draw: int, pattern: int) -> Array:
    """Return noise in the last digits of each row. A long column repeats its changes, which saves memory."""
    changes = _noise(min(len(values), _PERIOD), draw, pattern)
    return np.asarray(values * (changes if len(changes) == len(values) else np.resize(changes, (len(values), 1))))


def _with_noise(atom: AtomEquations, draw: int) -> AtomEquations:
    """Return the atom in the steady state of equations whose terms have noise."""
    change = _noise_of((abs(atom.generator) @ abs(atom.steady_state))[:, None], draw, _PATTERNS + 1)
    atom.relax(0, change)
    return atom.with_steady_state(atom.steady_state + change[:, 0])


class FloatNodes:
    """This holds the matrices of an atom's nodes in floats, cut to their spans. Each `draw` but 0 has noise."""

    def __init__(self, atom: AtomEquations, draw: int) -> None:
        def noisy(state: Array) -> Array:
            return state + _noise_of(state[:, None], draw, _PATTERNS)[:, 0] if draw else state

        atom = _with_noise(atom, draw) if draw else atom
        moments = atom.moments._replace(steady_state=noisy(atom.moments.steady_state)) if atom.covariance else None
        self._matrices = NodeMatrices(atom.generator, noisy(atom.steady_state), *arrows_of(atom), moments)
        self.block, self.sector = cache(self._block), cache(self._sector)
        self.system = cache(self._system)

    def _block(self, action: Action, before: Span, after: Span) -> Array:
        return np.asarray(self._matrices.matrix(action)[np.ix_(after.entries, before.entries)], complex)

    def _sector(self, span: Span) -> Sector:
        return Sector(span.entries, self._matrices.generator[np.ix_(span.entries, span.entries)])

    def _system(self, span: Span) -> System:
        return system_of(self.sector(span).generator)


class FloatNodesInModes(FloatNodes):
    """These matrices act on the weights of the modes.

    Modes are those of a generator that is wrong in the last digit of its largest element, which can be much of a slow
    rate. That mistake can be the same at every phase of the laser, so a `draw` has noise of this kind too.
    """

    def __init__(self, atom: AtomEquations, draw: int) -> None:
        super().__init__(atom, draw)
        self._draw = draw

    def _noisy(self, matrix: Array, sizes: Array) -> Array:
        if not self._draw:
            return matrix
        return np.asarray(matrix + _noise_of(sizes.reshape(-1, 1) / 10, self._draw, _PATTERNS).reshape(matrix.shape))

    def _block(self, action: Action, before: Span, after: Span) -> Array:
        into, block, out_of = (
            self.system(after).inverse,
            super()._block(action, before, after),
            self.system(before).vectors,
        )
        return self._noisy(into @ block @ out_of, abs(into) @ abs(block) @ abs(out_of))

    def _system(self, span: Span) -> System:
        generator = self.sector(span).generator
        return system_of(self._noisy(generator, reach_of(generator != 0) * abs(generator).max()))


@lru_cache(maxsize=24)
def _nodes_of(kind: type[FloatNodes], atom: AtomEquations, draw: int) -> FloatNodes:
    return kind(atom, draw)


_Solver = Callable[[Array], Array]
_Evolving = tuple[tuple[FloatNodes, Span], ...]


class Floats(Numbers):
    """These numbers are floats. They keep the Green's matrices that blocks share."""

    dtype = complex
    _kind_of_nodes = FloatNodes

    def __init__(self, atoms: Sequence[AtomEquations], draw: int) -> None:
        super().__init__()
        self._nodes, self._draw = [_nodes_of(self._kind_of_nodes, atom, draw) for atom in atoms], draw
        # The entries of such an atom differ by more powers of the drive than a refinement in modes can bring back.
        self._is_graded = any(a.size == 4 and saturation_parameter(a.rabi, a.detuning) < _WEAK for a in atoms)
        self._solvers: dict[tuple[_Evolving, int], tuple[_Solver, int]] = {}
        self._kept = 0

    def move_to(self, nu: Array) -> None:
        super().move_to(nu)
        self._solvers, self._kept = {}, 0

    def acted(self, block: Acted, source: Array) -> Array:
        return applied(self._nodes[block.place // 2].block(block.action, block.before, block.after), source)

    def weight(self, weight: complex) -> complex:
        return weight

    def evolved(self, block: Summed, source: Array) -> Array:
        solved = self._solver(block)
        result = solved(source)
        if self._draw:
            noise = _noise_of(result, self._draw, block.seed % _PATTERNS)
            result += noise
            if block.detected:  # A large ν takes the last digits of all that is added to it in the Green's matrix.
                result += solved(noise * self.nu)
        return result

    def _solver(self, block: Summed) -> _Solver:
        evolving = tuple([(self._nodes[place // 2], block.spans[place]) for place in block.evolving])
        if (found := self._solvers.get((evolving, block.detected))) is None:
            while self._kept > _KEPT_BYTES:
                self._kept -= self._solvers.pop(next(iter(self._solvers)))[1]
            z = -1j * block.detected * self.nu if block.detected else np.zeros(1)
            found = self._solvers[evolving, block.detected] = self._new_solver(evolving, block.size, z)
            self._kept += found[1]
        return found[0]

    def _new_solver(self, evolving: _Evolving, size: int, z: Array) -> tuple[_Solver, int]:
        """Return a solver for a block of this size, and the bytes that it holds."""
        if len(z) == 1 and size <= _MAX_DENSE:
            generator = kronecker_sum([nodes.sector(span).generator for nodes, span in evolving])
            inverse = np.linalg.inv(z * np.eye(size) - generator)
            return inverse.__matmul__, inverse.nbytes
        if self._is_graded and size <= _MAX_INVERTED:
            return _by_inverses(evolving, z)
        green = _modal_green(evolving)
        diagonal = green.diagonal(z)
        return lambda source: green.solve(source, z, diagonal), diagonal.nbytes


class FloatsInModes(Floats):
    """These floats are the weights of the nodes' modes, so that no Green's matrix has to change the basis.

    For large nodes that is many times as quick. But small entries lose their digits to the large ones of the same mode.
    """

    _kind_of_nodes = FloatNodesInModes

    def _new_solver(self, evolving: _Evolving, size: int, z: Array) -> tuple[_Solver, int]:
        green = _modal_green(evolving)
        diagonal = green.diagonal(z)
        return lambda source: green.among_modes(source, diagonal), diagonal.nbytes


def _by_inverses(evolving: _Evolving, z: Array) -> tuple[_Solver, int]:
    """Return a solver that inverts small systems at each z, and the bytes that it holds."""
    green = Green([nodes.sector(span) for nodes, span in evolving], z)

    def solved(source: Array) -> Array:
        columns = source if source.shape[1] == len(z) else source.repeat(len(z), axis=1)
        return green(columns.T[:, :, None])[:, :, 0].T

    return solved, green.nbytes


@lru_cache(maxsize=2048)
def _modal_green(evolving: _Evolving) -> ModalGreen:
    return ModalGreen([nodes.system(span) for nodes, span in evolving])


def in_floats(plan: Plan, problem: Problem, nu: Array, prices: Prices, *, draw: int = 0) -> tuple[Array, Array]:
    """Return the total and the spectrum of each diagram, in the kind of floats that has these `prices`.

    Each `draw` but 0 has its own noise in the last digits.
    """
    numbers = (FloatsInModes if prices == FLOATS_IN_MODES else Floats)(problem.atoms, draw)
    return evaluated(plan, numbers, nu, prices.frequencies_at_once(plan))
