"""This module gives circles and boxes as rational functions of the drive, the detuning and their frequencies.

A circle is an entry of Eq. (27) of the paper, and a box is Eqs. (37) and (38). Their sums over permutations are a
recursion here: the response to a set T of probes is x[T] = G(i Σ s ω) Σ_{k in T} DRIVE x[T - k], with one cubic
denominator for each subset. Over a common denominator that soon has millions of terms. So only a small block is one
fraction, and a large one is given in steps, each of which is one line of this recursion.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, prod
from typing import Any, Protocol

from flint import fmpq

from diagramkit.combiner.integrand import Factor
from diagramkit.errors import LimitError
from diagramkit.formulas.atom import BLOCH, DASHED, DRIVE, EMIT, IDENTITY, SOLID, Green
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.ratios import NU, ONE, RABI, Number, Ratio, at_detuning, common_denominator, ring, total
from diagramkit.formulas.writing import added, written
from diagramkit.graph.arrows import Frequency, variable_word

MAX_PROBES = 10
_MOST_TERMS, _MOST_MONOMIALS = 400, 50_000
"""One fraction may have so many terms in its numerator, and the degree of its denominator may allow so many."""

Probes = tuple[tuple[int, Frequency], ...]
"""Each probe has its sign and its frequency."""
Products = list[tuple[Number, Sequence[Any]]]
"""This is a sum, each term of which is a number times a product of values."""


class _Arithmetic(Protocol):
    """The recursion needs these operations on its values."""

    def laser(self) -> Any:
        """Return iΩ."""

    def sum(self, terms: Products) -> Any:
        """Return the value of a sum of products."""

    def green(self, frequency: dict[str, int], source: list[Any]) -> list[Any]:
        """Apply G(iω) to a source. The frequency ω is given as the coefficient of each variable."""


def explicit(factor: Factor, detuning: Fraction | None = None) -> Expression:
    """Return the formula of a circle or a box, as one fraction if it is small, and else in steps."""
    if len(factor.signs) > MAX_PROBES:
        raise LimitError(
            f"{len(factor.signs)} probes are past the limit of {MAX_PROBES} for a formula. Atom gives the values."
        )
    turns = len(factor.signs)  # Each probe's i is left out of DRIVE.
    over = "" if factor.emits else "pi"
    try:
        return Expression(written(_block(factor, _Fractions(factor, detuning)), detuning, turns=turns, over=over))
    except _TooLong:
        steps = _Steps(detuning)
        return steps.expression(written(ONE, None, turns=turns, times=[_block(factor, steps)], over=over))


def _block(factor: Factor, arithmetic: _Arithmetic) -> Any:
    """Return a circle, or π times a box, without the factor i of each probe.

    A circle is a mean. A box is the fluctuation after either of its emissions, by the quantum regression theorem.
    """
    signs = (SOLID if sign == "-" else DASHED for sign in factor.signs)
    every = tuple(sorted(zip(signs, factor.frequencies, strict=True), key=str))
    dashed = factor.dashed or Frequency()
    # A first emission shifts every Green's function: by -ν if it is dashed, and by ν' of Eq. (34) if it is solid.
    emitted = {0: (), DASHED: ((-1, dashed),), SOLID: ((1, dashed), *((-sign, at) for sign, at in every))}

    @cache
    def response(first: int, probes: Probes) -> dict[int, Any]:
        """Return the mean of each operator, or its fluctuation after a `first` emission if that sign is not 0."""
        sources = {operator: list(source(first, probes, operator)) for operator in BLOCH}
        for k, (sign, _) in enumerate(probes):
            before = response(first, probes[:k] + probes[k + 1 :])
            for operator in BLOCH:
                sources[operator] += [(weight, [before[other]]) for other, weight in DRIVE[sign][operator].items()]
        vector = arithmetic.green(_added_up(emitted[first] + probes), [arithmetic.sum(sources[q]) for q in BLOCH])
        trace = arithmetic.sum([] if first or probes else [(1, [])])
        return dict(zip((IDENTITY, *BLOCH), (trace, *vector), strict=True))

    def source(first: int, probes: Probes, operator: int) -> Iterator[tuple[Number, Sequence[Any]]]:
        """Yield the terms of an operator's source: L for the steady state, or q of Eq. (36) after an emission."""
        if first:
            if operator in EMIT[first]:
                yield 1, [response(0, probes)[EMIT[first][operator]]]
            for part, rest in _splits(probes):
                yield -1, [response(0, part)[EMIT[first][IDENTITY]], response(0, rest)[operator]]
        elif not probes:
            for drive in DRIVE.values():
                yield drive[operator].get(IDENTITY, 0), [arithmetic.laser()]

    if factor.emits:
        return response(0, every)[EMIT[factor.emits.sign][IDENTITY]]
    return arithmetic.sum([(fmpq(1, 2), [response(first, every)[EMIT[-first][IDENTITY]]]) for first in DRIVE])


