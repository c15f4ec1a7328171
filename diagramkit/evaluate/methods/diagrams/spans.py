"""This module finds the few entries of a node that its arrows can fill, from the zeros of the atom's matrices alone.

An atom with 16 levels has 256 entries. In circular light it rests in 3 of them, and one probe takes it to 4 others.
"""

from functools import cache, lru_cache

import numpy as np

from diagramkit.evaluate.methods.diagrams.nodes import Action, NodeMatrices, arrows_of
from diagramkit.physics.equations import Array, AtomEquations, Moments, Operators, dense


class Span:
    """A span is a set of `entries` of a node that the generator does not lead out of.

    It lies in one `sector` of the generator. Two spans of one atom with the same entries are the same object.
    """

    __slots__ = ("entries", "sector", "size")

    def __init__(self, entries: Array, sector: int) -> None:
        self.entries, self.sector, self.size = entries, sector, len(entries)


AT_REST = Span(np.zeros(1, int), 0)


def reach_of(feeds: Array) -> Array:
    """Return at [i, j] whether entry j fills entry i in any number of steps, given whether it `feeds` it in one."""
    reach = feeds | np.eye(len(feeds), dtype=bool)
    while True:
        weights = reach.astype(np.float32)
        further = weights @ weights > 0
        if (further == reach).all():
            return reach
        reach = further


def steady_entries(generator: Array) -> Array:
    """Return for each entry of an atom whether its steady state can fill it."""
    return np.asarray(reach_of(generator != 0)[:, 0])


def _pattern_of(atom: AtomEquations, *, with_moments: bool) -> NodeMatrices:
    """Return matrices that have the atom's zeros, and random numbers elsewhere so that nothing cancels by chance."""
    random = np.random.default_rng(0)

    def generic(matrix: Array) -> Array:
        return np.asarray((matrix != 0) * random.uniform(1, 2, matrix.shape))

    def all_generic(operators: Operators) -> Operators:
        return {sign: [generic(dense(matrix)) for matrix in matrices] for sign, matrices in operators.items()}

    moments = None
    if with_moments:
        generator, _, *operators = atom.moments
        moments = Moments(generic(generator), generic(steady_entries(generator)), *map(all_generic, operators))
    drive, emit = arrows_of(atom)
    return NodeMatrices(
        generic(atom.generator),
        generic(steady_entries(atom.generator)),
        lambda sign, polarisation: generic(drive(sign, polarisation)),
        lambda sign, polarisation: generic(emit(sign, polarisation)),
        moments,
    )


class Spans:
    """This holds the spans of one atom's nodes, which are made when they are reached.

    `with_moments` says that its boxes follow the atom's `Moments`, and not two separate copies.
    """

    def __init__(self, atom: AtomEquations, with_moments: bool) -> None:
        self.with_moments = with_moments
        self._pattern = _pattern_of(atom, with_moments=with_moments)
        feeds = self._pattern.generator != 0
        self._reach, self._sectors = reach_of(feeds), reach_of(feeds | feeds.T).argmax(axis=0)
        self._known = {(0,): AT_REST}
        self.after, self.union = cache(self._after), cache(self._union)

    def _after(self, action: Action, before: Span) -> list[Span]:
        """Return the spans that a node can fill after an action, at most one in each sector."""
        hit = self._pattern.matrix(action)[:, before.entries].any(axis=1)
        filled = np.flatnonzero(self._reach[:, hit].any(axis=1))
        sectors = self._sectors[filled]
        return [self._span(filled[sectors == sector]) for sector in np.unique(sectors)]

    def _union(self, first: Span, second: Span) -> Span:
        """Return the span that holds two spans of one sector."""
        return self._span(np.union1d(first.entries, second.entries))

    def _span(self, entries: Array) -> Span:
        return self._known.setdefault(tuple(entries.tolist()), Span(entries, int(self._sectors[entries[0]])))


spans_of = lru_cache(maxsize=16)(Spans)
