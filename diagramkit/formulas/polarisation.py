"""This module has the polarisations of light in exact numbers, and the tensor that a link gives its two arrows.

It uses the spherical vectors without their square roots, u = (x - iy, z, -x - iy), and a Jones vector in whole numbers.
The squared length of each is kept apart. Nearly always a vector stands beside its conjugate, so no root is needed.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from diagramkit.errors import InputError, quoted
from diagramkit.exact import simple_fraction
from diagramkit.formulas.surds import ADVICE
from diagramkit.formulas.variables import Polynomial, Variables, rational, reduced, with_i_turned

SPHERICAL = ((1, -1j, 0), (0, 0, 1), (-1, -1j, 0))
SQUARED_LENGTHS = (2, 1, 2)

Tensor = Mapping[tuple[int, int, int, int], Polynomial]
"""A tensor goes by the polarisations with which the solid arrow drives and is emitted, and then the dashed one."""


class Vector(NamedTuple):
    """A vector has its `components` along the polarisations of an atom, and the square of its length."""

    components: tuple[Polynomial, ...]
    square: Fraction


class Frame:
    """A frame has the spherical vectors about x, y or z, which are the `axis` 0, 1 and 2."""

    def __init__(self, axis: int, variables: Variables) -> None:
        self._variables = variables
        turned = ([vector[(k - axis - 1) % 3] for k in range(3)] for vector in SPHERICAL)
        self._duals = [
            [variables.number(int(entry.real), -int(entry.imag)) / square for entry in vector]
            for vector, square in zip(turned, SQUARED_LENGTHS, strict=True)
        ]
        """The product of one of these with a vector is its component along that spherical vector."""

    def vector(self, name: str, cartesian: Sequence[complex]) -> Vector:
        """Return a multiple of a vector that has rational components. A Jones vector lacks z."""
        parts = _rational_multiple(name, cartesian)
        entries = [self._variables.number(*part) for part in parts]
        components = (sum(map(Polynomial.__mul__, dual, entries), self._variables.zero) for dual in self._duals)
        return Vector(tuple(map(reduced, components)), sum((x**2 + y**2 for x, y in parts), Fraction(0)))

    def link(self, direction: Sequence[float] | None) -> Tensor:
        """Return (1 - n nᵀ) ⊗ (1 - n nᵀ) for a link along n, or its mean over all directions."""
        cartesian = {}
        n = None if direction is None else [real for real, _ in _rational_multiple("link", direction)]
        for i, j, k, m in product(range(3), repeat=4):
            if n is None:
                entry = Fraction(6 * (i == j and k == m) + (i == k and j == m) + (i == m and j == k), 15)
            else:
                square = sum(x**2 for x in n)
                entry = (int(i == j) - n[i] * n[j] / square) * (int(k == m) - n[k] * n[m] / square)
            if entry:
                cartesian[i, j, k, m] = rational(entry)
        duals, turned = self._duals, [list(map(with_i_turned, dual)) for dual in self._duals]
        tensor: dict[tuple[int, int, int, int], Polynomial] = defaultdict(lambda: self._variables.zero)
        for a, b, c, d in product(range(3), repeat=4):
            for (i, j, k, m), weight in cartesian.items():
                if duals[a][i] and turned[b][j] and turned[c][k] and duals[d][m]:
                    tensor[a, b, c, d] += reduced(duals[a][i] * turned[b][j] * turned[c][k] * duals[d][m] * weight)
        return {index: entry for index, entry in tensor.items() if entry}


def _rational_multiple(name: str, vector: Sequence[complex]) -> list[tuple[Fraction, Fraction]]:
    """Return the real and the imaginary parts of a vector, over the greatest of them."""
    greatest = max(abs(part) for entry in vector for part in (entry.real, entry.imag))
    parts = []
    for entry in vector:
        real, imaginary = (simple_fraction(round(part / greatest, 16), 10**6) for part in (entry.real, entry.imag))
        if real is None or imaginary is None:
            raise InputError(
                f"{name}: a formula needs exact numbers, and the components of {quoted(tuple(vector))} do not stand "
                f"in simple ratios. {ADVICE}"
            )
        parts.append((real, imaginary))
    return parts


Ray = tuple[tuple[int, int, Polynomial], ...]
"""A ray is a sum of ways for one arrow, each with the polarisation that drives, the one emitted, and a weight."""


def separated(tensor: Tensor) -> list[tuple[Ray, Ray]]:
    """Write a tensor as a short sum of products of a ray for its first arrow and one for its second.

    The mean over directions needs six products, and a fixed direction one.
    """
    rows: dict[tuple[int, int], list[tuple[int, int, Polynomial]]] = defaultdict(list)
    for (a, b, c, d), weight in sorted(tensor.items()):
        rows[a, b].append((c, d, weight))
    products: dict[str, tuple[list[tuple[int, int, Polynomial]], Ray]] = {}
    for (a, b), row in rows.items():
        _, _, first = row[0]
        over_first = with_i_turned(first) / reduced(first * with_i_turned(first))
        second = tuple((c, d, reduced(weight * over_first)) for c, d, weight in row)
        products.setdefault(str(second), ([], second))[0].append((a, b, first))
    return [(tuple(first), second) for first, second in products.values()]
