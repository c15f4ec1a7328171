"""This module has the sparse matrices that act on an atom's operators, and finds their triangular structure.

A set of operators is a whole number here, with one bit for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from diagramkit.formulas.surds import Operator
from diagramkit.formulas.variables import Number, Polynomial, reduced

IDENTITY = 0

Weight = Polynomial | Number
Row = Sequence[tuple[int, Weight]]
Matrix = Sequence[Row]
"""The row of an operator Q lists the operators Q' that it is turned into, each with its weight."""


class Basis:
    """A basis has the identity and then the |i><j| of so many levels, but for the population of one that is `left_out`.

    For the paper's atom that is (1, σ-, σ+, σ+σ-).
    """

    def __init__(self, levels: int, left_out: int, one: Polynomial) -> None:
        self.pairs = [(left_out, left_out), *(p for p in product(range(levels), repeat=2) if p != (left_out, left_out))]
        self.identity: Operator = {(level, level): one for level in range(levels)}
        self._expansions = {pair: [(number, 1)] for number, pair in enumerate(self.pairs)}
        self._expansions[left_out, left_out] += [(k, -1) for k, (i, j) in enumerate(self.pairs) if i == j != left_out]
        self._numbers = {pair: number for number, pair in enumerate(self.pairs)}

    def matrix(self, terms: Iterable[tuple[Weight, Operator, Operator]]) -> Matrix:
        """Return the matrix that turns Q into the sum of weight × left Q right."""
        rows: list[dict[int, Polynomial]] = [{} for _ in self.pairs]
        for weight, left, right in terms:
            for ((k, i), first), ((j, m), second) in product(left.items(), right.items()):
                own = self._numbers[i, j]
                for number in {own, IDENTITY} if i == j else (own,):
                    for other, sign in self._expansions[k, m]:
                        rows[number][other] = first * second * (weight * sign) + rows[number].get(other, 0)
        return [_row(row) for row in rows]


def _row(weights: dict[int, Polynomial]) -> Row:
    """Leave out the zeros, and hold a real number as such, since that multiplies faster."""
    kept = ((other, reduced(weights[other])) for other in sorted(weights))
    return [
        (other, weight.leading_coefficient() if weight.is_constant() else weight) for other, weight in kept if weight
    ]


def combined(terms: Iterable[tuple[Polynomial, Matrix]]) -> Matrix:
    """Return a sum of multiples of matrices."""
    rows: dict[int, dict[int, Polynomial]] = defaultdict(dict)
    size = 0
    for factor, matrix in terms:
        size = len(matrix)
        for operator, row in enumerate(matrix if factor else ()):
            for other, weight in row:
                rows[operator][other] = factor * weight + rows[operator].get(other, 0)
    return [_row(rows[operator]) for operator in range(size)]


def members(bits: int) -> Iterator[int]:
    """Yield the members of a set, in ascending order."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def reached(size: int, steps: Iterable[tuple[int, int]]) -> list[int]:
    """Return for each of so many points the set that some steps lead to, with the point itself (Warshall's method)."""
    found = [1 << point for point in range(size)]
    for start, end in steps:
        found[start] |= 1 << end
    for middle in range(size):
        bit, further = 1 << middle, found[middle]
        if further != bit:
            found = [bits | further if bits & bit else bits for bits in found]
    return found


class Block(NamedTuple):
    """A block has operators that all depend on each other. Its `matrix` acts on their places in that list."""

    operators: tuple[int, ...]
    matrix: Matrix


class Generator:
    """A generator gives d<Q>/dt. It is triangular in its blocks, so one block after another can be solved.

    Attributes:
        block_of: The block of each operator.
        leaving: The part of the matrix that leads out of the blocks.
        fed_by: For each operator the set of those whose equations it enters, at once or through others.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.fed_by = reached(len(matrix), ((other, own) for own, row in enumerate(matrix) for other, _ in row))
        alike: dict[int, list[int]] = defaultdict(list)
        for operator, fed in enumerate(self.fed_by):
            alike[fed].append(operator)
        self.block_of: dict[int, Block] = {}
        for operators in alike.values():
            places = {operator: place for place, operator in enumerate(operators)}
            rows = [[(places[other], w) for other, w in matrix[own] if other in places] for own in operators]
            self.block_of |= dict.fromkeys(operators, Block(tuple(operators), rows))
        self.leaving: Matrix = [
            [(other, weight) for other, weight in row if self.block_of[other] is not self.block_of[own]]
            for own, row in enumerate(matrix)
        ]