def _added_up(probes: Probes) -> dict[str, int]:
    """Return Σ s ω over the probes, as the coefficient of each variable."""
    frequency: Counter[str] = Counter()
    for sign, at in probes:
        frequency.update({variable_word(name): sign * times for name, times in at.terms})
    return {name: times for name, times in sorted(frequency.items()) if times}


def _splits(probes: Probes) -> Iterator[tuple[Probes, Probes]]:
    """Yield the 2^n ways to share the probes between two circles, as in Eq. (32) of the paper."""
    for size in range(len(probes) + 1):
        for chosen in combinations(range(len(probes)), size):
            yield tuple(probes[k] for k in chosen), tuple(probe for k, probe in enumerate(probes) if k not in chosen)


def _adjugate(green: Green) -> list[tuple[Any, ...]]:
    """Return the numerators of the Green's matrix of one atom, row by row."""
    zero = green.over_denominator.top * 0
    return list(zip(*(green.numerators([zero + int(j == k) for j in BLOCH]) for k in BLOCH), strict=True))


class _TooLong(Exception):
    """The block is too large for one fraction."""


class _Fractions:
    """In this arithmetic each value is one fraction."""

    def __init__(self, factor: Factor, detuning: Fraction | None) -> None:
        names = (name for at in (*factor.frequencies, factor.dashed or Frequency()) for name, _ in at.terms)
        variables = ring(sorted(set(map(variable_word, names)) - {"nu"}))
        self._variables = dict(zip(variables.names(), variables.gens(), strict=True))
        self._detuning, self._one = detuning, Ratio(variables.constant(1), {})

    def laser(self) -> Ratio:
        return self._one * self._variables["rabi"]

    def sum(self, terms: Products) -> Ratio:
        ratios = [self._one * 0, *(prod(values, start=self._one * weight) for weight, values in terms)]
        below = common_denominator(filter(None, ratios))
        degree = sum(int(factor.polynomial.total_degree()) * power for factor, power in below.items())
        if comb(degree + len(self._variables) - 2, degree) > _MOST_MONOMIALS:
            raise _TooLong
        summed = total((1, ratio) for ratio in ratios) or ratios[0]
        summed = Ratio(at_detuning(summed.top, self._detuning), summed.below).cancelled()
        if len(summed.top) > _MOST_TERMS:
            raise _TooLong
        return summed

    def green(self, frequency: dict[str, int], source: list[Ratio]) -> list[Ratio]:
        z = sum((self._variables[name] * times for name, times in frequency.items()), self._one.top * 0)
        green = Green(1, z, dict.fromkeys(DRIVE, self._variables["rabi"]), self._detuning)
        rows = (
            [(1, [green.over_denominator * top, x]) for top, x in zip(row, source, strict=True)]
            for row in _adjugate(green)
        )
        return [self.sum(list(row)) for row in rows]


class _Steps:
    """In this arithmetic each value is the name of a step, or 0."""

    def __init__(self, detuning: Fraction | None) -> None:
        self._names: dict[str, str] = {}
        self._detuning = detuning
        self._green_at_zero, self._green_at_nu = self._matrix(NU * 0), self._matrix(NU)

    def laser(self) -> str:
        return "I*rabi"

    def sum(self, terms: Products) -> str:
        weights: dict[tuple[str, ...], Any] = Counter()
        for weight, values in terms:
            if "0" not in values:
                weights[tuple(sorted(value for value in values if value != "1"))] += weight
        return self._named(added(written(ONE * weight, None, times=values) for values, weight in weights.items()), "b")

    def green(self, frequency: dict[str, int], source: list[str]) -> list[str]:
        w = self._named(added(written(ONE * times, None, times=[name]) for name, times in frequency.items()), "w")
        determinant, rows = self._green_at_nu if frequency else self._green_at_zero
        below = self._named(determinant.replace("nu", w), "d")
        solution = []
        for row in rows:
            pairs = zip(row, source, strict=True)
            text = added(entry.replace("nu", w).replace("?", x) for entry, x in pairs if x != "0")
            solution.append("0" if text == "0" else self._named(f"({text})/{below}", "x"))
        return solution

    def expression(self, text: str) -> Expression:
        """Return the expression of a text, with the steps that it depends on."""
        used, needed = set(re.findall(r"\w+", text)), []
        for step, name in reversed(self._names.items()):
            if name in used:
                used.update(re.findall(r"\w+", step))
                needed.append((name, step))
        return Expression(text, tuple(reversed(needed)))

    def _matrix(self, z: Any) -> tuple[str, list[list[str]]]:
        """Return the denominator and the numerators of G(z), with ? for the entry that each multiplies."""
        green = Green(1, z, dict.fromkeys(DRIVE, RABI), self._detuning)
        rows = [[written(ONE * top * 2, self._detuning, times=["?"]) for top in row] for row in _adjugate(green)]
        return written(ONE * 2 / green.over_denominator, self._detuning), rows

    def _named(self, text: str, letter: str) -> str:
        """Return the name of the step with this text. A new name starts with `letter`, and a word is its own."""
        return text if text.isalnum() else self._names.setdefault(text, f"{letter}{len(self._names) + 1}")
