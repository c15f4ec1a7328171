"""Circles and boxes as rational functions of the drive, the detuning and their frequencies.

An atom's response to a set T of probes is x[T] = G(i Σ s ω) Σ_{k in T} DRIVE x[T - k], with one cubic denominator for
each subset. Over a common denominator that soon has millions of terms. So only a small block is one fraction, and a
large one is given in steps, each of which is one line of this recursion.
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
"""Of one fraction: the terms that its numerator has, and those that the degree of its denominator would allow."""

Probes = tuple[tuple[int, Frequency], ...]
"""Each with its sign."""
Products = list[tuple[Number, Sequence[Any]]]
"""A sum of numbers times products of values."""


class _Arithmetic(Protocol):
    """What the recursion needs of its values."""

    def laser(self) -> Any: ...

    def sum(self, terms: Products) -> Any: ...

    def green(self, frequency: dict[str, int], source: list[Any]) -> list[Any]: ...


def explicit(factor: Factor, detuning: Fraction | None = None) -> Expression:
    if len(factor.signs) > MAX_PROBES:
        raise LimitError(
            f"{len(factor.signs)} probes are past the limit of {MAX_PROBES} for a formula. Atom gives the values."
        )
    turns, over = len(factor.signs), "" if factor.emits else "pi"  # Each probe's i is left out of DRIVE.
    try:
        return Expression(written(_block(factor, _Fractions(factor, detuning)), detuning, turns=turns, over=over))
    except _TooLong:
        steps = _Steps(detuning)
        return steps.expression(written(ONE, None, turns=turns, times=[_block(factor, steps)], over=over))


def _block(factor: Factor, arithmetic: _Arithmetic) -> Any:
    """A circle is a mean. A box is the fluctuation after either of its emissions, by the quantum regression theorem."""
    signs = (SOLID if sign == "-" else DASHED for sign in factor.signs)
    every = tuple(sorted(zip(signs, factor.frequencies, strict=True), key=str))
    dashed = factor.dashed or Frequency()
    emitted = {0: (), DASHED: ((-1, dashed),), SOLID: ((1, dashed), *((-sign, at) for sign, at in every))}

    @cache
    def response(first: int, probes: Probes) -> dict[int, Any]:
        """The mean of each operator, or its fluctuation after a `first` emission of this sign."""
        sources = {operator: list(source(first, probes, operator)) for operator in BLOCH}
        for k, (sign, _) in enumerate(probes):
            before = response(first, probes[:k] + probes[k + 1 :])
            for operator in BLOCH:
                sources[operator] += [(weight, [before[other]]) for other, weight in DRIVE[sign][operator].items()]
        vector = arithmetic.green(_added_up(emitted[first] + probes), [arithmetic.sum(sources[q]) for q in BLOCH])
        trace = arithmetic.sum([] if first or probes else [(1, [])])
        return dict(zip((IDENTITY, *BLOCH), (trace, *vector), strict=True))

    def source(first: int, probes: Probes, operator: int) -> Iterator[tuple[Number, Sequence[Any]]]:
        if not first and not probes:
            yield from ((drive[operator].get(IDENTITY, 0), [arithmetic.laser()]) for drive in DRIVE.values())
        if first and operator in EMIT[first]:
            yield 1, [response(0, probes)[EMIT[first][operator]]]
        for part, rest in _splits(probes) if first else ():
            yield -1, [response(0, part)[EMIT[first][IDENTITY]], response(0, rest)[operator]]

    if factor.emits:
        return response(0, every)[EMIT[factor.emits.sign][IDENTITY]]
    return arithmetic.sum([(fmpq(1, 2), [response(first, every)[EMIT[-first][IDENTITY]]]) for first in DRIVE])


def _added_up(probes: Probes) -> dict[str, int]:
    frequency: Counter[str] = Counter()
    for sign, at in probes:
        frequency.update({variable_word(name): sign * times for name, times in at.terms})
    return {name: times for name, times in sorted(frequency.items()) if times}


def _splits(probes: Probes) -> Iterator[tuple[Probes, Probes]]:
    for size in range(len(probes) + 1):
        for chosen in combinations(range(len(probes)), size):
            yield tuple(probes[k] for k in chosen), tuple(probe for k, probe in enumerate(probes) if k not in chosen)


def _adjugate(green: Green) -> list[tuple[Any, ...]]:
    zero = green.over_denominator.top * 0
    return list(zip(*(green.numerators([zero + int(j == k) for j in BLOCH]) for k in BLOCH), strict=True))


class _TooLong(Exception):
    pass


class _Fractions:
    """Each value is one fraction."""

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
    """Each value is the name of a step, or 0."""

    def __init__(self, detuning: Fraction | None) -> None:
        self._names: dict[str, str] = {}
        self._detuning = detuning
        self._matrices = {moving: self._matrix(NU * moving) for moving in (0, 1)}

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
        determinant, rows = self._matrices[bool(frequency)]
        below = self._named(determinant.replace("nu", w), "d")
        sums = (
            added(e.replace("nu", w).replace("?", x) for e, x in zip(row, source, strict=True) if x != "0")
            for row in rows
        )
        return [text if text == "0" else self._named(f"({text})/{below}", "x") for text in sums]

    def expression(self, text: str) -> Expression:
        """With the steps that it depends on."""
        used, needed = set(re.findall(r"\w+", text)), []
        for step, name in reversed(self._names.items()):
            if name in used:
                used.update(re.findall(r"\w+", step))
                needed.append((name, step))
        return Expression(text, tuple(reversed(needed)))

    def _matrix(self, z: Any) -> tuple[str, list[list[str]]]:
        """The Green's function as its denominator and its numerators, with ? for the entry that each multiplies."""
        green = Green(1, z, dict.fromkeys(DRIVE, RABI), self._detuning)
        rows = [[written(ONE * top * 2, self._detuning, times=["?"]) for top in row] for row in _adjugate(green)]
        return written(ONE * 2 / green.over_denominator, self._detuning), rows

    def _named(self, text: str, letter: str) -> str:
        return text if text.isalnum() else self._names.setdefault(text, f"{letter}{len(self._names) + 1}")
