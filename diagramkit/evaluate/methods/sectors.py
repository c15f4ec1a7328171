"""States of several systems, kept as the few products of sectors that they fill.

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
    def __init__(self, entries: Array, generator: Array) -> None:
        self.entries, self.generator, self.size = entries, generator, len(entries)

    @cached_property
    def schur(self) -> tuple[Array, Array]:
        return lower_schur(self.generator)


Pieces = dict[Sector, list[tuple[Sector, Array]]]
"""A matrix by the sector that it acts on: the sectors that it leads to, each with its block."""


def split(generator: Matrix) -> list[Sector]:
    return [Sector(entries, dense(generator[np.ix_(entries, entries)])) for entries in sectors_of(generator)]


def pieces(matrix: Matrix, before: Sequence[Sector], after: Sequence[Sector]) -> Pieces:
    sector_of = {entry: sector for sector in after for entry in sector.entries.tolist()}
    found: Pieces = {}
    for start in before:
        columns = dense(matrix[:, start.entries])
        ends = dict.fromkeys(sector_of[row] for row in np.flatnonzero(columns.any(axis=1)).tolist())
        found[start] = [(end, columns[end.entries]) for end in ends]
    return found


def acted(matrix: Pieces, axis: int, sectors: tuple[Sector, ...], value: Array) -> Iterator[tuple[Any, Array]]:
    """A matrix applied to one system of a value with the axes (entry of the product of `sectors`, frequency)."""
    leading = 1
    for sector in sectors[:axis]:
        leading *= sector.size
    by_system = value.reshape(leading, sectors[axis].size, -1)
    for end, block in matrix[sectors[axis]]:
        yield (*sectors[:axis], end, *sectors[axis + 1 :]), (block @ by_system).reshape(-1, value.shape[1])


class Polarised(NamedTuple):
    """The polarisations with which an arrow between two atoms drives and is emitted."""

    drives: int
    emitted: int


Partners = dict[tuple[int, Polarised | None], list[tuple[Polarised, complex]]]


def link_terms(atom: AtomEquations) -> Partners:
    """The ways and weights of an arrow of either sign, given the earlier arrow of its link, if there is one.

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
    earlier = total.get(key)
    total[key] = value if earlier is None else earlier + value
