"""This module says what is to be derived, and which means that needs."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.hierarchy import Term, light_of
from diagramkit.formulas.networks import BOX, WHOLE, Arrows, Family, arrows_of, conjugated, renamed
from diagramkit.formulas.parts import Part, standard_network
from diagramkit.formulas.ratios import Number
from diagramkit.graph.diagram import Product

Subject = Product | Part | Diagram


@dataclass(frozen=True)
class Request:
    """A request says which formulas are wanted.

    Without a `power` they are exact in the saturation, and without a `detuning` that stays a symbol. If they are of
    a part of the diagrams, `left_out` has phrases for the others.
    """

    power: int | None
    detuning: Fraction | None
    spectrum: bool
    left_out: tuple[str, ...] = ()


def wanted_means(subject: Subject, request: Request) -> dict[str, list[Term]]:
    """Return the means that give the elastic light, the inelastic light, and π times the spectrum.

    Their sums are complex, and lack the weight of the topology. Only a diagram's imaginary part has a meaning.
    """
    family = Family(renames=isinstance(subject, Part))
    wanted: dict[str, list[Term]] = {"elastic": [], "inelastic": []} | ({"spectrum": []} if request.spectrum else {})
    for arrows, factor, is_own_conjugate in _networks(subject):
        means = light_of(arrows, family)
        wanted["elastic"] += _times(means.elastic, factor)
        wanted["inelastic"] += _times(means.whole, factor) + _times(means.elastic, -factor)
        if request.spectrum and is_own_conjugate:  # The two halves then have the same real part.
            wanted["spectrum"] += _times(means.solid_first, factor)
        elif request.spectrum:
            wanted["spectrum"] += _times(means.solid_first + means.dashed_first, fmpq(factor, 2))
    return wanted


def _networks(subject: Subject) -> list[tuple[Arrows, int, bool]]:
    """Return each network of a subject with its factor, and whether it is its own conjugate in a real part."""
    if isinstance(subject, Diagram):
        return [(arrows_of(subject.topology, subject.terms, BOX), 1, False)]
    if isinstance(subject, Product):
        topology = subject.topology
        return [(arrows_of(topology, topology.box_terms, WHOLE), 1, topology.is_own_mirror_image)]
    networks = ((standard_network(subject.topology, terms), factor) for terms, factor in subject.factors.items())
    return [(arrows, factor, renamed(conjugated(arrows))[0] == arrows) for arrows, factor in networks]


def _times(terms: list[Term], factor: Number) -> list[Term]:
    return [term._replace(weight=term.weight * factor) for term in terms]
