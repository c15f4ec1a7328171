"""This module has the Green's matrix of several uncoupled atoms, which is Eq. (14) of the paper.

App. B of the paper writes it as integrals over frequencies. We use a polynomial m with m(L) = 0 for the Kronecker sum L
of the atoms' matrices instead. The Green's matrix (z - L)⁻¹ is q(L)/m(z), where q(L) = (m(z) - m(L))/(z - L) is a
polynomial too. So nothing is diagonalised, and the denominator comes factored.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, islice, product
from math import comb, prod

from diagramkit.formulas.matrices import Block, Generator, Matrix, Weight
from diagramkit.formulas.ratios import (
    ZERO,
    Factor,
    Ratio,
    common_denominator,
    inverse,
    irreducible_factors,
    missing_from,
)
from diagramkit.formulas.variables import Polynomial, Variables, coefficients, has_i, reduced, substituted

Inflow = list[tuple[Weight, Ratio]]
"""This is the right side of one equation, as a sum of multiples of known functions."""
Roots = dict[str, tuple[Polynomial, int]]
"""These are irreducible polynomials in the variable ν, under their texts, each with its power in m."""


class Green:
    """This Green's matrix is for one block of each atom, and acts on the products of their operators."""

    def __init__(self, blocks: Sequence[Block], roots: Roots, z: Polynomial, variables: Variables) -> None:
        self._z, self._zero = z, variables.zero
        places = list(product(*(range(len(block.operators)) for block in blocks)))
        index = {place: k for k, place in enumerate(places)}
        self._rows: list[list[tuple[int, Weight]]] = []
        """Each row of L is a list of its columns and their entries."""
        for place in places:
            row: dict[int, Weight] = {}
            for atom, block in enumerate(blocks):
                for other, weight in block.matrix[place[atom]]:
                    column = index[*place[:atom], other, *place[atom + 1 :]]
                    row[column] = weight + row.get(column, 0)
            self._rows.append([(column, weight) for column, weight in row.items() if weight])
        self._is_complex = any(isinstance(w, Polynomial) and has_i(w) for row in self._rows for _, w in row)

        self.over_denominator = Ratio(variables.one, {})
        whole = variables.one
        for factor, power in roots.values():
            self.over_denominator *= inverse(substituted(factor, variables.nu, z)) ** power
            whole = reduced(whole * reduced(factor) ** power)
        self._falling = coefficients(whole, variables.nu)[-2:0:-1]
        """These are the coefficients of m, from the second highest power down to the first."""

    def numerators(self, source: Sequence[Polynomial]) -> list[Polynomial]:
        """Return q(L) times a source. Times `over_denominator`, that is the solution.

        The steps of Horner's rule for m(L) are the coefficients of the powers of z in it, so they are done without z.
        """
        steps = [list(source)]
        for coefficient in self._falling:
            last = steps[-1] if self._z else steps.pop()
            vector = [
                sum((last[k] * weight for k, weight in row), given * coefficient)
                for row, given in zip(self._rows, source, strict=True)
            ]
            steps.append(list(map(reduced, vector)) if self._is_complex else vector)
        return [_evaluated(rising, self._z) for rising in zip(*reversed(steps), strict=True)]

    def solution(self, inflows: Sequence[Inflow]) -> list[Ratio]:
        """Solve (z - L) x = inflow."""
        below = common_denominator(ratio for inflow in inflows for _, ratio in inflow)
        lacking: dict[frozenset[tuple[Factor, int]], Polynomial | None] = {}
        source = []
        for inflow in inflows:
            # Many terms share their denominator, and are added before they are multiplied by what it lacks.
            tops: dict[frozenset[tuple[Factor, int]], Polynomial] = {}
            for weight, ratio in inflow:
                if ratio:
                    own = frozenset(ratio.below.items())
                    tops[own] = ratio.top * weight + tops.get(own, 0)
                    if own not in lacking:
                        lacking[own] = missing_from(ratio.below, below)
            source.append(reduced(sum((top * (lacking[own] or 1) for own, top in tops.items()), self._zero)))
        if not any(source):
            return [ZERO] * len(source)
        return [(Ratio(top, below) * self.over_denominator).cancelled() for top in self.numerators(source)]


