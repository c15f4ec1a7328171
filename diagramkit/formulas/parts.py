"""This module writes many diagrams of a topology as few networks, before any algebra is done.

A topology's light is a real part, so a diagram counts as its conjugate does, and as any other with the same graph.
And the terms of an atom add up to the whole atom, so a selection that lacks few diagrams is the topology less these.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice

from diagramkit.combiner.packed.loops import is_allowed
from diagramkit.combiner.packed.weak_field import term_power
from diagramkit.formulas.networks import WHOLE_ATOM, Arrows, arrows_of, conjugated, renamed
from diagramkit.graph.arrows import Kind
from diagramkit.graph.checks import unchecked
from diagramkit.graph.diagram import BareDiagram, Product
from diagramkit.graph.terms import box_term
from diagramkit.graph.topology import Topology

Terms = tuple[int, ...]
"""This has the term of each atom, as a diagram does, or else WHOLE_ATOM."""

_BATCH = 200
"""So many networks share a solver. More would share more means, but all of those are held in memory."""
_TRIED_FOR_EACH = 64
"""The terms of an atom are gone through only if at least one in so many is selected."""


@dataclass(frozen=True, eq=False)
class Part:
    """A part of a topology is a sum of `networks`, each with an integer factor. Only its real part has a meaning."""

    product: Product
    networks: Mapping[Arrows, int]

    @property
    def topology(self) -> Topology:
        return self.product.topology

    def batches(self) -> Iterator["Part"]:
        """Yield parts that add up to this one, each of which is small enough for one solver."""
        networks = iter(self.networks.items())
        while batch := dict(islice(networks, _BATCH)):
            yield Part(self.product, batch)


def part_of(product: Product, diagrams: Mapping[Terms, int], power: int | None) -> Part:
    """Return the sum of allowed diagrams, each given by its terms and its factor. It holds up to this `power`."""
    for atom in range(product.topology.order):
        diagrams = _with_whole_atom(product, diagrams, atom, power)
    networks: Counter[Arrows] = Counter()
    for terms, factor in diagrams.items():
        networks[standard_network(product.topology, terms)] += factor
    return Part(product, {arrows: factor for arrows, factor in networks.items() if factor})


def standard_network(topology: Topology, terms: Terms) -> Arrows:
    """Return the one network that stands for a diagram, for its conjugate, and for all others with their graphs."""
    arrows = arrows_of(topology, terms)
    return min(renamed(arrows)[0], renamed(conjugated(arrows))[0], key=sorted)


def _with_whole_atom(product: Product, diagrams: Mapping[Terms, int], atom: int, power: int | None) -> dict[Terms, int]:
    """Put the whole atom in place of the sum of its terms, wherever that makes the sum shorter.

    Among diagrams that differ only in this atom, the whole atom takes the most frequent factor, and each term the rest.
    """
    groups: dict[tuple[Terms, Terms], dict[int, int]] = defaultdict(dict)
    for terms, factor in diagrams.items():
        groups[terms[:atom], terms[atom + 1 :]][terms[atom]] = factor
    every = range(product.topology.box_terms[atom] + 1)
    shorter: dict[Terms, int] = {}
    for (before, after), factors in groups.items():
        if len(factors) > 1 and len(every) <= _TRIED_FOR_EACH * len(factors):
            lit = {term: factors.get(term, 0) for term in every if _has_light(product, (*before, term, *after), power)}
            usual = max({0, *lit.values()}, key=list(lit.values()).count)
            factors = {term: factor - usual for term, factor in lit.items()} | {WHOLE_ATOM: usual}
        shorter |= {(*before, term, *after): factor for term, factor in factors.items() if factor}
    return shorter


def _has_light(product: Product, terms: Terms, power: int | None) -> bool:
    """Tell whether a network has no closed loop, and starts by this power. Any other may take any factor in a sum."""
    topology = product.topology
    if power is not None and sum(map(_leading_power, topology.inputs, terms)) > power:
        return False
    boxed = (box if term == WHOLE_ATOM else term for term, box in zip(terms, topology.box_terms, strict=True))
    return is_allowed(unchecked(BareDiagram, product, tuple(boxed)))


@cache
def _leading_power(inputs: tuple[tuple[int, Kind], ...], term: int) -> int:
    """Return the leading power of an atom's term, or the least of them all for the whole atom."""
    if term == WHOLE_ATOM:
        return min(term_power(inputs, each) for each in range(box_term(len(inputs)) + 1))
    return term_power(inputs, term)
