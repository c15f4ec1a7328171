"""This module solves the N-atom master equation to first order in each arrow of a topology.

That picks the terms of one topology from the series (GV)^n G Λ, which is Eq. (10) of the paper for n = 4. The coupling
V is split into arrows as in its Eq. (15).

An arrow is one term V of the coupling: an emission on one atom times a drive on another. The part of the
state that is of first order in each arrow of a set S obeys x[S] = G Σ_{v in S} V_v x[S - v]. Every subset and
every entry that is not zero is kept: nothing here assumes which orders of the arrows can contribute, since that
is what the other methods are checked on.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.kronecker import Green, kronecker_product
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.methods.sectors import Pieces, Polarised, Sector, accumulate, acted, link_terms, pieces, split
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations

Progress = tuple[int, Polarised | None]
"""A link's progress says how many of its arrows are in a subset. A lone one counts as its sign, and has polarisations.
"""
Subset = tuple[Progress, ...]
State = dict[tuple[Subset, tuple[Sector, ...]], Array]
"""The values have the axes (entry of the product of sectors, frequency)."""

_NEITHER, _BOTH = (0, None), (2, None)


class _Blocks(NamedTuple):
    """The matrices of one atom are cut into the blocks between its sectors."""

    sectors: list[Sector]
    """The first sector holds the trace."""
    emit: dict[int, list[Pieces]]
    drive: dict[int, list[Pieces]]


@lru_cache(maxsize=16)
def _blocks(atom: AtomEquations) -> _Blocks:
    sectors = split(atom.generator)
    emit, drive = (
        {sign: [pieces(matrix, sectors, sectors) for matrix in matrices] for sign, matrices in operators.items()}
        for operators in (atom.emit, atom.drive)
    )
    return _Blocks(sectors, emit, drive)


class Equation:
    """The equation of a problem acts on states that have a part for each subset of its arrows."""

    def __init__(self, problem: Problem) -> None:
        topology, self._atoms = problem.topology, problem.atoms
        self._blocks = [_blocks(atom) for atom in self._atoms]
        self._ends = {DASHED: topology.spine[0], SOLID: topology.spine[-1]}
        self._traces = tuple(blocks.sectors[0] for blocks in self._blocks)
        links: dict[frozenset[int], list[tuple[int, int, int]]] = defaultdict(list)
        for target, arrows in enumerate(topology.inputs):
            for source, kind in arrows:
                links[frozenset((source, target))].append((kind.sign, source, target))
        self._links = list(links.values())
        self._terms = link_terms(self._atoms[0])
        # How a link's progress in one mean and in another make its progress in their product.
        self._unions: dict[Progress, list[tuple[Progress, Progress, complex]]] = {_BOTH: [(_NEITHER, _BOTH, 1)]}
        for sign in (SOLID, DASHED):
            for way, _ in self._terms[sign, None]:
                closing = [((-sign, other), _BOTH, weight) for other, weight in self._terms[-sign, way]]
                self._unions[sign, way] = [(_NEITHER, (sign, way), 1), *closing]
        self._unions[_NEITHER] = [(progress, progress, 1) for progress in (_NEITHER, *self._unions)]

    def steady_state(self) -> State:
        """Return the steady state, with its part for each subset of the arrows."""
        factors = [atom.steady_state[sector.entries] for atom, sector in zip(self._atoms, self._traces, strict=True)]
        state: State = {((_NEITHER,) * len(self._links), self._traces): kronecker_product(factors).T}
        latest, greens = state, _Greens(np.zeros(1))
        while latest := greens(self._coupled(latest)):
            state = state | latest
        return state

    def evolve(self, z: Array, source: State) -> State:
        """Solve x[S] = G(z) (source[S] + Σ V_v x[S - v]), and return the part with all arrows."""
        by_size: dict[int, State] = defaultdict(dict)
        for key, value in source.items():
            by_size[sum(abs(arrows) for arrows, _ in key[0])][key] = value
        latest: State = {}
        greens = _Greens(z)
        for size in range(2 * len(self._links) + 1):
            inflow = self._coupled(latest)
            for key, value in by_size[size].items():
                accumulate(inflow, key, value)
            latest = greens(inflow)
        return latest

    def emission(self, sign: int, state: State) -> tuple[State, State]:
        """Emit the first detected arrow. Return the fluctuation, and the means' product Σ amplitude[T] x[S - T]."""
        fluctuation = self._detected(sign, state)
        by_subset = defaultdict(list)
        for (subset, sectors), value in state.items():
            by_subset[subset].append((sectors, value))
        of_means: State = {}
        for (subset, sectors), value in fluctuation.items():
            if sectors == self._traces and (amplitude := value[0, 0]):
                for ways in product(*(self._unions[progress] for progress in subset)):
                    rest, union, weights = zip(*ways, strict=True) if ways else ((), (), ())
                    for filled, mean in by_subset.get(rest, ()):
                        accumulate(of_means, (union, filled), amplitude * prod(weights) * mean)
        for key, value in of_means.items():
            accumulate(fluctuation, key, -value)
        return fluctuation, of_means

    def last_emission(self, sign: int, state: State) -> Array:
        """Return the amplitude of the second detected arrow, in the part with all arrows, for each frequency."""
        complete = (_BOTH,) * len(self._links)
        emitted = self._detected(sign, {key: value for key, value in state.items() if key[0] == complete})
        return np.asarray(emitted.get((complete, self._traces), np.zeros((1, 1)))[0])

    def _detected(self, sign: int, state: State) -> State:
        """Emit the arrow of this sign to the detector."""
        atom, emitted = self._ends[sign], State()
        for (subset, sectors), value in state.items():
            for after, result in acted(self._blocks[atom].emit[sign][self._atoms[atom].detected], atom, sectors, value):
                accumulate(emitted, (subset, after), result)
        return emitted

    def _coupled(self, state: State) -> State:
        """Return Σ V_v x[S - v] for each subset S."""
        total: State = {}
        for (subset, sectors), value in state.items():
            for k, link in enumerate(self._links):
                for progress, after, result in self._one_more(link, subset[k], sectors, value):
                    accumulate(total, ((*subset[:k], progress, *subset[k + 1 :]), after), result)
        return total

    def _one_more(
        self, link: list[tuple[int, int, int]], progress: Progress, sectors: tuple[Sector, ...], value: Array
    ) -> Iterator[tuple[Progress, tuple[Sector, ...], Array]]:
        """Apply each arrow that the link still lacks, and yield the new progress, sectors and value."""
        arrows, earlier = progress
        for sign, source, target in link:
            if arrows not in (0, -sign):
                continue
            for way, weight in self._terms[sign, earlier]:
                for between, emitted in acted(self._blocks[source].emit[sign][way.emitted], source, sectors, value):
                    for after, result in acted(self._blocks[target].drive[sign][way.drives], target, between, emitted):
                        yield _BOTH if arrows else (sign, way), after, result if weight == 1 else weight * result


class _Greens:
    """This applies G(z) to a state. All its parts in one product of sectors are solved together."""

    def __init__(self, z: Array) -> None:
        self._z = z
        self._green = lru_cache(maxsize=None)(lambda sectors: Green(sectors, z))

    def __call__(self, source: State) -> State:
        groups = defaultdict(list)
        for key, value in source.items():
            if value.any():
                groups[key[1]].append(key)
        solved: State = {}
        for sectors, keys in groups.items():
            columns = np.empty((len(keys), len(source[keys[0]]), len(self._z)), complex)
            for column, key in zip(columns, keys, strict=True):
                column[...] = source[key]
            solved |= zip(keys, np.ascontiguousarray(self._green(sectors)(columns.T).T), strict=True)
        return solved
