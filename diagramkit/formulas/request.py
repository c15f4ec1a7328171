"""This module says what is to be derived, and which means that needs."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.hierarchy import Term, light_of
from diagramkit.formulas.networks import arrows_of
from diagramkit.formulas.ratios import Number
from diagramkit.graph.diagram import Product

Subject = Product | Diagram


@dataclass(frozen=True)
class Request:
    """A request says which formulas are wanted.

    Without a `power` they are exact in the saturation, and without a `detuning` that stays a symbol.
    """

    power: int | None
    detuning: Fraction | None
    spectrum: bool


def wanted_means(subject: Subject, request: Request) -> dict[str, list[Term]]:
    """Return the means that give the elastic light, the inelastic light, and π times the spectrum.

    Their sums are complex, and lack the weight of the topology.
    """

    def times(terms: list[Term], factor: Number) -> list[Term]:
        return [term._replace(weight=term.weight * factor) for term in terms]

    means = light_of(arrows_of(subject if isinstance(subject, Diagram) else subject.topology))
    wanted = {"elastic": means.elastic, "inelastic": means.whole + times(means.elastic, -1)}
    if not request.spectrum:
        return wanted
    if isinstance(subject, Product) and subject.topology.is_own_mirror_image:
        # The two halves are conjugates, and only the real part of a topology will be taken.
        return wanted | {"spectrum": means.solid_first}
    return wanted | {"spectrum": times(means.solid_first + means.dashed_first, fmpq(1, 2))}
