"""This module evaluates diagrams in double precision, and again with noise to see how many digits they have kept."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from diagramkit.evaluate.methods.diagrams.residues import AT_REST, Residues
from diagramkit.evaluate.methods.diagrams.schedules import Act, Schedule, Stage
from diagramkit.evaluate.methods.kronecker import Green
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.evaluate.methods.sectors import Pieces, Sector, link_terms, pieces, split
from diagramkit.physics.equations import Array, AtomEquations

_KEPT_BYTES = 200_000_000
_BATCH_ENTRIES = 1 << 17
_NOISE = 1e-14
"""The noise has this relative size. It is well above the rounding, so that the two hardly ever cancel by chance."""
_PATTERNS = 61


@lru_cache(maxsize=4096)
def _noise(size: int, draw: int, pattern: int) -> Array:
    """Return a column of relative changes. It is the same in every run."""
    turns = np.random.default_rng([size, draw, pattern]).random((size, 1))
    return np.asarray(_NOISE * np.exp(2j * np.pi * turns))


def _with_noise(atom: AtomEquations, draw: int) -> AtomEquations:
    """Return the atom in the steady state of equations whose terms have noise."""
    change = _noise(atom.size, draw, _PATTERNS + 1) * (abs(atom.generator) @ abs(atom.steady_state))[:, None]
    atom.relax(0, change)
    return atom.with_steady_state(atom.steady_state + change[:, 0])


class Nodes:
    """This holds the sectors of an atom's nodes in each stage, and what arrows do to them."""

    def __init__(self, atom: AtomEquations, draw: int) -> None:
        self._atom, self._draw = _with_noise(atom, draw) if draw else atom, draw
        self.sectors = lru_cache(maxsize=None)(self._sectors)
        self.matrix = lru_cache(maxsize=None)(self._matrix)

    def _sectors(self, stage: Stage) -> list[Sector]:
        if stage is Stage.RESTING:
            return [AT_REST]
        return split((self._atom if stage is Stage.BLOCH else self._atom.moments).generator[1:, 1:])

    def _matrix(self, act: Act, polarisation: int) -> Pieces:
        atom = self._atom
        system = atom.moments if act.of_box else atom
        if not act.emits:
            matrix = system.drive[act.sign][polarisation][1:]
        elif act.of_box:
            matrix = atom.moments.fluctuation[act.sign][polarisation][1:]
        else:
            matrix = atom.emit[act.sign][polarisation][:1]
        if act.before is not Stage.RESTING:
            matrix = matrix[:, 1:]
        else:
            steady = system.steady_state[:, None]
            if self._draw:
                steady = steady + _noise(len(steady), self._draw, _PATTERNS) * steady
            matrix = matrix @ steady
        return pieces(matrix, self.sectors(act.before), self.sectors(act.after))


nodes_of = lru_cache(maxsize=8)(Nodes)


class FloatResidues(Residues):
    """These residues are floats. They keep the Green's matrices that the schedules share."""

    def __init__(self, atoms: Sequence[AtomEquations], nu: Array, draw: int) -> None:
        super().__init__([nodes_of(atom, draw).matrix for atom in atoms], link_terms(atoms[0]), atoms[0].detected, nu)
        self._draw = draw
        self._greens: dict[tuple[tuple[Sector, ...], int], Green] = {}
        self._kept = 0

    def _propagate(self, active: tuple[Sector, ...], done: int, detected: int, source: Array) -> Array:
        if detected and source.shape[1] == 1:
            source = source.repeat(len(self._nu), axis=1)
        green = self._green(active, detected)

        def solved(source: Array) -> Array:
            return green(source.T[:, :, None])[:, :, 0].T

        result = solved(source)
        if self._draw:
            noise = _noise(len(result), self._draw, done % _PATTERNS) * result
            result += noise
            if detected:  # A large ν takes the last digits of all that is added to it in the Green's matrix.
                result += solved(noise * self._nu)
        return result

    def _green(self, active: tuple[Sector, ...], detected: int) -> Green:
        green = self._greens.get((active, detected))
        if green is None:
            while self._kept > _KEPT_BYTES:
                self._kept -= self._greens.pop(max(self._greens, key=lambda key: self._greens[key].nbytes)).nbytes
            z = -1j * detected * self._nu if detected else np.zeros(1)
            green = self._greens[active, detected] = Green(active, z)
            self._kept += green.nbytes
        return green


def largest_state(schedules: Sequence[Schedule], problem: Problem, *, draw: int = 0) -> int:
    """Return the most entries that one product of sectors can have in any of these schedules."""
    stages = list(Stage)[: 2 if problem.topology.order == 1 else 3]  # A lone atom is never driven.
    sizes = [max(sector.size for sector in nodes_of(problem.atoms[0], draw).sectors(stage)) for stage in stages]
    return max(schedule.largest(sizes) for schedule in schedules)


def in_floats(schedules: Sequence[Schedule], problem: Problem, nu: Array, *, draw: int = 0) -> list[Signal]:
    """Return the signal of each schedule, without an error. Each `draw` but 0 has its own noise in the last digits."""
    size = max(1, min(256, _BATCH_ENTRIES // largest_state(schedules, problem, draw=draw)))
    batches = [
        list(map(FloatResidues(problem.atoms, nu[start : start + size], draw), schedules))
        for start in range(0, max(len(nu), 1), size)
    ]
    signals = []
    for schedule, parts in zip(schedules, zip(*batches, strict=True), strict=True):
        total, spectrum = parts[0][0], np.concatenate([part for _, part in parts])
        signals.append(Signal(total, 0, spectrum) if schedule.elastic else Signal(0, total, spectrum))
    return signals
