"""This module gives circles and boxes as rational functions of the drive, the detuning and their frequencies.

A circle is an entry of Eq. (27) of the paper, and a box is Eqs. (37) and (38). Their sums over permutations are a
recursion here: the response to a set T of probes is x[T] = G(i Σ s ω) Σ_{k in T} drive x[T - k], with one denominator
for each subset. Over a common denominator that soon has millions of terms. So only a small block is one fraction, and a
large one is given in steps, each of which is one line of this recursion.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import prod
from typing import Any, NamedTuple

from flint import fmpq

from diagramkit.combiner.integrand import Factor
from diagramkit.errors import LimitError
from diagramkit.formulas.arithmetics import Arithmetic, Fractions, Products, Steps, TooLong
from diagramkit.formulas.atom import DASHED, SOLID, ExactAtom, exact_atom
from diagramkit.formulas.conditions import expression_under
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.matrices import IDENTITY, Generator, Matrix
from diagramkit.formulas.polarisation import Vector
from diagramkit.formulas.ratios import Ratio
from diagramkit.formulas.request import Request
from diagramkit.formulas.surds import square_root, without_squares
from diagramkit.formulas.variables import rational
from diagramkit.formulas.writing import written
from diagramkit.graph.arrows import Frequency, variable_word

MAX_PROBES = 10
_MOST_SOLUTIONS = 20_000
"""So many systems of equations may be solved for one circle or box."""


class _Probe(NamedTuple):
    """A probe has a sign, a frequency, and the name of its polarisation."""

    sign: int
    frequency: Frequency
    vector: str


Probes = tuple[_Probe, ...]


def explicit(factor: Factor, request: Request) -> Expression:
    """Return the formula of a circle or a box, as one fraction if it is small, and else in steps."""
    if len(factor.signs) > MAX_PROBES:
        raise LimitError(
            f"{len(factor.signs)} probes are past the limit of {MAX_PROBES} for a formula. Atom gives the values."
        )
    names = (name for at in (*factor.frequencies, factor.dashed or Frequency()) for name, _ in at.terms)
    omegas = tuple(sorted(set(map(variable_word, names)) - {"nu"}))
    atom = exact_atom(request.setup, request.symbols, request.detuning, omegas)
    generator = atom.in_a_laser(atom.variables.rabi, atom.variables.rabi)
    probes, emitted = _polarised(factor, atom)

    square = 1 / _squared_lengths(probes, emitted, atom)
    root = without_squares(square)
    scale = Ratio(atom.variables.one * rational(square_root(square / root)), {})
    times = [f"sqrt({root})"] if root > 1 else []
    turns = len(factor.signs)  # Each probe's i is left out of its drive matrix.
    over = "" if factor.emits else "pi"

    def block(arithmetic: Arithmetic) -> Any:
        return _block(probes, emitted, factor.dashed or Frequency(), atom, generator, arithmetic)

    try:
        fraction = block(Fractions(generator, atom.variables)) * scale
        return expression_under(request, written(fraction, turns=turns, times=times, over=over))
    except TooLong:
        steps = Steps(generator, atom.variables)
        last = block(steps)
        text = "0" if last == "0" else written(scale, turns=turns, times=[*times, last], over=over)
        return expression_under(request, text, steps.needed_by(text))


def _polarised(factor: Factor, atom: ExactAtom) -> tuple[Probes, dict[int, Vector]]:
    """Return the probes, and the polarisation of each arrow that is emitted. Scalar light has only one."""
    outgoing = [factor.emits.sign] if factor.emits else [SOLID, DASHED]
    names = factor.indices or "L" * (len(factor.signs) + len(outgoing))
    signs = (SOLID if sign == "-" else DASHED for sign in factor.signs)
    probes = sorted(map(_Probe, signs, factor.frequencies, names), key=str)
    vectors = (atom.model.vectors[name] for name in names[len(probes) :])
    return tuple(probes), dict(zip(outgoing, vectors, strict=True))


def _squared_lengths(probes: Probes, emitted: dict[int, Vector], atom: ExactAtom) -> Fraction:
    """Return the square of the factor by which a block is too large, since its vectors are no unit vectors.

    The laser's length is divided out of its dashed field alone. That is right but for the surplus of its solid photons.
    """
    vectors = atom.model.vectors
    surplus = sum(probe.sign for probe in probes) - sum(emitted)
    of_arrows = [vectors[probe.vector] for probe in probes] + list(emitted.values())
    return prod((vector.square for vector in of_arrows), start=vectors["L"].square ** surplus)


def _block(
    every: Probes,
    emitted: dict[int, Vector],
    dashed: Frequency,
    atom: ExactAtom,
    generator: Generator,
    arithmetic: Arithmetic,
) -> Any:
    """Return a circle, or π times a box, without the factor i of each probe.

    A circle is a mean. A box is the fluctuation after either of its emissions, by the quantum regression theorem.
    """
    drive = {probe: atom.drive(probe.sign, atom.model.vectors[probe.vector]) for probe in every}
    emit = {sign: atom.emit(sign, vector) for sign, vector in emitted.items()}
    # A first emission shifts every Green's function: by -ν if it is dashed, and by ν' of Eq. (34) if it is solid.
    shifts = {0: [], DASHED: [(-1, dashed)], SOLID: [(1, dashed), *((-sign, at) for sign, at, _ in every)]}

    def response(first: int, probes: Probes, operator: int) -> Any:
        """Return the mean of an operator, or its fluctuation after a `first` emission if that sign is not 0."""
        if operator == IDENTITY:
            return arithmetic.sum([] if first or probes else [(1, [])])
        return solution(first, probes, generator.block_of[operator].operators)[operator]

    def acted(matrix: Matrix, operator: int, first: int, probes: Probes) -> Products:
        """Return the response of what a matrix makes of an operator."""
        return [(weight, [response(first, probes, other)]) for other, weight in matrix[operator]]

    @cache
    def amplitude(sign: int, probes: Probes) -> Any:
        """Return the circle that emits an arrow of this sign under some of the probes."""
        return arithmetic.sum(acted(emit[sign], IDENTITY, 0, probes))

    @cache
    def solution(first: int, probes: Probes, operators: tuple[int, ...]) -> dict[int, Any]:
        """Return the responses of the operators of one block."""
        if solution.cache_info().misses > _MOST_SOLUTIONS:
            raise LimitError(
                f"with so many levels and probes, this formula is past the limit of {_MOST_SOLUTIONS:,} systems of "
                "equations. Atom gives the values."
            )
        sources = [arithmetic.sum(list(source(first, probes, operator))) for operator in operators]
        frequency = _added_up(shifts[first] + [(sign, at) for sign, at, _ in probes])
        return dict(zip(operators, arithmetic.green(operators[0], frequency, sources), strict=True))

    def source(first: int, probes: Probes, operator: int) -> Iterator[Any]:
        """Yield the terms of an operator's source: q of Eq. (36) after an emission, other blocks, and the probes."""
        if first:
            yield from acted(emit[first], operator, 0, probes)
            for part, rest in _splits(probes):
                yield -1, [amplitude(first, part), response(0, rest, operator)]
        yield from acted(generator.leaving, operator, first, probes)
        for k, probe in enumerate(probes):
            yield from acted(drive[probe], operator, first, probes[:k] + probes[k + 1 :])

    if len(emit) == 1:
        (sign,) = emit
        return amplitude(sign, every)
    halves = (term for first in emit for term in acted(emit[-first], IDENTITY, first, every))
    return arithmetic.sum([(weight * fmpq(1, 2), values) for weight, values in halves])


def _added_up(frequencies: list[tuple[int, Frequency]]) -> dict[str, int]:
    """Return Σ s ω, as the coefficient of each variable."""
    frequency: Counter[str] = Counter()
    for sign, at in frequencies:
        frequency.update({variable_word(name): sign * times for name, times in at.terms})
    return {name: times for name, times in sorted(frequency.items()) if times}


def _splits(probes: Probes) -> Iterator[tuple[Probes, Probes]]:
    """Yield the 2^n ways to share the probes between two circles, as in Eq. (32) of the paper."""
    for size in range(len(probes) + 1):
        for chosen in combinations(range(len(probes)), size):
            yield tuple(probes[k] for k in chosen), tuple(probe for k, probe in enumerate(probes) if k not in chosen)
