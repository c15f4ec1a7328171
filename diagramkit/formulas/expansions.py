"""This module expands a function that is exact in the drive, for a weak laser and for a strong one."""

from diagramkit.errors import InputError
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.ratios import Ratio, total
from diagramkit.formulas.variables import Polynomial, coefficients, substituted


def at_weak_drive(exact: Ratio, atom: ExactAtom, number: int) -> list[Ratio]:
    """Return so many terms of the Taylor series of a function that has (iΩ)² in the variable s."""
    variables = atom.variables
    rest, terms = exact.cancelled(), []
    if any(factor.polynomial == variables.s for factor in rest.below):
        raise InputError("power: this light grows without bound as the laser gets weak, so it has no series.")
    for level in range(number):
        term = rest.mapped(lambda polynomial: substituted(polynomial, variables.s, variables.zero))
        terms.append(term * variables.rabi ** (2 * level))
        rest = total([(1, rest), (-1, term)])
        if rest:
            rest = Ratio(rest.top / variables.s, rest.below)
    return terms


def leading_term(exact: Ratio, atom: ExactAtom) -> Ratio:
    """Return the leading term of a function as the atom's measure of the drive goes to infinity."""

    def leading(polynomial: Polynomial) -> Polynomial:
        *lower, highest = coefficients(polynomial, atom.strength)
        return highest * atom.strength ** len(lower)

    return exact.mapped(leading)
