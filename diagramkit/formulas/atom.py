"""This module has the Bloch equations of a two-level atom, and the Green's function of several uncoupled atoms.

They are Eqs. (A2), (A8) and (14) of the paper, for the operators (1, σ-, σ+, σ+σ-). These are numbered by their
excitations: bit 1 is a solid one, and bit 2 a dashed one. A field of either sign adds i DRIVE to the equations. That i
is left out here: the laser has it in its variable iΩ, and each link gives -1.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from math import prod

from flint import fmpq, fmpq_mpoly_ctx

from diagramkit.formulas.ratios import Polynomial, Ratio, at_detuning, vanishing_at

IDENTITY, LOWERING, RAISING, POPULATION = range(4)
BLOCH = (LOWERING, RAISING, POPULATION)
SOLID, DASHED = -1, 1

_HALF = fmpq(1, 2)
DRIVE: dict[int, dict[int, dict[int, fmpq]]] = {
    SOLID: {LOWERING: {IDENTITY: _HALF, POPULATION: fmpq(-1)}, RAISING: {}, POPULATION: {RAISING: _HALF}},
    DASHED: {RAISING: {IDENTITY: -_HALF, POPULATION: fmpq(1)}, LOWERING: {}, POPULATION: {LOWERING: -_HALF}},
}
"""d<Q>/dt gains the sum of these multiples of <Q'>, as DRIVE[sign][Q][Q']."""
EMIT = {SOLID: {IDENTITY: LOWERING, RAISING: POPULATION}, DASHED: {IDENTITY: RAISING, LOWERING: POPULATION}}
"""An emission turns Q into Q σ- or σ+ Q. The products that are not listed vanish."""


def decay_rate(operators: Sequence[int], detuning: Polynomial) -> Polynomial:
    """Return the complex rate at which a product of operators on different atoms decays without a laser."""
    solid = sum(1 for operator in operators if operator & LOWERING)
    dashed = sum(1 for operator in operators if operator & RAISING)
    return (1 - detuning) * solid + (1 + detuning) * dashed


class Green:
    """This is the Green's matrix (z - M⊗1⊗… - 1⊗M⊗… - …)⁻¹ of several atoms with the Bloch matrix M.

    The `laser` has an amplitude of each sign. App. B of the paper writes this matrix as integrals over frequencies. We
    use the minimal polynomial m of the Kronecker sum L instead. The matrix is q(L)/m(z), where
    q(L) = (m(z) - m(L))/(z - L) is a polynomial too. So nothing is diagonalised, and the denominator comes factored.
    """

    def __init__(self, atoms: int, z: Polynomial, laser: dict[int, Polynomial], detuning: Fraction | None) -> None:
        variable = at_detuning(z.context().gens()[-1], detuning)
        self.entries = list(product(BLOCH, repeat=atoms))
        self._vanishing = vanishing_at(z.context(), detuning) if detuning else None
        index = {entry: k for k, entry in enumerate(self.entries)}
        self._rows = []
        """Each row of L is a list of its columns and their entries."""
        for entry in self.entries:
            row = [(index[entry], -decay_rate(entry, variable))]
            for atom, (sign, amplitude) in product(range(atoms), laser.items()):
                for other, weight in DRIVE[sign][entry[atom]].items():
                    if other != IDENTITY:
                        row.append((index[*entry[:atom], other, *entry[atom + 1 :]], amplitude * weight))
            self._rows.append(row)
        factors = _minimal_polynomial(atoms, detuning)
        values = z * 0, z * 0, z, laser[SOLID] * laser[DASHED], variable
        self.over_denominator = Ratio.of(z**0, *(factor.compose(*values, ctx=z.context()) for factor in factors))
        self._horner: list[Polynomial] = []
        """These are the coefficients of q(L), from the highest power of L down."""
        rest = prod(factors[1:], start=factors[0]) // _Z
        while not rest.is_zero():
            self._horner.insert(0, rest.compose(*values, ctx=z.context()))
            rest = rest // _Z

    def numerators(self, source: Sequence[Polynomial]) -> list[Polynomial]:
        """Return q(L) times a source, by Horner's rule. Times `over_denominator`, that is the solution."""
        vector = [entry * self._horner[0] for entry in source]
        for coefficient in self._horner[1:]:
            vector = [
                sum((vector[k] * weight for k, weight in row), given * coefficient)
                for row, given in zip(self._rows, source, strict=True)
            ]
            if self._vanishing is not None:
                vector = [entry % self._vanishing for entry in vector]
        return vector


_FIRST, _SECOND, _Z, _INTENSITY, _DETUNING = fmpq_mpoly_ctx.get(("a", "b", "z", "intensity", "detuning"), "lex").gens()
"""These are two eigenvalues of M, and the variables of its minimal polynomial. The intensity is (iΩ)²."""


@cache
def _minimal_polynomial(atoms: int, detuning: Fraction | None) -> list[Polynomial]:
    """Return the irreducible factors of the minimal polynomial of so many uncoupled atoms.

    Its roots are the sums of so many eigenvalues of M, which resultants eliminate.
    """

    def characteristic(z: Polynomial) -> Polynomial:
        """Return the characteristic polynomial of M, Eq. (C3) of the paper."""
        return (z + 2) * ((z + 1) ** 2 - at_detuning(_DETUNING**2, detuning)) - _INTENSITY * (z + 1)

    first = characteristic(_FIRST)
    second = (characteristic(_SECOND) - first) / (_SECOND - _FIRST)
    eigenvalues = _FIRST, _SECOND, -4 - _FIRST - _SECOND
    factors: dict[str, Polynomial] = {}
    for chosen in combinations_with_replacement(range(3), atoms):
        if chosen.count(0) >= chosen.count(1) >= chosen.count(2):
            root = _Z - sum(eigenvalues[k] for k in chosen)
            norm = root.resultant(second, "b").resultant(first, "a")
            factors |= {str(factor): factor for factor, _ in norm.factor()[1]}
    return list(factors.values())
