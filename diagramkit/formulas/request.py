"""This module says what is to be derived, and which means that needs."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.atom import ExactAtom, exact_atom
from diagramkit.formulas.conditions import Conditions
from diagramkit.formulas.hierarchy import Term, light_of
from diagramkit.formulas.networks import BOX, WHOLE, Arrows, Family, arrows_of, conjugated, renamed, with_rays
from diagramkit.formulas.parts import Part, standard_network
from diagramkit.formulas.steady import is_optically_pumped
from diagramkit.formulas.variables import Number
from diagramkit.graph.diagram import Product

Subject = Product | Part | Diagram


@dataclass(frozen=True, kw_only=True)
class Request(Conditions):
    """A request has the conditions of the formulas that are wanted, and says whether the `spectrum` is among them."""

    spectrum: bool = False

    @property
    def atom(self) -> ExactAtom:
        return exact_atom(self.setup, self.symbols, self.detuning)

    @property
    def last_leading_power(self) -> int | None:
        """A diagram whose leading power is past this one is not needed. Those powers hold for linear scatterers."""
        return self.power if self.atom.is_linear else None

    @property
    def by_series(self) -> bool:
        """This is true if the equations are solved power by power. Else any series is that of the exact formula."""
        return self.power is not None and not is_optically_pumped(self.atom)


def wanted_means(subject: Subject, atom: ExactAtom, *, spectrum: bool) -> dict[str, list[Term]]:
    """Return the means that give the elastic light, the inelastic light, and π times the spectrum.

    Their sums are complex, and lack the weight of the topology. Only a diagram's imaginary part has a meaning.
    """
    family = Family(atom, renames=isinstance(subject, Part))
    wanted: dict[str, list[Term]] = {"elastic": [], "inelastic": []} | ({"spectrum": []} if spectrum else {})
    for network, factor, is_own_conjugate in _networks(subject, atom):
        for arrows in with_rays(network, atom):
            means = light_of(arrows, family)
            wanted["elastic"] += _times(means.elastic, factor)
            wanted["inelastic"] += _times(means.whole, factor) + _times(means.elastic, -factor)
            if spectrum and is_own_conjugate:  # The two halves then have the same real part.
                wanted["spectrum"] += _times(means.solid_first, factor)
            elif spectrum:
                wanted["spectrum"] += _times(means.solid_first + means.dashed_first, fmpq(factor, 2))
    return wanted


def _networks(subject: Subject, atom: ExactAtom) -> Iterator[tuple[Arrows, int, bool]]:
    """Yield each network of a subject with its factor, and whether it is known to be its own conjugate."""
    topology = subject.topology
    if isinstance(subject, Diagram):
        yield arrows_of(topology, subject.terms, BOX), 1, False
    elif isinstance(subject, Product):
        yield arrows_of(topology, topology.box_terms, WHOLE), 1, topology.is_own_mirror_image
    else:
        for terms, factor in subject.factors.items():
            arrows = standard_network(topology, terms, atom)
            yield arrows, factor, not atom.sums_over_links and renamed(conjugated(arrows))[0] == arrows


def _times(terms: list[Term], factor: Number) -> list[Term]:
    return [(weight * factor, mean) for weight, mean in terms]
