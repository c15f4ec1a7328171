"""This module finds which systems of equations a formula needs, without any arithmetic.

It walks through the hierarchy of a coarse atom, in which one operator stands for each block.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from functools import lru_cache
from typing import NamedTuple

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import ExactAtom, Way
from diagramkit.formulas.hierarchy import Term
from diagramkit.formulas.matrices import Generator, Matrix
from diagramkit.formulas.networks import DETECTOR


class System(NamedTuple):
    """A system has the equations for one block of each of some nodes, to first order in so many arrows.

    The `blocks` are given by their first operators.
    """

    blocks: tuple[int, ...]
    arrows: int
    has_nu: bool


@lru_cache(maxsize=8)
def coarse(atom: ExactAtom) -> ExactAtom:
    """Return an atom whose matrices only say which blocks of the driven atom lead to which."""
    blocks = atom.driven.block_of

    def merged(matrix: Matrix) -> Matrix:
        rows: list[dict[int, int]] = [{} for _ in matrix]
        for own, row in enumerate(matrix):
            rows[blocks[own].operators[0]] |= {blocks[other].operators[0]: 1 for other, _ in row}
        return [list(row.items()) for row in rows]

    found = copy(atom)
    found.driven = Generator(merged(atom.driven.matrix))
    found.detected = {sign: merged(matrix) for sign, matrix in atom.detected.items()}
    found.ways = {key: [(Way(*map(merged, way)), partner) for way, partner in ways] for key, ways in atom.ways.items()}
    return found


def systems(terms: Iterable[Term]) -> Iterator[System]:
    """Yield each system that the terms of a coarse atom need.

    The walk goes deep first, so a hopeless request soon shows a large one.
    """
    waiting = [mean for _, mean in terms]
    seen = set()
    while waiting:
        mean = waiting.pop()
        if mean in seen or hierarchy.vanishes(mean):
            continue
        seen.add(mean)
        factors = hierarchy.independent(mean)
        if factors != [mean]:
            waiting += [] if any(map(hierarchy.vanishes, factors)) else factors
        elif opened := hierarchy.opened(mean):
            waiting += [each for _, each in opened]
        else:
            network, operators = mean
            blocks = tuple(sorted(operator for _, operator in operators))
            yield System(blocks, len(network.arrows), DETECTOR in network.into)
            needed = hierarchy.from_one_atom(mean, network.atom.driven.leaving) + hierarchy.from_arrows(mean)
            waiting += sorted((each for _, each in needed), key=lambda each: len(each.operators))
