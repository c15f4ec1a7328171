"""The recursion for a circle or a box runs in one of two arithmetics: on fractions, or on the names of steps."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import comb, prod
from typing import Any, Protocol

from diagramkit.errors import LimitError
from diagramkit.formulas.green import Green, Greens
from diagramkit.formulas.matrices import Generator, Weight
from diagramkit.formulas.ratios import Ratio, common_denominator, total
from diagramkit.formulas.variables import Polynomial, Variables
from diagramkit.formulas.writing import added, written

_MOST_TERMS, _MOST_MONOMIALS = 400, 50_000
"""One fraction may have so many terms in its numerator, and the degree of its denominator may allow so many."""
_MOST_COUPLED = 16
"""So many operators may be coupled in one system. Its Green's matrix is written out entry by entry."""

Products = list[tuple[Weight, Sequence[Any]]]
"""This is a sum, each term of which is a weight times a product of values."""


class Arithmetic(Protocol):
    """The recursion needs these operations on its values."""

    def sum(self, terms: Products) -> Any:
        """Return the value of a sum of products."""

    def green(self, operator: int, frequency: dict[str, int], source: list[Any]) -> list[Any]:
        """Apply G(iω) in the block of an operator. The frequency ω is given as the coefficient of each variable."""


class TooLong(Exception):
    """The circle or the box is too large for one fraction."""


class Fractions:
    """In this arithmetic each value is one fraction."""

    def __init__(self, generator: Generator, variables: Variables) -> None:
        self._variables, self._greens = variables, Greens(generator, variables)
        self._one = Ratio(variables.one, {})

    def sum(self, terms: Products) -> Ratio:
        ratios = [(weight, prod(values, start=self._one)) for weight, values in terms]
        self._check_denominator([ratio for _, ratio in ratios])
        return _short(total(ratios).cancelled())

    def green(self, operator: int, frequency: dict[str, int], source: list[Ratio]) -> list[Ratio]:
        if not any(source):
            return source
        z = sum((self._variables[name] * times for name, times in frequency.items()), self._variables.zero)
        green = _green(self._greens, operator, z, len(source))
        self._check_denominator([green.over_denominator * entry for entry in source])
        return list(map(_short, green.solution([[(1, entry)] for entry in source])))

    def _check_denominator(self, ratios: list[Ratio]) -> None:
        """Give up before a sum is formed whose denominator shows that it is too long."""
        below = common_denominator(ratios)
        degree = sum(int(factor.polynomial.total_degree()) * power for factor, power in below.items())
        if comb(degree + self._variables.ring.nvars() - 3, degree) > _MOST_MONOMIALS:  # That leaves out s and i.
            raise TooLong


def _short(fraction: Ratio) -> Ratio:
    if len(fraction.top) > _MOST_TERMS:
        raise TooLong
    return fraction


def _green(greens: Greens, operator: int, z: Polynomial, size: int) -> Green:
    """Return the Green's matrix of a block of this size, unless that is past the limit."""
    if size > _MOST_COUPLED:
        raise LimitError(
            f"this light couples {size} operators of the atom, and the formula of a circle or a box has a limit of "
            f"{_MOST_COUPLED}. Circular light couples the fewest, and linear light in a field the most. "
            "Atom gives the values."
        )
    return greens.of([operator], z)


class Steps:
    """In this arithmetic each value is the name of a step, or 0 or 1."""

    def __init__(self, generator: Generator, variables: Variables) -> None:
        self._variables, self._greens = variables, Greens(generator, variables)
        self._names: dict[str, str] = {}
        self._matrix = cache(self._written_matrix)

    def sum(self, terms: Products) -> str:
        weights: dict[tuple[str, ...], Any] = Counter()
        for weight, values in terms:
            if "0" not in values:
                weights[tuple(sorted(value for value in values if value != "1"))] += weight
        return self._named(added(self._text(weight, values) for values, weight in weights.items()), "b")

    def green(self, operator: int, frequency: dict[str, int], source: list[str]) -> list[str]:
        if set(source) == {"0"}:
            return source
        w = self._named(added(self._text(times, [name]) for name, times in frequency.items()), "w")
        determinant, rows = self._matrix(operator, len(source), bool(frequency))
        below = self._named(determinant.replace("@", w), "d")
        solution = []
        for row in rows:
            pairs = zip(row, source, strict=True)
            text = added(entry.replace("@", w).replace("?", x) for entry, x in pairs if x != "0")
            solution.append("0" if text == "0" else self._named(f"({text})/{below}", "x"))
        return solution

    def needed_by(self, text: str) -> tuple[tuple[str, str], ...]:
        """Return the steps that a text depends on, each with its name."""
        used, needed = set(re.findall(r"\w+", text)), []
        for step, name in reversed(self._names.items()):
            if name in used:
                used.update(re.findall(r"\w+", step))
                needed.append((name, step))
        return tuple(reversed(needed))

    def _text(self, weight: Weight, names: Sequence[str]) -> str:
        """Write a weight times a product of names."""
        return written(Ratio(self._variables.one * weight, {}), times=names)

    def _written_matrix(self, operator: int, size: int, has_frequency: bool) -> tuple[str, list[list[str]]]:
        """Return twice the denominator and the numerators of G(iω), with @ for ω and ? for what each multiplies."""
        variables = self._variables
        green = _green(self._greens, operator, variables.nu * int(has_frequency), size)
        columns = (green.numerators([variables.one * 2 * int(j == k) for j in range(size)]) for k in range(size))
        rows = [[self._text(top, ["?"]) for top in row] for row in zip(*columns, strict=True)]
        determinant = written(Ratio(variables.one * 2, {}) / green.over_denominator)

        def marked(text: str) -> str:
            return re.sub(r"\bnu\b", "@", text)

        return marked(determinant), [list(map(marked, row)) for row in rows]

    def _named(self, text: str, letter: str) -> str:
        """Return the name of the step with this text. A new name starts with `letter`, and a word is its own."""
        return text if text.isalnum() else self._names.setdefault(text, f"{letter}{len(self._names) + 1}")
