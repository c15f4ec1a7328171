"""States of several systems are kept as the few products of sectors that they fill.

A sector is a set of entries that a generator does not mix with others. A two-level atom has one. A real atom in
light that conserves m has many, and an arrow of one polarisation takes each of them to one other.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from diagramkit.physics.equations import SOLID, Array, AtomEquations, Matrix, dense
from diagramkit.physics.triangular import lower_schur, sectors_of


class Sector:
    """A sector has some `entries` of a state, and the block of the generator that acts on them."""

    def __init__(self, entries: Array, generator: Array) -> None:
        self.entries, self.generator, self.size = entries, generator, len(entries)

    @cached_property
    def schur(self) -> tuple[Array, Array]:
        return lower_schur(self.generator)


Pieces = dict[Sector, list[tuple[Sector, Array]]]
"""A matrix is kept by the sector that it acts on, as the sectors that it leads to, each with its block."""


def split(generator: Matrix) -> list[Sector]:
    """Return the sectors of a generator."""
    return [Sector(entries, dense(generator[np.ix_(entries, entries)])) for entries in sectors_of(generator)]


def pieces(matrix: Matrix, before: Sequence[Sector], after: Sequence[Sector]) -> Pieces:
    """Cut a matrix into its blocks from the sectors `before` to those `after`, and leave out the blocks of zeros."""
    sector_of = {entry: sector for sector in after for entry in sector.entries.tolist()}
    found: Pieces = {}
    for start in before:
        columns = dense(matrix[:, start.entries])
        ends = dict.fromkeys(sector_of[row] for row in np.flatnonzero(columns.any(axis=1)).tolist())
        found[start] = [(end, columns[end.entries]) for end in ends]
    return found


def acted(matrix: Pieces, axis: int, sectors: tuple[Sector, ...], value: Array) -> Iterator[tuple[Any, Array]]:
    """Apply a matrix to one system, and yield each product of sectors that this fills, with its value.

    A value has the axes (entry of the product of `sectors`, frequency).
    """
    leading = 1
    for sector in sectors[:axis]:
        leading *= sector.size
    by_system = value.reshape(leading, sectors[axis].size, -1)
    for end, block in matrix[sectors[axis]]:
        yield (*sectors[:axis], end, *sectors[axis + 1 :]), (block @ by_system).reshape(-1, value.shape[1])


class Polarised(NamedTuple):
    """An arrow between two atoms is emitted with one polarisation, and drives with another."""

    drives: int
    emitted: int


Partners = dict[tuple[int, Polarised | None], list[tuple[Polarised, complex]]]


def link_terms(atom: AtomEquations) -> Partners:
    """Return the ways and weights of an arrow of either sign, given the earlier arrow of its link, if there is one.

    The first arrow leaves its polarisations open. The second brings the weight of the whole link.
    """
    ways = [Polarised(a, b) for a in atom.polarisations for b in atom.polarisations]
    terms: Partners = {}
    for sign in atom.drive:
        link = atom.link if sign == SOLID else atom.link.transpose(2, 3, 0, 1)
        terms[sign, None] = [(way, 1) for way in ways if link[way].any()]
        terms |= {(sign, other): [(way, link[way][other]) for way in ways if link[way][other]] for other in ways}
    return terms


def accumulate(total: dict[Any, Array], key: Any, value: Array) -> None:
    """Add a value to the entry of `total` with this key, without changing any array in place."""
    earlier = total.get(key)
    total[key] = value if earlier is None else earlier + value