class Greens:
    """This makes the Green's matrices of a generator, each only once."""

    def __init__(self, generator: Generator, variables: Variables) -> None:
        self._generator, self._variables = generator, variables
        self._known: dict[tuple[tuple[int, ...], str], Green] = {}
        self._sums: dict[tuple[str, str], list[Polynomial]] = {}
        self._roots = cache(self._roots_of)

    def of(self, operators: Sequence[int], z: Polynomial) -> Green:
        """Return the Green's matrix for the blocks of these operators, of which each is on an atom of its own."""
        blocks = [self._generator.block_of[operator] for operator in operators]
        firsts = tuple(block.operators[0] for block in blocks)
        key = firsts, str(z)
        if key not in self._known:
            self._known[key] = Green(blocks, self._roots(tuple(sorted(firsts))), z, self._variables)
        return self._known[key]

    def _roots_of(self, operators: tuple[int, ...]) -> Roots:
        """Return the factors of m for the blocks of these operators. Its roots are the sums of one eigenvalue of each.

        Two Jordan chains of the lengths a and b give one of a + b - 1.
        """
        if len(operators) == 1:
            return _own_roots(self._generator.block_of[operators[0]].matrix, self._variables)
        found: Roots = {}
        pairs = product(self._roots(operators[:-1]).items(), self._roots(operators[-1:]).items())
        for (first, (one, a)), (second, (other, b)) in pairs:
            if (first, second) not in self._sums:
                self._sums[first, second] = self._sums[second, first] = _summed_roots(one, other, self._variables)
            for factor in self._sums[first, second]:
                _, earlier = found.get(str(factor), (factor, 0))
                found[str(factor)] = factor, max(earlier, a + b - 1)
        return found


greens_of = lru_cache(maxsize=8)(Greens)


def _evaluated(rising: Sequence[Polynomial], z: Polynomial) -> Polynomial:
    """Return the polynomial in z that has these coefficients. It is put together by halves, so most sums are short."""
    if len(rising) == 1:
        return rising[0]
    half = len(rising) // 2
    return _evaluated(rising[:half], z) + _evaluated(rising[half:], z) * z**half


def _own_roots(matrix: Matrix, variables: Variables) -> Roots:
    """Return the factors of the characteristic polynomial of a matrix. A repeated one counts once if it may."""
    size, zero = len(matrix), variables.zero

    def powers() -> Iterator[list[list[Polynomial]]]:
        rows = [[zero + int(i == j) for j in range(size)] for i in range(size)]
        while True:
            yield rows
            rows = [[sum((rows[k][j] * weight for k, weight in row), zero) for j in range(size)] for row in matrix]

    def is_zero_at_the_matrix(polynomial: Polynomial) -> bool:
        value = [zero] * size**2
        for coefficient, rows in zip(coefficients(polynomial, variables.nu), powers(), strict=False):
            value = [earlier + coefficient * entry for earlier, entry in zip(value, chain(*rows), strict=True)]
        return not any(map(reduced, value))

    traces = [sum((rows[k][k] for k in range(size)), zero) for rows in islice(powers(), size + 1)]
    factors = _factors(_with_power_sums(traces, variables))
    once = prod((factor for factor, _ in factors), start=variables.one)
    if any(power > 1 for _, power in factors) and is_zero_at_the_matrix(once):
        factors = [(factor, 1) for factor, _ in factors]
    return {str(factor): (factor, power) for factor, power in factors}


def _summed_roots(one: Polynomial, other: Polynomial, variables: Variables) -> list[Polynomial]:
    """Return the irreducible polynomials whose roots are the sums of a root of one and a root of the other."""
    degree = int(one.degrees()[0] * other.degrees()[0])
    first, second = (_power_sums(polynomial, degree, variables) for polynomial in (one, other))
    sums = [
        sum((first[j] * (second[k - j] * comb(k, j)) for j in range(k + 1)), variables.zero) for k in range(degree + 1)
    ]
    return [factor for factor, _ in _factors(_with_power_sums(sums, variables))]


def _factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the irreducible factors of a polynomial, each with the leading coefficient 1.

    flint factors only over the rationals. So i² stays as it is in a complex polynomial, whose factors then show too.
    """
    _, factors = irreducible_factors(polynomial if has_i(reduced(polynomial)) else reduced(polynomial))
    return [(factor / factor.leading_coefficient(), power) for factor, power in factors]


def _power_sums(polynomial: Polynomial, last: int, variables: Variables) -> list[Polynomial]:
    """Return the sums of the powers 0 to `last` of the roots of a polynomial, by Newton's identities."""
    falling = coefficients(polynomial, variables.nu)[::-1]
    degree = len(falling) - 1
    sums = [variables.one * degree]
    for k in range(1, last + 1):
        own = falling[k] * k if k <= degree else variables.zero
        sums.append(-sum((falling[j] * sums[k - j] for j in range(1, min(k - 1, degree) + 1)), own))
    return sums


def _with_power_sums(sums: Sequence[Polynomial], variables: Variables) -> Polynomial:
    """Return the polynomial whose roots have these sums of their powers 0, 1, 2, … up to its degree."""
    falling, polynomial = [variables.one], variables.one
    for k in range(1, len(sums)):
        falling.append(-sum((falling[k - j] * sums[j] for j in range(1, k + 1)), variables.zero) / k)
        polynomial = polynomial * variables.nu + falling[-1]
    return polynomial
