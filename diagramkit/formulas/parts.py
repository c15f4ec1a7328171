"""This module writes many diagrams of a topology as few networks, before any algebra is done.

Each box becomes the whole atom less its pairs of circles. These cancel against the diagrams that have them, so that
all diagrams give just the topology, and nearly all give little more. Only the real part is wanted, so a network then
counts as its conjugate does, and as any other with the same graph, unless a tensor joins the arrows of its links.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from diagramkit.combiner.filters import Filter, select
from diagramkit.combiner.packed.loops import is_allowed
from diagramkit.combiner.packed.weak_field import box_power, circles_power, term_power
from diagramkit.errors import LimitError, quoted
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.networks import WHOLE, Arrows, arrows_of, conjugated, renamed
from diagramkit.graph.arrows import Kind
from diagramkit.graph.checks import unchecked
from diagramkit.graph.diagram import BareDiagram, Product
from diagramkit.graph.terms import box_term
from diagramkit.graph.topology import Topology

Terms = tuple[int, ...]
"""This has the term of each atom, as a diagram does. In a network the number of the box means the whole atom."""

MAX_DIAGRAMS = 100_000
"""By default so many diagrams are gone through, which takes a few seconds."""
_BATCH = 250
"""So many networks share a solver. More would share more means, but all of those are held in memory."""
_MOST_OPENED = 200_000
"""The boxes of one atom may bring so many pairs of circles into a sum."""


@dataclass(frozen=True, eq=False)
class Part:
    """A part of a topology is a sum of networks, each given by its terms. Only its real part has a meaning."""

    product: Product
    factors: Mapping[Terms, int]

    @property
    def topology(self) -> Topology:
        return self.product.topology

    def batches(self, atom: ExactAtom) -> list["Part"]:
        """Return parts that add up to this one, each small enough for one solver. Equal networks stand in them once."""
        first: dict[Arrows, Terms] = {}
        factors: Counter[Terms] = Counter()
        for terms, factor in self.factors.items():
            factors[first.setdefault(standard_network(self.topology, terms, atom), terms)] += factor
        networks = [(terms, factor) for terms, factor in factors.items() if factor]
        number = len(networks) // _BATCH + 1
        ends = (len(networks) * k // number for k in range(number + 1))
        return [Part(self.product, dict(networks[start:end])) for start, end in pairwise(ends)]


def left_of(products: Sequence[Product], wanted: Filter, power: int | None, max_diagrams: int) -> list[Product | Part]:
    """Return what a filter and the rules leave of each product up to this `power`: the product itself, or a part.

    The filter must not merge.
    """
    whole = set()
    if wanted.limit is None:  # A limit counts the diagrams of all products and all powers.
        if power is not None and (wanted.max_power is None or wanted.max_power >= power):
            whole = set(filter(replace(wanted, max_power=None).keeps_all_of, products))
            wanted = replace(wanted, max_power=power)
        else:
            whole = set(filter(wanted.keeps_all_of, products))
    left: dict[Product, list[Terms]] = {product: [] for product in products if product not in whole}
    for diagram in select(list(left), wanted, max_diagrams):
        left[diagram.product].append(diagram.terms)
    plain = (product.without_rules() for product in products)
    return [product if product in whole else _summed(product, left[product], power) for product in plain]


def _summed(product: Product, diagrams: list[Terms], power: int | None) -> Product | Part:
    """Return the sum of these diagrams as a part, or the product if they prove to be all."""
    factors = without_boxes(product, diagrams, power)
    return product if factors == {product.topology.box_terms: 1} else Part(product, factors)


def without_boxes(product: Product, diagrams: Iterable[Terms], power: int | None = None) -> dict[Terms, int]:
    """Write a sum of diagrams as one of networks of whole atoms and circles, up to this `power`, with their factors."""
    topology = product.topology

    def starts_in_time(terms: Terms) -> bool:
        return power is None or sum(map(_leading_power, topology.inputs, terms)) <= power

    factors = dict.fromkeys(filter(starts_in_time, diagrams), 1)
    for atom, box in enumerate(topology.box_terms):
        boxed = {terms: factor for terms, factor in factors.items() if factor and terms[atom] == box}
        if len(boxed) * box > _MOST_OPENED:
            raise LimitError(f"the boxes of {quoted(topology.notation)} are too many or too large for a formula.")
        for terms, factor in boxed.items():
            for opened in filter(starts_in_time, ((*terms[:atom], term, *terms[atom + 1 :]) for term in range(box))):
                factors[opened] = factors.get(opened, 0) - factor
    # A network with a closed loop has no light.
    return {
        terms: factor
        for terms, factor in factors.items()
        if factor and is_allowed(unchecked(BareDiagram, product, terms))
    }


def standard_network(topology: Topology, terms: Terms, atom: ExactAtom) -> Arrows:
    """Return the one network that stands for these terms, for their conjugate, and for all others with such graphs."""
    arrows = arrows_of(topology, terms, WHOLE)
    if atom.sums_over_links:
        return arrows
    return min(renamed(arrows)[0], renamed(conjugated(arrows))[0], key=sorted)


@cache
def _leading_power(inputs: tuple[tuple[int, Kind], ...], term: int) -> int:
    """Return the leading power of a pair of circles, or of the whole atom, which is the least of all its terms'."""
    if term != box_term(len(inputs)):
        return term_power(inputs, term)
    solid = sum(kind is Kind.SOLID for _, kind in inputs)
    dashed = len(inputs) - solid
    return min(box_power(solid, dashed), *(circles_power(solid, dashed, net) for net in range(-solid, dashed + 1)))
